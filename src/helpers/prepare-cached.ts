// Lending statements from a connection's cache.
import { sqlite3_clear_bindings } from '../api/statement/bind.js';
import { RELEASE } from '../core/base/access-levels.js';
import { resetState } from '../core/calls/stepping.js';
import { stateOfConnection, type Connection } from '../core/state/connection-state.js';
import { rethrow } from '../core/state/result.js';
import { StatementCache } from '../core/state/statement-cache.js';
import { READY, stateOfStatement, type Statement, type StatementState } from '../core/state/statement-state.js';
import { prepare } from './prepare.js';

/** Longer SQL is rarely run twice, and the cache's memory must have a bound too. */
const LONGEST_KEPT = 20_000;

function giveBack(loan: StatementState, sql: string): void {
  const { db } = loan;
  if (db.closed) return void loan.finalize();
  loan.requireAccess(RELEASE);
  if (loan.phase !== READY) resetState(loan);
  if (loan.parameterCount > 0) sqlite3_clear_bindings(loan.handle);
  (db.statements ??= new StatementCache()).put(sql, loan.handOn());
  rethrow(db);
}

/** Makes a statement go to the cache when it is disposed of. */
export function lendCached<Declared>(stmt: Statement<Declared>, sql: string): Statement<Declared> {
  const state = stateOfStatement(stmt);
  // Many pragmas act as they are compiled, and they and ATTACH may hold a key.
  const isKept = (state.traits.countsChanges || state.traits.nesting) && sql.length <= LONGEST_KEPT;
  if (isKept) state.giveBack = () => giveBack(state, sql);
  return stmt;
}

export function takeCached<Declared>(db: Connection, sql: string): Statement<Declared> | undefined {
  const idle = stateOfConnection(db).statements?.take(sql);
  return idle && lendCached(idle.handle as Statement<Declared>, sql);
}

/**
 * Like {@link prepare}, but lends the statement from a cache of the connection. Disposing of it resets it, clears its
 * values and gives it back, and the handle is then dead. No statement is lent twice at once.
 *
 * The cache keeps the 128 most recently used queries, writes and transaction statements, and never blocks a close.
 * @example
 * ```ts
 * import { check, prepareCached, queryRow, sqlite3_open } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * function double(n: number) {
 *   using stmt = prepareCached<{ n: number }>(db, 'select ? * 2 as n');
 *   return queryRow(stmt, [n])?.n;
 * }
 * console.log(double(1), double(2)); // 2 4
 * ```
 */
export function prepareCached<Declared = unknown>(db: Connection, sql: string): Statement<Declared> {
  return takeCached(db, sql) ?? lendCached(prepare<Declared>(db, sql), sql);
}
