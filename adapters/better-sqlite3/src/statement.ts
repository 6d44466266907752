// The statement that `prepare` returns: which calls it takes in which state. query.ts does the work.
import { sqlite3_stmt_readonly } from 'sqlite-raw';
import { toggleArgument } from './arguments.js';
import { expandedSql } from './expanded-sql.js';
import { StatementIterator } from './iterator.js';
import { allRows, effects, firstRow, Query } from './query.js';
import { describeColumns } from '../../shared/columns.js';
import { type RowMode } from './rows.js';
import type * as api from './types.js';

const MOST_ITERATORS = 0xffff;

export class Statement implements api.Statement<unknown[]> {
  readonly reader: boolean;
  readonly readonly: boolean;
  readonly source: string;
  readonly database: api.Database;
  readonly #query: Query;

  constructor(query: Query, source: string, database: api.Database) {
    if (!(query instanceof Query)) throw new TypeError('Statements can only be constructed by the db.prepare() method');
    this.reader = query.isReader;
    this.readonly = sqlite3_stmt_readonly(query.stmt) !== 0;
    this.source = source;
    this.database = database;
    this.#query = query;
  }

  get busy(): boolean {
    return this.#query.isLocked;
  }

  run(...args: unknown[]): api.RunResult {
    const query = this.#query;
    query.state.requireReadable();
    query.requireUnlocked();
    query.state.requireWritable();
    query.take(args);
    return query.perform(effects);
  }

  get(...args: unknown[]): unknown {
    const query = this.#forReading();
    query.take(args);
    return query.perform(firstRow);
  }

  all(...args: unknown[]): unknown[] {
    const query = this.#forReading();
    query.take(args);
    return query.perform(allRows);
  }

  iterate(...args: unknown[]): IterableIterator<unknown> {
    const query = this.#forReading();
    if (query.state.iterators === MOST_ITERATORS) throw new RangeError('Too many active database iterators');
    query.take(args);
    return new StatementIterator(query, this);
  }

  bind(...args: unknown[]): this {
    const query = this.#query;
    if (query.isBound) throw new TypeError('The bind() method can only be invoked once per statement object');
    query.state.requireReadable();
    query.requireUnlocked();
    query.take(args);
    query.isBound = true;
    return this;
  }

  pluck(...args: [on?: boolean]): this {
    return this.#switchMode('pluck', args);
  }

  expand(...args: [on?: boolean]): this {
    return this.#switchMode('expand', args);
  }

  raw(...args: [on?: boolean]): this {
    return this.#switchMode('raw', args);
  }

  safeIntegers(...args: [on?: boolean]): this {
    const query = this.#forSwitching();
    query.reshape(query.mode, toggleArgument(args));
    return this;
  }

  columns(): api.ColumnDefinition[] {
    const { state, stmt } = this.#query;
    this.#requireReader('columns');
    state.requireReadable();
    return state.work(() => describeColumns(stmt));
  }

  toString(): string {
    const { state, stmt, isBound } = this.#query;
    return isBound && state.isOpen ? expandedSql(stmt) : this.source;
  }

  #requireReader(method: string): void {
    if (!this.#query.isReader) throw new TypeError(`The ${method}() method is only for statements that return data`);
  }

  #forReading(): Query {
    const query = this.#query;
    if (!query.isReader) throw new TypeError('This statement does not return data. Use run() instead');
    query.state.requireReadable();
    query.requireUnlocked();
    return query;
  }

  #forSwitching(): Query {
    this.#query.state.requireNotBusy();
    this.#query.requireUnlocked();
    return this.#query;
  }

  /** The modes exclude each other, and switching one off changes nothing unless it is on. */
  #switchMode(mode: RowMode, args: readonly unknown[]): this {
    this.#requireReader(mode);
    const query = this.#forSwitching();
    if (toggleArgument(args)) query.reshape(mode, query.safeIntegers);
    else if (query.mode === mode) query.reshape('flat', query.safeIntegers);
    return this;
  }
}
