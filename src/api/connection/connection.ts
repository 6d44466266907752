// Closing a connection, and what can be asked of it or set on it with a plain call.
import { SQLITE_LIMIT_LENGTH } from '../../generated/constants.js';
import { CONTROL, DATA, EXCLUSIVE, INSPECT } from '../../core/base/access-levels.js';
import { cString, cStringOrNull, int, int64, type Int64 } from '../../core/base/arguments.js';
import { connectionOf, stateOfConnection, type Connection } from '../../core/state/connection-state.js';
import { misuse, native } from '../../core/bridge/native.js';
import { afterCallbacks, finish, type Result } from '../../core/state/result.js';
import { HOOK_BUSY } from '../../generated/layout.js';
import { FAILED_TO_OPEN } from '../../core/state/gate.js';

/**
 * Closes a connection, or returns SQLITE_BUSY while it has a statement, blob or backup. Closing twice is harmless.
 * Throws MISUSE while it has a session or is the destination of a backup, which C would leave dangling.
 * @see https://sqlite.org/c3ref/close.html
 */
export function sqlite3_close(db: Connection | null): number {
  return db === null ? 0 : stateOfConnection(db).close(false);
}

/**
 * Closes a connection now, or else with the last of its statements and other handles, which work until then.
 * @see https://sqlite.org/c3ref/close.html
 */
export function sqlite3_close_v2(db: Connection | null): number {
  return db === null ? 0 : stateOfConnection(db).close(true);
}

/**
 * The rows that the last INSERT, UPDATE or DELETE changed.
 * @see https://sqlite.org/c3ref/changes.html
 */
export function sqlite3_changes(db: Connection): number {
  return native.sqlite3_changes(connectionOf(db, INSPECT).slot);
}

/**
 * {@link sqlite3_changes} in 64 bits.
 * @see https://sqlite.org/c3ref/changes.html
 */
export function sqlite3_changes64(db: Connection): bigint {
  return native.sqlite3_changes64(connectionOf(db, INSPECT).slot);
}

/**
 * The rows changed since the connection was opened.
 * @see https://sqlite.org/c3ref/total_changes.html
 */
export function sqlite3_total_changes(db: Connection): number {
  return native.sqlite3_total_changes(connectionOf(db, INSPECT).slot);
}

/**
 * {@link sqlite3_total_changes} in 64 bits.
 * @see https://sqlite.org/c3ref/total_changes.html
 */
export function sqlite3_total_changes64(db: Connection): bigint {
  return native.sqlite3_total_changes64(connectionOf(db, INSPECT).slot);
}

/**
 * The rowid of the last row inserted.
 * @see https://sqlite.org/c3ref/last_insert_rowid.html
 */
export function sqlite3_last_insert_rowid(db: Connection): bigint {
  return native.sqlite3_last_insert_rowid(connectionOf(db, INSPECT).slot);
}

/**
 * Sets what {@link sqlite3_last_insert_rowid} returns.
 * @see https://sqlite.org/c3ref/set_last_insert_rowid.html
 */
export function sqlite3_set_last_insert_rowid(db: Connection, rowid: Int64): void {
  native.sqlite3_set_last_insert_rowid(connectionOf(db, INSPECT).slot, int64(rowid, 'rowid'));
}

/**
 * Zero inside a transaction that BEGIN or SAVEPOINT opened.
 * @see https://sqlite.org/c3ref/get_autocommit.html
 */
export function sqlite3_get_autocommit(db: Connection): number {
  return native.sqlite3_get_autocommit(connectionOf(db, INSPECT).slot);
}

/**
 * One of SQLITE_TXN_* for a schema, or the highest of all. -1 for an unknown schema.
 * @see https://sqlite.org/c3ref/txn_state.html
 */
export function sqlite3_txn_state(db: Connection, schema?: string | null): number {
  return native.sqlite3_txn_state(connectionOf(db, INSPECT).slot, cStringOrNull(schema, 'schema'));
}

/**
 * Makes the connection wait up to this long for a lock. It replaces any busy handler.
 * @see https://sqlite.org/c3ref/busy_timeout.html
 */
export function sqlite3_busy_timeout(db: Connection, milliseconds: number): number {
  const state = connectionOf(db, EXCLUSIVE);
  const rc = native.sqlite3_busy_timeout(state.slot, int(milliseconds, 'milliseconds'));
  if (state.callbacks.isUsed) state.callbacks.setHook(HOOK_BUSY, undefined);
  return finish(state.engine, rc);
}

/**
 * Sets the timeout of blocking WAL locks, in an engine built with SQLITE_ENABLE_SETLK_TIMEOUT.
 * @see https://sqlite.org/c3ref/setlk_timeout.html
 */
export function sqlite3_setlk_timeout(db: Connection, milliseconds: number, flags: number): number {
  const { slot, engine } = connectionOf(db, EXCLUSIVE);
  return finish(engine, native.sqlite3_setlk_timeout(slot, int(milliseconds, 'milliseconds'), int(flags, 'flags')));
}

