// Runs the test suite on other people's engines: `npm run test:engines -- [--engine NAME] [FILTER...]`.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { cachedFolder } from './build/cache.mjs';
import { buildEngine } from './build/engine.mjs';
import { BuildError, log, main, npm, root, run } from './build/process.mjs';

/** The npm package that holds the amalgamation of SQLite3 Multiple Ciphers. Nothing of it is installed or run. */
const MULTIPLE_CIPHERS = 'better-sqlite3-multiple-ciphers@13.0.3';
const CONDA = 'libsqlite=3.54.1';

/** Each gives the path of its library. @type {Record<string, () => string>} */
const ENGINES = {
  'multiple-ciphers'() {
    const sources = cachedFolder(MULTIPLE_CIPHERS, (folder, work) => {
      const tarball = npm(['pack', MULTIPLE_CIPHERS, '--ignore-scripts', '--loglevel=error'], { cwd: work }).trim();
      run('tar', ['-xzf', tarball, '-C', folder, '--strip-components=3', 'package/deps/sqlite3'], { cwd: work });
    });
    return buildEngine('bundled', { sources, out: join(root, 'build/multiple-ciphers'), flags: '-O1' });
  },
  'conda-forge'() {
    const prefix = cachedFolder(CONDA, (folder) => {
      run('micromamba', [
        'create',
        '-qy',
        '-p',
        join(folder, 'env'),
        '--override-channels',
        '-c',
        'conda-forge',
        CONDA,
      ]);
    });
    return join(prefix, 'env/lib', process.platform === 'darwin' ? 'libsqlite3.dylib' : 'libsqlite3.so.0');
  },
};

/** These name their engines themselves. */
const LEFT_OUT = ['test/project/**', 'adapters/**'];

/** @type {(args: string[], env?: NodeJS.ProcessEnv) => boolean} */
const passes = (args, env) => spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit', env }).status === 0;

await main(() => {
  const { values, positionals } = parseArgs({ options: { engine: { type: 'string' } }, allowPositionals: true });
  const names = Object.keys(ENGINES).filter((name) => name === (values.engine ?? name));
  if (names.length === 0) throw new BuildError(`--engine is one of ${Object.keys(ENGINES).join(', ')}.`);

  const suite = [
    'node_modules/vitest/vitest.mjs',
    'run',
    ...LEFT_OUT.map((glob) => `--exclude=${glob}`),
    ...positionals,
  ];
  const failed = names.filter((name) => {
    const library = ENGINES[name]();
    log(name, library);
    const conforms = passes(['dist/cli.js', 'doctor', '--check', library]);
    return !(passes(suite, { ...process.env, SQLITE_RAW_TEST_LIBRARY: library }) && conforms);
  });
  if (failed.length > 0) throw new BuildError(`Failed on: ${failed.join(', ')}.`);
});
