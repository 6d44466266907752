import { DATA } from '../core/base/access-levels.js';
import { cString } from '../core/base/arguments.js';
import { connectionOf, type Connection, type ConnectionState } from '../core/state/connection-state.js';
import { misuse, native } from '../core/bridge/native.js';
import { checkSql, NO_FLAGS, takeStatement } from '../core/calls/preparing.js';
import { finishOrThrow } from '../core/state/result.js';
import { firstStatementLength, hasStatement } from '../core/parse/sql-tokens.js';
import type { Statement, Traits } from '../core/state/statement-state.js';

/** Checks SQL before it is prepared, since preparing some pragmas already takes effect. */
export function checkSingleSql(db: ConnectionState, sql: string): Traits {
  if (hasStatement(cString(sql, 'sql').slice(firstStatementLength(sql)))) {
    throw misuse(
      'The SQL holds more than one statement. Use sqlite3_exec, or sqlite3_prepare_v2 and its tail',
      db.engine,
    );
  }
  return checkSql(db, sql);
}

export function takeSingle<Declared>(
  db: ConnectionState,
  sql: string,
  traits: Traits,
  rc: number,
): Statement<Declared> {
  const stmt = takeStatement(db, sql, traits);
  finishOrThrow(db, rc, sql);
  if (!stmt) throw misuse('The SQL holds no statement', db.engine);
  return stmt as Statement<Declared>;
}

/**
 * Compiles exactly one statement. Throws a `SqliteError` if that fails, or if the SQL holds none or a second.
 * `prepare<User>(…)` makes its rows `User` in every helper. Nothing checks that they are.
 * @example
 * ```ts
 * import { check, prepare, queryRow, sqlite3_open } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * using double = prepare(db, 'select ? * 2 as n');
 * console.log(queryRow(double, [4]), queryRow(double, [5])); // { n: 8 } { n: 10 }
 * ```
 */
export function prepare<Declared = unknown>(db: Connection, sql: string): Statement<Declared> {
  const state = connectionOf(db, DATA);
  const traits = checkSingleSql(state, sql);
  return takeSingle(state, sql, traits, native.prepare(state.slot, sql, NO_FLAGS, traits.nativeGuard));
}
