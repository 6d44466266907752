// Resources that last for one test. They are released in reverse order, so a folder outlives the files opened in it.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Disposes of a handle when the running test ends, and returns it. `null` passes through. */
export function track(handle) {
  if (handle) onTestFinished(() => handle[Symbol.dispose]());
  return handle;
}

/** An empty folder that is removed when the running test ends. */
export function tempDir() {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'sqlite-raw-')));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** The path of a file that does not exist yet, in a folder of its own. */
export function tempFile(name = 'test.db') {
  return join(tempDir(), name);
}

/** Makes `folder` the working directory until the running test ends. Each test file has a process to itself. */
export function enter(folder) {
  const before = process.cwd();
  process.chdir(folder);
  onTestFinished(() => process.chdir(before));
}
