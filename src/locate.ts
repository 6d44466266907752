// Loads the addon.
import { findBinary, platformName } from './binaries.js';

const { toNamespacedPath } = process.getBuiltinModule('node:path');

const BUILD = 'Build it with "npm rebuild sqlite-raw", which needs a C++17 compiler, make and Python 3';
const SUPPLY = 'set SQLITE_RAW_BINARY_DIR to a folder that holds sqlite_raw.node';

function addonError(lines: string[], options?: ErrorOptions): Error {
  return Object.assign(new Error(lines.join('\n'), options), { code: 'ERR_ADDON_LOAD' });
}

/**
 * Loads the addon and returns its exports. Each call makes a new instance, where `require` would share one: Jest and
 * bundlers evaluate this package more than once in a thread, and an instance serves one evaluation.
 */
export function loadAddon(): unknown {
  const found = findBinary('sqlite-raw', 'sqlite_raw');
  if (found.path === undefined) {
    throw addonError([
      `sqlite-raw has no addon for ${platformName()}. Tried:`,
      ...found.tried.map((place) => `  ${place}`),
      `${found.packageDir ? BUILD : 'Install sqlite-raw beside the bundle'}, or ${SUPPLY}.`,
    ]);
  }

  const addon = { exports: {} };
  try {
    process.dlopen(addon, toNamespacedPath(found.path));
  } catch (cause) {
    const reason = `sqlite-raw could not load its addon ${found.path} on ${platformName()}: ${(cause as Error).message}`;
    throw addonError([reason, `${BUILD}, or ${SUPPLY}.`], { cause });
  }
  return addon.exports;
}
