// `FILE [TITLE]...` runs one file of the test suite in this process, less the tests that have a TITLE in their name.
// Vitest's own command would need Vite's binaries for this platform.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startTests } from '@vitest/runner';
import { getTests } from '@vitest/runner/utils';
import { bundled } from '@sqlite-raw/bundled';
import { load } from 'sqlite-raw';

// The core and the plugins tell the C library from process.execPath, once, so they must see the real one.
load(bundled);

// The tests start children through this path, and those need the emulator or the loader too.
if (process.env.LAUNCHER) process.execPath = process.env.LAUNCHER;

// It is meant for our OpenSSL, and would disable that of the `sqlcipher` program too.
delete process.env.OPENSSL_CONF;

const config = {
  root: process.cwd(),
  setupFiles: [resolve('test/support/setup.mjs')],
  sequence: { hooks: 'stack' },
  testTimeout: 180_000,
  hookTimeout: 180_000,
  tags: [],
};
const [path, ...titles] = process.argv.slice(2);
let impossible = 0;
const [file] = await startTests([resolve(path)], {
  config,
  importFile: (each) => import(pathToFileURL(each)),
  onCollected(files) {
    for (const test of getTests(files)) {
      if (test.mode !== 'run' || !titles.some((title) => test.fullTestName.includes(title))) continue;
      test.mode = 'skip';
      impossible++;
    }
  },
});

const withSuites = (task) => [task, ...(task.tasks ?? []).flatMap(withSuites)];
const failures = withSuites(file).flatMap(({ fullTestName, name, result }) =>
  (result?.errors ?? []).map(({ message }) => ({ test: fullTestName ?? name, message })),
);
const passed = getTests(file).filter(({ result }) => result?.state === 'pass').length;
console.log(JSON.stringify({ passed, impossible, failures }));
