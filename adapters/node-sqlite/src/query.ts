// The state of a prepared statement, and the steps around each of its runs.
import {
  check,
  current,
  execute,
  queryRow,
  queryRows,
  SQLITE_PREPARE_PERSISTENT,
  sqlite3_changes,
  sqlite3_column_count,
  sqlite3_last_insert_rowid,
  sqlite3_prepare_v2,
  sqlite3_prepare_v3,
  sqlite3_reset,
  sqlite3_stmt_busy,
  type Connection,
  type RowOptions,
  type Statement,
} from 'sqlite-raw';
import { untilNul } from '../../shared/sql.js';
import { Binder } from './binder.js';
import { tooLarge, translate, wrongState, wrongValue } from './errors.js';
import type { Modes } from './open.js';
import type { DatabaseState } from './state.js';
import type { StatementResultingChanges } from './types.js';

/** What is done with a statement that has its values. */
export type Action<T> = (query: Query) => T;

function compile(db: Connection, sql: string, isPersistent: boolean): Statement {
  const hints = isPersistent && current().has('sqlite3_prepare_v3');
  const { stmt } = check(hints ? sqlite3_prepare_v3(db, sql, SQLITE_PREPARE_PERSISTENT) : sqlite3_prepare_v2(db, sql));
  if (!stmt) throw wrongValue('The SQL query contains no statements.');
  return stmt;
}

function rowOptions({ returnArrays, readBigInts }: Modes): RowOptions {
  return { as: returnArrays ? 'array' : 'object', integers: readBigInts ? 'bigint' : 'number', prototype: null };
}

export class Query {
  readonly stmt: Statement;
  readonly binder: Binder;
  readonly isReader: boolean;
  options: RowOptions;
  /** Rises with each run, which leaves the iterators of earlier ones behind. */
  runs = 0;
  /** An iterator has stepped it since its last reset. */
  isStepped = false;
  private isExecuting = false;
  private generation: number;

  /** A statement that a tag has made takes its values by position alone. */
  constructor(
    readonly state: DatabaseState,
    sql: string,
    readonly modes: Modes,
    isPersistent: boolean,
    private readonly isTagged = false,
  ) {
    this.stmt = state.work((db) => compile(db, untilNul(sql), isPersistent));
    this.generation = state.generation;
    this.binder = new Binder(this.stmt);
    this.isReader = sqlite3_column_count(this.stmt) > 0;
    this.options = rowOptions(modes);
  }

  get isFinalized(): boolean {
    return this.generation !== this.state.generation;
  }

  requireLive(): Statement {
    if (this.isFinalized) throw wrongState('statement has been finalized');
    return this.stmt;
  }

  private requireIdle(): void {
    if (this.isExecuting) throw wrongState('statement is already being executed');
  }

  setMode(name: keyof Modes, isOn: boolean): void {
    this.modes[name] = isOn;
    this.options = rowOptions(this.modes);
  }

  /**
   * Runs an action: with `args` in a new run, and without them in the current one.
   * This is `DatabaseState.work` without a closure for each call.
   */
  perform<T>(action: Action<T>, args?: readonly unknown[]): T {
    const { state } = this;
    this.requireLive();
    state.requireNoAuthorizer();
    this.requireIdle();
    state.enter();
    this.isExecuting = true;
    try {
      if (args) this.restart(args);
      return action(this);
    } catch (error) {
      throw translate(error);
    } finally {
      state.depth--;
      try {
        state.catchUp();
      } finally {
        this.isExecuting = false;
      }
    }
  }

  private restart(args: readonly unknown[]): void {
    this.runs++;
    if (this.isStepped) this.reset();
    if (this.isTagged) this.binder.bindPositions(args);
    else this.binder.bind(args, this.modes);
  }

  reset(): number {
    this.isStepped = false;
    return sqlite3_reset(this.stmt);
  }

  close(): void {
    const { state, stmt } = this;
    this.requireLive();
    this.requireIdle();
    if (sqlite3_stmt_busy(stmt)) state.requireNoAuthorizer();
    this.generation = -1;
    if (state.isAuthorizing) state.postponed.push(() => state.finalize(stmt));
    else state.finalize(stmt);
  }
}

export const firstRow = ({ stmt, options }: Query): unknown => queryRow(stmt, undefined, options);

export const allRows = ({ stmt, options }: Query): unknown[] => queryRows(stmt, undefined, options);

/** As in C, `changes` is that of the connection's last INSERT, UPDATE or DELETE, which need not be this statement. */
export function effects({ stmt, isReader, modes, state: { db } }: Query): StatementResultingChanges {
  // A query goes no further than its first row.
  if (isReader) queryRow(stmt, undefined, { as: 'value' });
  const own = isReader ? undefined : execute(stmt);
  const changes = own?.changes || sqlite3_changes(db);
  const rowid = own?.lastInsertRowid ?? sqlite3_last_insert_rowid(db);
  if (modes.readBigInts) return { changes: BigInt(changes), lastInsertRowid: BigInt(rowid) };
  if (!Number.isSafeInteger(Number(rowid))) throw tooLarge(BigInt(rowid));
  return { changes, lastInsertRowid: Number(rowid) };
}