/** What new engines raise a lower SQLITE_LIMIT_LENGTH to. Old ones crash when their own constants are over the limit. */
const LEAST_LENGTH = 30;

/**
 * Returns one of the SQLITE_LIMIT_* limits, and sets it unless `value` is negative.
 * @see https://sqlite.org/c3ref/limit.html
 */
export function sqlite3_limit(db: Connection, id: number, value: number): number {
  const state = connectionOf(db, int(value, 'value') < 0 ? INSPECT : CONTROL);
  const isTooLow = id === SQLITE_LIMIT_LENGTH && value >= 0 && value < LEAST_LENGTH;
  const previous = native.sqlite3_limit(state.slot, int(id, 'id'), isTooLow ? LEAST_LENGTH : value);
  if (id === SQLITE_LIMIT_LENGTH) state.lengthLimit = native.sqlite3_limit(state.slot, id, -1);
  return previous;
}

/** The slot of a connection for the two calls that are safe at any moment, also during an async call. */
function interruptible(db: Connection): number {
  const state = stateOfConnection(db);
  if (state.closed || state.is(FAILED_TO_OPEN)) throw misuse('The connection is not open', state.engine);
  return state.slot;
}

/**
 * Makes the connection's running statements fail with SQLITE_INTERRUPT. It may be called from any callback, and during
 * an async call.
 * @see https://sqlite.org/c3ref/interrupt.html
 */
export function sqlite3_interrupt(db: Connection): void {
  native.sqlite3_interrupt(interruptible(db));
}

/**
 * 1 while an interrupt is in effect.
 * @see https://sqlite.org/c3ref/interrupt.html
 */
export function sqlite3_is_interrupted(db: Connection): number {
  return native.sqlite3_is_interrupted(interruptible(db));
}

/**
 * The name of a schema: 0 is `main`, 1 is `temp`, and attached ones follow. `null` past the last.
 * @see https://sqlite.org/c3ref/db_name.html
 */
export function sqlite3_db_name(db: Connection, index: number): string | null {
  return native.sqlite3_db_name(connectionOf(db, INSPECT).slot, int(index, 'index'));
}

/**
 * The absolute path of a schema's file: `''` if it has none, and `null` for an unknown schema.
 * @see https://sqlite.org/c3ref/db_filename.html
 */
export function sqlite3_db_filename(db: Connection, schema?: string | null): string | null {
  const { slot } = connectionOf(db, INSPECT);
  return native.sqlite3_db_filename(slot, cStringOrNull(schema, 'schema'));
}

/**
 * 1 if a schema is read-only, 0 if it is not, and -1 if it is unknown.
 * @see https://sqlite.org/c3ref/db_readonly.html
 */
export function sqlite3_db_readonly(db: Connection, schema?: string | null): number {
  return native.sqlite3_db_readonly(connectionOf(db, INSPECT).slot, cStringOrNull(schema, 'schema'));
}

/**
 * Writes the changed pages of an open transaction to disk, without committing.
 * @see https://sqlite.org/c3ref/db_cacheflush.html
 */
export function sqlite3_db_cacheflush(db: Connection): number {
  const { slot, engine } = connectionOf(db, CONTROL);
  return finish(engine, native.sqlite3_db_cacheflush(slot));
}

/**
 * Frees as much of the connection's page cache as it can.
 * @see https://sqlite.org/c3ref/db_release_memory.html
 */
export function sqlite3_db_release_memory(db: Connection): number {
  return afterCallbacks(native.sqlite3_db_release_memory(connectionOf(db, CONTROL).slot));
}

/** What {@link sqlite3_table_column_metadata} finds. The three numbers are 0 or 1. */
export interface ColumnMetadata {
  /** The declared type, if there is one. */
  dataType: string | null;
  collSeq: string;
  notNull: number;
  primaryKey: number;
  autoinc: number;
}

/**
 * Describes a column of a table. With `null` for the column, it only tells whether the table exists.
 * @see https://sqlite.org/c3ref/table_column_metadata.html
 */
export function sqlite3_table_column_metadata(
  db: Connection,
  schema: string | null,
  table: string,
  column?: string | null,
): Result<ColumnMetadata> {
  const state = connectionOf(db, DATA);
  const names = [cStringOrNull(schema, 'schema'), cString(table, 'table'), cStringOrNull(column, 'column')] as const;
  const failure = names[2] === null ? 0 : native.connectTable(state.slot, names[0], names[1]);
  if (failure)
    return finish(state, { rc: failure, dataType: null, collSeq: null, notNull: 0, primaryKey: 0, autoinc: 0 });
  const [rc, dataType, collSeq, notNull, primaryKey, autoinc] = native.sqlite3_table_column_metadata(
    state.slot,
    ...names,
  );
  return finish(state, { rc, dataType, collSeq, notNull, primaryKey, autoinc });
}
