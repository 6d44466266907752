// Running a script, and saying where it failed.
import { DATA } from '../core/base/access-levels.js';
import { i32, native } from '../core/bridge/native.js';
import { checkScript } from '../core/calls/script.js';
import { locate, readScript } from '../core/parse/script.js';
import { Tokens } from '../core/parse/sql-tokens.js';
import { connectionOf, type Connection } from '../core/state/connection-state.js';
import { finishOrThrow, isForeign } from '../core/state/result.js';
import { TAIL } from '../generated/layout.js';

/** Gives its place in the script to the error of a native exec, which was given the part from `from` on. */
export function locateFailure(error: unknown, sql: string, from: number): unknown {
  if (!(error instanceof Error) || isForeign(error)) return error;
  const tokens = new Tokens(sql);
  tokens.at = from + i32[TAIL];
  tokens.nextStatement();
  const { offset } = error as { offset?: number };
  return locate(error, sql, offset === undefined ? tokens.start : from + offset);
}

/** Other bindings take values after the SQL. Here the parameters would be NULL. */
export function refuseValues(third: unknown): void {
  if (Array.isArray(third)) throw new TypeError('A script takes no values. Prepare a statement, and execute that');
}

/**
 * Runs the statements of a script in turn, and throws at the first that fails. Those before it stay, and so does a
 * transaction that they began. The error has `offset` and `line`: where SQLite points, or else where the statement starts.
 *
 * The script may be a file's bytes: UTF-8, or UTF-16 with its byte-order mark. Its lines may end in LF, CRLF or CR.
 * @example
 * ```ts
 * import { check, exec, sqlite3_open, SqliteError } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * try {
 *   exec(db, 'create table t(a unique);\ninsert into t values (1), (1);');
 * } catch (error) {
 *   if (!(error instanceof SqliteError)) throw error;
 *   console.log(error.line, error.message); // 2 UNIQUE constraint failed: t.a
 * }
 * ```
 */
export function exec(db: Connection, script: string | ArrayBufferView): void;
export function exec(db: Connection, script: string | ArrayBufferView, surplus?: unknown): void {
  const state = connectionOf(db, DATA);
  refuseValues(surplus);
  const sql = readScript(script);
  const guards = checkScript(state, sql);
  try {
    finishOrThrow(state, native.exec(state.slot, sql, 0, guards), sql);
  } catch (error) {
    throw locateFailure(error, sql, 0);
  }
}
