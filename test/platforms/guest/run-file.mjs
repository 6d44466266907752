// Runs one file of the test suite in this process. Vitest's own command would need Vite's binaries for this platform.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startTests } from '@vitest/runner';
import { getTests } from '@vitest/runner/utils';
import 'sqlite-raw';

// The tests start children through this path, and those need the emulator or the loader too.
if (process.env.LAUNCHER) process.execPath = process.env.LAUNCHER;

const config = {
  root: process.cwd(),
  setupFiles: [resolve('test/support/setup.mjs')],
  sequence: { hooks: 'stack' },
  testTimeout: 600_000,
  hookTimeout: 600_000,
  tags: [],
};
const [file] = await startTests([resolve(process.argv[2])], {
  config,
  importFile: (path) => import(pathToFileURL(path)),
});

const withSuites = (task) => [task, ...(task.tasks ?? []).flatMap(withSuites)];
const failures = withSuites(file).flatMap(({ fullTestName, name, result }) =>
  (result?.errors ?? []).map(({ message }) => ({ test: fullTestName ?? name, message })),
);
const passed = getTests(file).filter(({ result }) => result?.state === 'pass').length;
console.log(JSON.stringify({ passed, failures }));
