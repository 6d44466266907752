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

const folders = new Set();

function remove(dir) {
  rmSync(dir, { recursive: true, force: true });
  folders.delete(dir);
}

/** Removes the folders that {@link tempDir} has left. */
export const removeTempDirs = () => folders.forEach(remove);

/**
 * An empty folder that is removed when the running test ends. On Windows it lasts as long as the test file: an older
 * connection may have attached a file in it, and an open file cannot be deleted there.
 */
export function tempDir() {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'sqlite-raw-')));
  folders.add(dir);
  if (process.platform !== 'win32') onTestFinished(() => remove(dir));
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
