// Loadable extensions. An extension is native code, so none of this package's guarantees cover what it does.
import { EXCLUSIVE } from '../../core/base/access-levels.js';
import { cString, cStringOrNull, int } from '../../core/base/arguments.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import { native } from '../../core/bridge/native.js';
import { finish } from '../../core/state/result.js';

/**
 * Allows or forbids loading extensions, both by `sqlite3_load_extension` and by the SQL function. A new connection
 * forbids both, however its engine was built.
 * @see https://sqlite.org/c3ref/enable_load_extension.html
 */
export function sqlite3_enable_load_extension(db: Connection, enable: number): number {
  const state = connectionOf(db, EXCLUSIVE);
  return finish(state, native.sqlite3_enable_load_extension(state.slot, int(enable, 'enable')));
}

/**
 * Loads an extension into the connection, once that has been enabled.
 * Unlike in C it is never unloaded, and it fails while another engine is using the same extension.
 * @see https://sqlite.org/c3ref/load_extension.html
 */
export function sqlite3_load_extension(
  db: Connection,
  file: string,
  entryPoint?: string | null,
): { rc: number; errmsg: string | null } {
  const { slot, engine } = connectionOf(db, EXCLUSIVE);
  const names = [cString(file, 'file'), cStringOrNull(entryPoint, 'entryPoint')] as const;
  const [rc, errmsg] = native.sqlite3_load_extension(slot, ...names);
  return finish(engine, { rc, errmsg }, errmsg);
}
