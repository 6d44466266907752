import { defaultExclude, defineConfig } from 'vitest/config';
import { hasWasm } from './test/support/wasm/built.mjs';
import { SKIPPED_FILES } from './test/support/wasm/skips.mjs';

export const settings = {
  include: ['test/**/*.test.mjs', 'adapters/*/test/**/*.test.mjs'],
  exclude: [...defaultExclude, 'test/wasm/**'],
  setupFiles: ['test/support/setup.mjs'],
  // The chosen provider and the list of open files belong to a process, so each test file gets its own.
  pool: 'forks',
  // The default leaves one core idle, which is half of a small machine.
  maxWorkers: '100%',
  // scripts/sanitize.mjs wants its runtime in the tests' processes, and not in this one.
  env: process.env.SQLITE_RAW_PRELOAD ? { LD_PRELOAD: process.env.SQLITE_RAW_PRELOAD } : {},
  testTimeout: 60_000,
  hookTimeout: 60_000,
  // Built packages load through Node, as an application's do. Vite would make second copies of them.
  server: { deps: { external: [/[\\/]dist[\\/]/, /[\\/]plugins[\\/]/] } },
};

const NO_NATIVE_CODE = ['--no-addons', `--import=${new URL('test/support/wasm/choose.mjs', import.meta.url)}`];

/** The same tests on the WebAssembly provider, which cannot share a thread with the others. */
const onWasm = {
  ...settings,
  name: 'wasm',
  include: ['test/{api,async,conformance,guards,helpers,runtime,stress,wasm}/**/*.test.mjs'],
  exclude: SKIPPED_FILES,
  setupFiles: [...settings.setupFiles, 'test/support/wasm/setup.mjs'],
  execArgv: NO_NATIVE_CODE,
  env: { SQLITE_RAW_TEST_LIBRARY: 'wasm', NODE_OPTIONS: NO_NATIVE_CODE.join(' ') },
};

// Each of these says that the run is about certain native binaries.
const { SQLITE_RAW_TEST_LIBRARY, SQLITE_RAW_BINARY_DIR } = process.env;
const includesWasm = hasWasm && !SQLITE_RAW_TEST_LIBRARY && !SQLITE_RAW_BINARY_DIR;

export default defineConfig({
  test: includesWasm
    ? { ...settings, projects: [{ test: { ...settings, name: 'native' } }, { test: onWasm }] }
    : settings,
});
