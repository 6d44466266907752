// Runs the tests and reports the line coverage of src/ and native/. Arguments go to vitest. See docs/reliability.md.
import { readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildAddon } from './build/addon.mjs';
import { BuildError, main, readJson, root, run, tool } from './build/process.mjs';
import { requireTools } from './build/toolchain.mjs';
import { buildTypeScript, core } from './build/typescript.mjs';

/** Random calls would reach lines whose behaviour no test checks, and the faults' children may not write their counts. */
const EXCLUDED = ['project/package', 'stress/misuse', 'stress/faults'].map((name) => `--exclude=test/${name}*`);

/**
 * c8's own mapping counts comments and types as lines that ran, and with a filter on src/ it counts every line so.
 * The generated files are only constants.
 */
const SCOPE = [
  '--experimental-monocart',
  ...[...core.modules, ...core.commands].map((entry) => `--include=dist/${basename(entry, '.ts')}.js`),
  '--include=src/**',
  '--exclude=src/generated/**',
  '--exclude-after-remap',
];

/**
 * A process that is killed as it writes its counts leaves half a file, on which the report would fail.
 * @param {string} profiles
 */
function dropUnfinished(profiles) {
  for (const name of readdirSync(profiles)) {
    try {
      readJson(join(profiles, name));
    } catch {
      rmSync(join(profiles, name));
    }
  }
}

/**
 * @param {string} profiles
 * @param {string} folder
 */
function reportTypeScript(profiles, folder) {
  dropUnfinished(profiles);
  const output = ['--reporter=text', '--reporter=json-summary', `--reports-dir=${folder}`];
  tool('c8', ['report', ...SCOPE, `--temp-directory=${profiles}`, ...output], { stdio: 'inherit' });
  // Not --check-coverage, whose figure takes in imports and types, and so is higher than the table's.
  const { pct } = readJson(join(folder, 'coverage-summary.json')).total.lines;
  if (!(pct >= 95)) throw new BuildError(`Only ${pct}% of the lines in src/ ran, and 95% must.`);
}

await main(async () => {
  requireTools(['gcovr'], {});
  const out = join(root, 'build/coverage');
  const profiles = join(out, 'v8');
  buildAddon({ out, flags: '--coverage -fprofile-update=atomic -O0' });
  // The tests run the bundle, so V8's counts have to be mapped back.
  await buildTypeScript({ ...core, sourcemap: true });
  rmSync(profiles, { recursive: true, force: true });

  const env = { ...process.env, SQLITE_RAW_BINARY_DIR: out, NODE_V8_COVERAGE: profiles };
  const shown = /** @type {const} */ ({ stdio: 'inherit' });
  try {
    tool('vitest', ['run', '--testTimeout=600000', ...EXCLUDED, ...process.argv.slice(2)], { env, ...shown });
  } finally {
    try {
      reportTypeScript(profiles, join(out, 'report'));
    } finally {
      run('gcovr', ['--filter=native/', '--delete', '--fail-under-line=90', join(out, 'addon/build')], shown);
    }
  }
});
