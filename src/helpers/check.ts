import { int, wrongType } from '../core/base/arguments.js';
import { Connection, stateOfConnection } from '../core/state/connection-state.js';
import { toError } from '../core/state/failure.js';
import { failureOf, failures, isFailure, type Checked } from '../core/state/result.js';

/**
 * Returns its argument if that is, or holds as `rc`, SQLITE_OK, SQLITE_ROW or SQLITE_DONE. Otherwise it throws a
 * {@link SqliteError}, and closes the connection of a failed open.
 *
 * With `db`, the error has the message and details of the call that failed, if that call gave any.
 * @example
 * ```ts
 * import { check, sqlite3_exec, sqlite3_open, SqliteError } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * try {
 *   check(sqlite3_exec(db, 'select * from missing'), db);
 * } catch (error) {
 *   if (!(error instanceof SqliteError)) throw error;
 *   console.log(error.code, error.message); // SQLITE_ERROR no such table: missing
 * }
 * ```
 * @see https://sqlite.org/rescode.html
 */
export function check(rc: number, db?: Connection | null): number;
export function check<R extends { rc: number }>(result: R, db?: Connection | null): Checked<R>;
export function check(outcome: number | { rc: number }, db?: Connection | null): unknown {
  const rc = typeof outcome === 'object' && outcome !== null ? outcome.rc : outcome;
  if (typeof rc !== 'number') throw wrongType('The result', 'a result code or an object with rc', outcome);
  if (!isFailure(int(rc, 'rc'))) return outcome;

  const recorded = typeof outcome === 'object' ? failures.get(outcome) : undefined;
  const error = toError(recorded ?? failureOf(rc, db ? stateOfConnection(db) : undefined));
  const opened = recorded && (outcome as { db?: unknown }).db;
  if (opened instanceof Connection) opened[Symbol.dispose]();
  throw error;
}
