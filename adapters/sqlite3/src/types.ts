// The public types. They fit code that was written for node-sqlite3's own.
/* eslint-disable @typescript-eslint/no-explicit-any -- With `unknown`, callbacks that name their types would not fit. */
import { EventEmitter } from 'node:events';

type Done<This> = (this: This, error: Error | null) => void;
/** After a failure there is no result, which node-sqlite3's types do not say either. */
type Gives<This, Result> = (this: This, error: Error | null, result: Result) => void;
type Counts = (error: Error | null, count: number) => void;

/** The `this` of the callback of `run`. */
export interface RunResult extends Statement {
  lastID: number;
  changes: number;
}

/** Values are a list of arguments, one array, or one object by name, with its prefix, or by position. */
export declare class Statement extends EventEmitter {
  constructor(db: Database, sql: string, callback?: Done<Statement>);
  readonly sql: string;

  /** Resets it, and sets the values for the calls that bring none. */
  bind(callback?: Done<Statement>): this;
  bind(...values: any[]): this;

  run(callback?: Done<RunResult>): this;
  run(values: any, callback?: Done<RunResult>): this;
  run(...values: any[]): this;

  /** The first row, or without values the next. The statement holds its lock until its rows end or it is reset. */
  get<Row>(callback?: (this: Statement, error: Error | null, row?: Row) => void): this;
  get<Row>(values: any, callback?: (this: RunResult, error: Error | null, row?: Row) => void): this;
  get(...values: any[]): this;

  all<Row>(callback?: Gives<Statement, Row[]>): this;
  all<Row>(values: any, callback?: Gives<RunResult, Row[]>): this;
  all(...values: any[]): this;

  each<Row>(callback?: Gives<Statement, Row>, complete?: Counts): this;
  each<Row>(values: any, callback?: Gives<RunResult, Row>, complete?: Counts): this;
  each(...values: any[]): this;

  /** The rows by their first column: each one's second column, or the whole row if it has more. */
  map<Value>(callback: Gives<void, Record<string, Value>>): this;
  map<Value>(values: any, callback: Gives<void, Record<string, Value>>): this;
  map(...values: any[]): this;

  reset(callback?: (error: null) => void): this;
  finalize(callback?: (error: Error) => void): Database;
}

export declare class Backup extends EventEmitter {
  constructor(
    db: Database,
    filename: string,
    sourceName: string,
    destName: string,
    filenameIsDest: boolean,
    callback?: Done<Backup>,
  );
  /** It has no call under way. */
  readonly idle: boolean;
  readonly completed: boolean;
  readonly failed: boolean;
  /** In pages, as of the last step. Both are -1 before the first. */
  readonly remaining: number;
  readonly pageCount: number;
  /** The codes after which it can be stepped again. If there are none at all, only `finish` finishes it. */
  retryErrors: number[];

  /** Copies so many pages, or all if it is negative. */
  step(pages: number, callback?: Gives<Backup, boolean>): this;
  finish(callback?: (this: Backup, error?: Error) => void): this;
}

/** `run`, `get`, `all`, `each` and `map` prepare the first statement of their SQL, make that call, and finalize it. */
export declare class Database extends EventEmitter {
  constructor(filename: string, callback?: Done<Database>);
  constructor(filename: string, mode?: number, callback?: Done<Database>);
  readonly filename: string;
  readonly mode: number;
  readonly open: boolean;

  /** Fails with SQLITE_BUSY while it has a statement or a backup. */
  close(callback?: Done<Database>): this;

  run(sql: string, callback?: Done<RunResult>): this;
  run(sql: string, values: any, callback?: Done<RunResult>): this;
  run(sql: string, ...values: any[]): this;

  get<Row>(sql: string, callback?: Gives<Statement, Row>): this;
  get<Row>(sql: string, values: any, callback?: Gives<Statement, Row>): this;
  get(sql: string, ...values: any[]): this;

  all<Row>(sql: string, callback?: Gives<Statement, Row[]>): this;
  all<Row>(sql: string, values: any, callback?: Gives<Statement, Row[]>): this;
  all(sql: string, ...values: any[]): this;

  each<Row>(sql: string, callback?: Gives<Statement, Row>, complete?: Counts): this;
  each<Row>(sql: string, values: any, callback?: Gives<Statement, Row>, complete?: Counts): this;
  each(sql: string, ...values: any[]): this;

  map<Value>(sql: string, callback: Gives<void, Record<string, Value>>): this;
  map<Value>(sql: string, values: any, callback: Gives<void, Record<string, Value>>): this;
  map(sql: string, ...values: any[]): this;

  prepare(sql: string, callback?: Done<Statement>): Statement;
  prepare(sql: string, values: any, callback?: Done<Statement>): Statement;
  prepare(sql: string, ...values: any[]): Statement;

  /** Runs every statement of a script, with no other call beside it. */
  exec(sql: string, callback?: Done<any>): this;

  /** Each call that `body` makes, or without one each from now on, waits until the earlier ones have called back. */
  serialize(body?: () => void): this;
  parallelize(body?: () => void): this;
  /** Calls back once no call is under way. */
  wait(callback?: (error: null) => void): this;
  interrupt(): this;

  configure(option: 'busyTimeout', milliseconds: number): this;
  configure(option: 'limit', id: number, value: number): this;
  loadExtension(filename: string, callback?: Done<Database>): this;

  backup(filename: string, callback?: Done<Backup>): Backup;
  backup(
    filename: string,
    sourceName: string,
    destName: string,
    filenameIsDest: boolean,
    callback?: Done<Backup>,
  ): Backup;

  on(event: 'open' | 'close', listener: () => void): this;
  on(event: 'error', listener: (error: Error) => void): this;
  on(event: 'trace', listener: (sql: string) => void): this;
  on(event: 'profile', listener: (sql: string, milliseconds: number) => void): this;
  on(event: 'change', listener: (type: string, schema: string, table: string, rowid: number) => void): this;
  on(event: string | symbol, listener: (...args: any[]) => void): this;
}

export interface Cached {
  /** The database that is open on that file, or else a new one. */
  Database: typeof Database & {
    (filename: string, callback?: Done<Database>): Database;
    (filename: string, mode?: number, callback?: Done<Database>): Database;
  };
  objects: Record<string, Database>;
}
