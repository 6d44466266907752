// What a statement does in SQLite, and where that leaves it. `get` stays on its row, so that the next can go on.
import {
  columnValue,
  executeAsync,
  iterateRowsAsync,
  queryRowAsync,
  queryRowsAsync,
  SQLITE_MISUSE,
  SQLITE_ROW,
  sqlite3_changes,
  sqlite3_column_name,
  sqlite3_last_insert_rowid,
  sqlite3_reset,
  stepAsync,
  type BindValue,
  type ExecuteResult,
  type Statement,
} from 'sqlite-raw';
import { mapColumns } from '../../shared/columns.js';
import { compile, type Compiled } from './compiled.js';
import type { Connection } from './connection.js';
import { sqliteError } from './errors.js';
import { bindAll, place, Real, type Argument, type Value } from './values.js';

const ROWS = { integers: 'rounded', blobs: 'Buffer' } as const;
/** A cached statement would keep a longer value in memory. */
const LONGEST_KEPT = 2 ** 16;

export type Row = Record<string, unknown>;

/** What a call does with a statement that is reset. Without `values` it has been bound. */
export type Query<Result> = (stmt: Statement, values?: BindValue[]) => Promise<Result>;

export const execute: Query<ExecuteResult> = executeAsync;
export const firstRow: Query<Row | undefined> = (stmt, values) => queryRowAsync(stmt, values, ROWS);
export const allRows: Query<Row[]> = (stmt, values) => queryRowsAsync(stmt, values, ROWS);

export class Cursor {
  /** Absent for SQL without a statement. */
  compiled: Compiled | undefined = undefined;
  /** Its rows have ended, and `get` without values gives no more. */
  isDone = false;
  private values: Value[] = [];
  private isOnRow = false;
  /** The rest of a write's rows, in reverse. On its row it would stay uncommitted, and a failed commit unreported. */
  private unread: Row[] | undefined = undefined;

  /** A brief one takes a single call, and so can share its statement. */
  constructor(
    private readonly connection: Connection,
    readonly sql: string,
    readonly isBrief: boolean,
  ) {}

  /** Returns whether the cache had it. */
  prepareFromCache(): boolean {
    const found = this.isBrief ? this.connection.cache.take(this.sql) : undefined;
    if (found) this.adopt(found);
    return found !== undefined;
  }

  async prepare(): Promise<void> {
    const compiled = await compile(this.connection.handle, this.sql);
    if (!compiled) return;
    if (this.isBrief) this.connection.cache.offer(this.sql, compiled);
    this.adopt(compiled);
  }

  private adopt(compiled: Compiled): void {
    this.compiled = compiled;
    this.values = new Array<Value>(compiled.parameterCount).fill(null);
    this.connection.children++;
  }

  finalize(): void {
    if (!this.compiled) return;
    const isLong = (value: Value) => ((value as string | null)?.length ?? 0) > LONGEST_KEPT;
    if (this.isBrief && this.values.some(isLong)) this.connection.cache.drop(this.sql);
    this.connection.release(this.compiled);
    this.compiled = undefined;
  }

  /** The values for a call, which stay for later ones. Without arguments they are the last. */
  valuesFor(args: readonly Argument[]): Value[] {
    if (args.length === 0) return this.values;
    const { positions, parameterCount } = this.require();
    place(args, positions, (this.values = new Array<Value>(parameterCount).fill(null)));
    return this.values;
  }

  /** Whether a query may be handed over, as far as the statement decides that. */
  get mayHandOver(): boolean {
    return this.compiled?.isOnRows === true && !this.compiled.isMisnumbered && !this.isOnRow;
  }

  handOver<Result>(query: Query<Result>, values: Value[]): Promise<Result> | undefined {
    if (values.some((value) => value instanceof Real)) return undefined;
    this.unread = undefined;
    return query(this.require().stmt, values as BindValue[]);
  }

  /** The next `get` starts afresh. */
  forget(): void {
    this.isDone = false;
    this.unread = undefined;
  }

  // The rest need the connection to themselves.

  reset(): void {
    if (this.compiled) sqlite3_reset(this.compiled.stmt);
    this.isOnRow = false;
    this.forget();
  }

  /** Binds a statement that is reset. */
  load(values: readonly Value[]): Statement {
    const { stmt, isOnRows, controlsTransaction } = this.require();
    if (!isOnRows && !controlsTransaction) this.connection.cache.clear();
    bindAll(this.connection.handle, stmt, values);
    return stmt;
  }

  /** A query gets no further than its first row. */
  async run(stmt: Statement): Promise<ExecuteResult> {
    const { isReadOnly, hasColumns } = this.require();
    if (isReadOnly && hasColumns) await this.step(stmt);
    else await executeAsync(stmt);
    this.isDone = !this.isOnRow;
    if (this.isBrief) this.reset();
    const { handle } = this.connection;
    return { changes: sqlite3_changes(handle), lastInsertRowid: sqlite3_last_insert_rowid(handle) };
  }

  /** Whether the next row is one of a run that has begun, or there is none. */
  get hasBegun(): boolean {
    return this.isOnRow || this.isDone || this.unread !== undefined;
  }

  async next(): Promise<Row | undefined> {
    if (this.isDone) return undefined;
    const { stmt, isReadOnly } = this.require();
    let row: Row | undefined;
    if (!isReadOnly) row = (this.unread ??= (await allRows(stmt)).reverse()).pop();
    else if (await this.step(stmt)) row = currentRow(stmt);
    this.isDone = row === undefined;
    return row;
  }

  rows(stmt: Statement): AsyncIterable<Row> {
    return iterateRowsAsync(stmt, undefined, ROWS);
  }

  private async step(stmt: Statement): Promise<boolean> {
    try {
      return (this.isOnRow = (await stepAsync(stmt)) === SQLITE_ROW);
    } catch (error) {
      this.reset();
      throw error;
    }
  }

  private require(): Compiled {
    if (!this.compiled) throw sqliteError(SQLITE_MISUSE, 'not an error');
    return this.compiled;
  }
}

function currentRow(stmt: Statement): Row {
  const cellAt = (i: number) => [sqlite3_column_name(stmt, i), columnValue(stmt, i, ROWS)];
  return Object.fromEntries(mapColumns(stmt, cellAt)) as Row;
}
