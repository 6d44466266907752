// Runs every static check, and reports all that fail. With --fix it formats the code instead.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installDependencies } from './build/dependencies.mjs';
import { BuildError, log, main, root, run, tool } from './build/process.mjs';
import { requireTools } from './build/toolchain.mjs';
import { adapters, buildTypeScript, core } from './build/typescript.mjs';
import { wrongIncludes } from './layers.mjs';

/**
 * The project's files that match, whether or not they are committed yet.
 * @param {string[]} patterns
 */
function filesLike(patterns) {
  const files = run('git', ['ls-files', '--cached', '--others', '--exclude-standard', '-z', ...patterns]);
  return files.split('\0').filter((file) => file && existsSync(join(root, file)));
}

/** @param {string[]} args */
function clangFormat(args) {
  requireTools(['clang-format'], {});
  run('clang-format', [...args, ...filesLike(['*.c', '*.cc', '*.h'])]);
}

function checkIncludes() {
  const wrong = filesLike(['native']).flatMap((file) => wrongIncludes(file, readFileSync(join(root, file), 'utf8')));
  if (wrong.length > 0)
    throw new BuildError(`${wrong.join('\n')}\nSee the order of the folders in scripts/layers.mjs.`);
}

function checkTypes() {
  for (const project of filesLike(['*tsconfig*.json'])) tool('typescript', ['-p', project, '--noEmit'], { bin: 'tsc' });
}

/** @type {Record<string, () => unknown>} */
const fixes = {
  prettier: () => tool('prettier', ['--write', '.']),
  'clang-format': () => clangFormat(['-i']),
};

/** @type {Record<string, () => unknown>} */
const checks = {
  prettier: () => tool('prettier', ['--check', '.']),
  'clang-format': () => clangFormat(['--dry-run', '--Werror']),
  eslint: () => tool('eslint', ['--max-warnings=0', '.']),
  includes: checkIncludes,
  tsc: checkTypes,
  'generated files': () => run(process.execPath, ['scripts/generate.mjs', '--check']),
  'API reference': () => run(process.execPath, ['scripts/docs.mjs', '--check']),
};

await main(async () => {
  installDependencies();
  const fixing = process.argv.includes('--fix');
  // The scripts, the plugins and the adapters are checked against the built declarations.
  if (!fixing) for (const pkg of [core, ...adapters]) await buildTypeScript(pkg);

  const failed = [];
  for (const [name, step] of Object.entries(fixing ? fixes : checks)) {
    log(fixing ? 'format' : 'lint', name);
    try {
      step();
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      console.error(error.message);
      failed.push(name);
    }
  }
  if (failed.length > 0) throw new BuildError(`Failed: ${failed.join(', ')}.`);
});
