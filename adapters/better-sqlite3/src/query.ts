// The state of a prepared statement, and the steps around each of its runs.
import {
  execute,
  queryRow,
  queryRows,
  sqlite3_changes,
  sqlite3_column_count,
  sqlite3_last_insert_rowid,
  sqlite3_total_changes,
  type ExecuteResult,
  type RowOptions,
  type Statement,
} from 'sqlite-raw';
import { Binder } from './binder.js';
import { translate } from './errors.js';
import { expanderOf, rowOptions, type RowMode } from './rows.js';
import type { DatabaseState } from './state.js';
import type { RunResult } from './types.js';

export class Query {
  readonly stmt: Statement;
  readonly isReader: boolean;
  /** Whether `execute` does what `run` must. It goes past the first row, and counts no rows that DDL changes. */
  readonly suitsExecute: boolean;
  mode: RowMode = 'flat';
  safeIntegers: boolean;
  options: RowOptions;
  /** `bind` has given it its values for good. */
  isBound = false;
  /** An iterator has it. */
  isLocked = false;
  private readonly setsJournalMode: boolean;
  private binder: Binder | undefined = undefined;

  constructor(
    readonly state: DatabaseState,
    sql: string,
  ) {
    const { stmt, setsJournalMode } = state.compile(sql);
    this.stmt = stmt;
    this.setsJournalMode = setsJournalMode;
    this.isReader = sqlite3_column_count(stmt) > 0;
    this.suitsExecute = !this.isReader && !/drop|virtual/i.test(sql);
    this.safeIntegers = state.safeIntegers;
    this.options = rowOptions(this.mode, this.safeIntegers);
  }

  requireUnlocked(): void {
    if (this.isLocked) throw new TypeError('This statement is busy executing a query');
  }

  reshape(mode: RowMode, safeIntegers: boolean): void {
    this.mode = mode;
    this.safeIntegers = safeIntegers;
    this.options = rowOptions(mode, safeIntegers);
  }

  /** Binds the arguments of a call, unless the values are bound for good. */
  take(args: readonly unknown[]): void {
    if (this.isBound) {
      if (args.length > 0) throw new TypeError('This statement already has bound parameters');
      return;
    }
    try {
      (this.binder ??= new Binder(this.stmt)).bind(args);
    } catch (error) {
      throw translate(error);
    }
  }

  /** Called when a run is over, however it ended. */
  finish(): void {
    if (this.setsJournalMode) this.state.defaults.isSyncDue = true;
    this.state.catchUp();
    if (!this.isBound) this.binder?.release();
  }

  /** Runs one of the three functions below. This is `DatabaseState.work` without a closure for each call. */
  perform<T>(action: (query: Query) => T): T {
    const { state } = this;
    state.isBusy = true;
    try {
      if (state.verbose) state.log(this.stmt);
      return action(this);
    } catch (error) {
      throw translate(error);
    } finally {
      state.isBusy = false;
      this.finish();
    }
  }
}

export function firstRow({ stmt, options, mode }: Query): unknown {
  const row = queryRow(stmt, undefined, options);
  return mode === 'expand' && row !== undefined ? expanderOf(stmt)(row) : row;
}

export function allRows({ stmt, options, mode }: Query): unknown[] {
  const rows = queryRows(stmt, undefined, options);
  return mode === 'expand' ? rows.map(expanderOf(stmt)) : rows;
}

/** Even a statement with RETURNING makes all its changes in the first step. */
function stepOnce({ stmt, state: { db } }: Query): ExecuteResult {
  const before = sqlite3_total_changes(db);
  queryRow(stmt, undefined, { as: 'value' });
  const changes = sqlite3_total_changes(db) === before ? 0 : sqlite3_changes(db);
  return { changes, lastInsertRowid: sqlite3_last_insert_rowid(db) };
}

export function effects(query: Query): RunResult {
  const result = query.suitsExecute ? execute(query.stmt) : stepOnce(query);
  if (query.safeIntegers) result.lastInsertRowid = BigInt(result.lastInsertRowid);
  else if (typeof result.lastInsertRowid === 'bigint') result.lastInsertRowid = Number(result.lastInsertRowid);
  return result;
}
