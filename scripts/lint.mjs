// Runs every static check, and reports all that fail. With --fix it formats the code instead.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { installDependencies } from './build/dependencies.mjs';
import { BuildError, log, main, root, run, tool } from './build/process.mjs';
import { requireTools } from './build/toolchain.mjs';
import { adapter, buildTypeScript, core } from './build/typescript.mjs';

/** @param {string[]} args */
function clangFormat(args) {
  requireTools(['clang-format'], {});
  const files = run('git', ['ls-files', '--cached', '--others', '--exclude-standard', '-z', '*.c', '*.cc', '*.h']);
  const present = files.split('\0').filter((file) => file && existsSync(join(root, file)));
  run('clang-format', [...args, ...present]);
}

/** The folders with a tsconfig.json, and the project of the JSDoc-typed scripts. */
function typeScriptProjects() {
  const adapters = existsSync(join(root, 'adapters')) ? readdirSync(join(root, 'adapters')) : [];
  return ['tsconfig.json', 'tsconfig.scripts.json', ...adapters.map((name) => `adapters/${name}/tsconfig.json`)];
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
  tsc: () => typeScriptProjects().map((project) => tool('typescript', ['-p', project, '--noEmit'], { bin: 'tsc' })),
  'generated files': () => run(process.execPath, ['scripts/generate.mjs', '--check']),
};

await main(async () => {
  installDependencies();
  const fixing = process.argv.includes('--fix');
  // The scripts, the plugins and the adapter are checked against the built declarations.
  if (!fixing) for (const pkg of [core, adapter]) await buildTypeScript(pkg);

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
