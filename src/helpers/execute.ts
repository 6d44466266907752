// Running statements for their effect.
import { integerField, numberField } from '../core/bridge/cells.js';
import { hot, i32 } from '../core/bridge/native.js';
import { stateOfStatement, type Statement, type StatementState } from '../core/state/statement-state.js';
import { CHANGES, ROWID, TARGET } from '../generated/layout.js';
import { abandon, afterRun, begin } from './run.js';
import type { BindValues, Values } from './values.js';

/** What {@link execute} gives. */
export interface ExecuteResult {
  /** The rows that this statement itself inserted, updated or deleted: 0 for any other kind. */
  changes: number;
  /** The connection's last inserted rowid: a number where that is exact. */
  lastInsertRowid: number | bigint;
}

/** The changes that the last native call has left, if they are this statement's own. */
export function changesOf(state: StatementState): number {
  return state.changesRows ? numberField(CHANGES) : 0;
}

export function takeExecuteResult(state: StatementState): ExecuteResult {
  afterRun(state);
  return { changes: changesOf(state), lastInsertRowid: integerField(ROWID) };
}

/**
 * Runs a statement to its end, and ignores its rows. Without `values` it keeps the current bindings.
 * Throws a `SqliteError` if the statement fails or is still running, and always leaves it reset.
 * @example
 * ```ts
 * import { check, execute, prepare, sqlite3_exec, sqlite3_open } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * check(sqlite3_exec(db, 'create table artist(name text)'), db);
 * using insert = prepare(db, 'insert into artist values (:name)');
 * console.log(execute(insert, { name: 'Can' })); // { changes: 1, lastInsertRowid: 1 }
 * ```
 */
export function execute<Given = BindValues>(stmt: Statement, values?: Values<Given>): ExecuteResult {
  const state = stateOfStatement(stmt);
  begin(state, values);
  try {
    i32[TARGET] = state.slot;
    hot.execute();
    return takeExecuteResult(state);
  } catch (error) {
    throw abandon(state, error);
  }
}
