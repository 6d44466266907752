// Loads the addon.
import { explainMissing, findBinary, platformName } from './find-binary.js';

const { toNamespacedPath } = process.getBuiltinModule('node:path');

const BUILD = 'Compile it with "npx sqlite-raw build", which needs a C++17 compiler, make and Python 3.';
const REPLACE = 'If the file is a copy, replace it: "npx sqlite-raw copy-binaries FOLDER --target PLATFORM".';

function addonError(message: string, options?: ErrorOptions): Error {
  return Object.assign(new Error(message, options), { code: 'ERR_ADDON_LOAD' });
}

/** As under `node --no-addons`, which refuses a file before it looks for it. */
function areAddonsDisabled(): boolean {
  try {
    process.dlopen({ exports: {} }, process.execPath + '/none');
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ERR_DLOPEN_DISABLED';
  }
}

/**
 * Loads the addon and returns its exports. Each call makes a new instance, where `require` would share one: Jest and
 * bundlers evaluate this package more than once in a thread, and an instance serves one evaluation.
 */
export function loadAddon(): { exports: unknown; inWorker: boolean } {
  try {
    return load();
  } catch (error) {
    if (areAddonsDisabled()) return { exports: undefined, inWorker: false };
    throw error;
  }
}

function load(): { exports: unknown; inWorker: boolean } {
  const found = findBinary('sqlite-raw');
  if (found.path === undefined) throw addonError(explainMissing('sqlite-raw', 'addon', found, () => BUILD));

  const addon = { exports: { isFirstThread: false } };
  try {
    process.dlopen(addon, toNamespacedPath(found.path));
  } catch (cause) {
    const reason = `sqlite-raw could not load its addon ${found.path} on ${platformName()}: ${(cause as Error).message}`;
    throw addonError(`${reason}\n${BUILD}\n${REPLACE}`, { cause });
  }
  // Loading worker_threads takes milliseconds, and no worker runs on the first thread.
  const inWorker = !addon.exports.isFirstThread && !process.getBuiltinModule('node:worker_threads').isMainThread;
  return { exports: addon.exports, inWorker };
}
