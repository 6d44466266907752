import { native } from '../core/bridge/native.js';

/**
 * The number of native handles that this thread's copy of the package has open. A test can check that it ends at 0.
 * @example
 * ```ts
 * import { check, liveHandles, sqlite3_close, sqlite3_open } from 'sqlite-raw';
 *
 * const { db } = check(sqlite3_open(':memory:'));
 * console.log(liveHandles()); // 1
 * sqlite3_close(db);
 * console.log(liveHandles()); // 0
 * ```
 */
export function liveHandles(): number {
  return native.liveHandles();
}
