// A connection's error, as C reads it. `check` is the easier way.
import { DATA, EXCLUSIVE, REPORT } from '../../core/base/access-levels.js';
import { cStringOrNull, int } from '../../core/base/arguments.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import { native, unsupported } from '../../core/bridge/native.js';
import { redactMessage } from '../../core/parse/redact.js';

/**
 * The result code of the connection's last call that set one.
 * @see https://sqlite.org/c3ref/errcode.html
 */
export function sqlite3_errcode(db: Connection): number {
  return native.sqlite3_errcode(connectionOf(db, REPORT).slot);
}

/**
 * {@link sqlite3_errcode}, always as an extended code.
 * @see https://sqlite.org/c3ref/errcode.html
 */
export function sqlite3_extended_errcode(db: Connection): number {
  return native.sqlite3_extended_errcode(connectionOf(db, REPORT).slot);
}

/**
 * The message of the connection's error. It differs from C's only where that would show a key.
 * @see https://sqlite.org/c3ref/errcode.html
 */
export function sqlite3_errmsg(db: Connection): string {
  const { slot, failure } = connectionOf(db, REPORT);
  const message = native.sqlite3_errmsg(slot) as string;
  return failure?.unredacted === message ? (failure.message as string) : redactMessage(message, undefined, -1);
}

/**
 * The index in the SQL string of the token that the connection's error is about, or -1.
 * After `sqlite3_exec` it counts from the start of the script.
 * @see https://sqlite.org/c3ref/errcode.html
 */
export function sqlite3_error_offset(db: Connection): number {
  const { slot, engine } = connectionOf(db, REPORT);
  if (!engine.has('sqlite3_error_offset')) throw unsupported(engine, 'sqlite3_error_offset');
  return native.errorOf(slot)[2];
}

/**
 * The operating system's error number behind the last failure of I/O or of an open.
 * @see https://sqlite.org/c3ref/system_errno.html
 */
export function sqlite3_system_errno(db: Connection): number {
  return native.sqlite3_system_errno(connectionOf(db, REPORT).slot);
}

/**
 * Sets the connection's error code and message.
 * @see https://sqlite.org/c3ref/set_errmsg.html
 */
export function sqlite3_set_errmsg(db: Connection, code: number, message?: string | null): number {
  const state = connectionOf(db, DATA);
  return native.sqlite3_set_errmsg(state.slot, int(code, 'code'), cStringOrNull(message, 'message'));
}

/**
 * Makes the connection's calls return extended result codes, or primary ones again.
 * @see https://sqlite.org/c3ref/extended_result_codes.html
 */
export function sqlite3_extended_result_codes(db: Connection, enable: number): number {
  return native.sqlite3_extended_result_codes(connectionOf(db, EXCLUSIVE).slot, int(enable, 'enable'));
}
