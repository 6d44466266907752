// The public types. Code that was written for @types/better-sqlite3 compiles against them.
import type { Connection } from 'sqlite-raw';
import type { SqliteError } from './errors.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- SQL decides the types, and callers declare them.
type Unchecked = any;

export type AnyFunction = (...args: Unchecked[]) => unknown;

export interface Options {
  readonly?: boolean | undefined;
  fileMustExist?: boolean | undefined;
  /** How many milliseconds to wait for a lock: 5000 by default. */
  timeout?: number | undefined;
  /** Gets the SQL of each statement that runs. */
  verbose?: ((message?: unknown, ...rest: unknown[]) => void) | undefined;
  /** Not in better-sqlite3: the key of an encrypted database, as for `sqlite3_key`. */
  key?: string | Uint8Array | undefined;
  /** Ignored: the engine is the one that `init` has chosen. */
  nativeBinding?: string | object | undefined;
}

export interface RunResult {
  changes: number;
  lastInsertRowid: number | bigint;
}

/** A result column. All but `name` are `null` for one that is computed. */
export interface ColumnDefinition {
  name: string;
  column: string | null;
  table: string | null;
  database: string | null;
  type: string | null;
}

/** A prepared statement. It is freed when it is collected, or when its database is closed. */
export interface Statement<Values extends unknown[], Row = unknown> {
  readonly database: Database;
  readonly source: string;
  /** Whether it returns rows. */
  readonly reader: boolean;
  readonly readonly: boolean;
  /** Whether an iterator has it. */
  readonly busy: boolean;

  run(...values: Values): RunResult;
  get(...values: Values): Row | undefined;
  all(...values: Values): Row[];
  /** Until the iterator ends, the statement takes no other call and the database no write. */
  iterate(...values: Values): IterableIterator<Row>;
  /** Binds values for the rest of the statement's life. */
  bind(...values: Values): this;
  /** Makes each row its first value. */
  pluck(on?: boolean): this;
  /** Makes each row an object for each table. */
  expand(on?: boolean): this;
  /** Makes each row an array. */
  raw(on?: boolean): this;
  /** Makes integers bigints. Otherwise they are numbers, rounded if need be. */
  safeIntegers(on?: boolean): this;
  columns(): ColumnDefinition[];
  /** Its SQL, with the values that `bind` has given. */
  toString(): string;
}

/** `Values` is a list of arguments, or the one object of named values. */
export type StatementFor<Values, Row> = Values extends unknown[] ? Statement<Values, Row> : Statement<[Values], Row>;

/** Not `Parameters`, with which a database would not be assignable to the type in @types/better-sqlite3. */
type ArgumentsOf<Body extends AnyFunction> = Body extends (...args: infer Args) => unknown ? Args : never;

type Call<Body extends AnyFunction> = (...args: ArgumentsOf<Body>) => ReturnType<Body>;

/** A function that commits when it returns and rolls back when it throws. Each variant has its own kind of BEGIN. */
export interface Transaction<Body extends AnyFunction = AnyFunction> {
  (...args: ArgumentsOf<Body>): ReturnType<Body>;
  default: Call<Body>;
  deferred: Call<Body>;
  immediate: Call<Body>;
  exclusive: Call<Body>;
}

export interface PragmaOptions {
  /** Gives only the first value of the first row. */
  simple?: boolean | undefined;
}

export interface RegistrationOptions {
  /** Takes any number of arguments, rather than as many as the function declares. */
  varargs?: boolean | undefined;
  deterministic?: boolean | undefined;
  safeIntegers?: boolean | undefined;
  /** Forbids its use in views, triggers and the schema. */
  directOnly?: boolean | undefined;
}

export interface AggregateOptions<Total = unknown> extends RegistrationOptions {
  start?: Total | (() => Total);
  /** Returns the new total, or nothing to keep it. */
  step: (total: Total, ...values: Unchecked[]) => Total | void;
  /** Takes a row out again, which makes it a window function. */
  inverse?: ((total: Total, ...values: Unchecked[]) => Total | void) | undefined;
  result?: ((total: Total) => unknown) | undefined;
}

export interface TableDefinition {
  /** A generator function. It yields each row as an array or an object. */
  rows: (...parameters: Unchecked[]) => Generator;
  columns: string[];
  /** The names of the hidden columns that become the generator's arguments: `$1`, `$2` and so on by default. */
  parameters?: string[] | undefined;
  safeIntegers?: boolean | undefined;
  directOnly?: boolean | undefined;
}

/** Gets the arguments of CREATE VIRTUAL TABLE. */
export type TableFactory = (
  this: { module: string; database: string; table: string },
  ...args: string[]
) => TableDefinition;

export interface SerializeOptions {
  /** The schema: `main` by default. */
  attached?: string;
}

export interface BackupMetadata {
  totalPages: number;
  remainingPages: number;
}

export interface BackupOptions extends SerializeOptions {
  /** Called between steps. It may return how many pages the next one copies. */
  progress?: (status: BackupMetadata) => number | void;
}

export interface Database {
  readonly name: string;
  readonly open: boolean;
  readonly inTransaction: boolean;
  readonly readonly: boolean;
  readonly memory: boolean;
  /** The handle for the functions of `sqlite-raw`, such as hooks, sessions and blobs. Leave closing it to `close`. */
  readonly connection: Connection;

  /** Compiles exactly one statement. */
  prepare<Values extends NonNullable<unknown> = unknown[], Row = unknown>(sql: string): StatementFor<Values, Row>;
  /** Runs a script, up to the first statement that fails. */
  exec(sql: string): this;
  /** Runs `PRAGMA source` and returns its rows. */
  pragma(source: string, options?: PragmaOptions): unknown;
  /** Runs `EXPLAIN sql` and returns its rows. Parameters need no values. */
  explain(sql: string): unknown[];
  /** Wraps a function that is not async. Inside another transaction it uses a savepoint. */
  transaction<Body extends AnyFunction>(body: Body): Transaction<Body>;
  function(name: string, body: AnyFunction): this;
  function(name: string, options: RegistrationOptions, body: AnyFunction): this;
  aggregate<Total>(name: string, options: AggregateOptions<Total>): this;
  /** Adds a read-only virtual table, or a module that makes them. */
  table(name: string, definition: TableDefinition | TableFactory): this;
  /** Copies the database to a file while it stays in use. */
  backup(filename: string, options?: BackupOptions): Promise<BackupMetadata>;
  /** The bytes of the database, which the constructor can open. They are never encrypted. */
  serialize(options?: SerializeOptions): Buffer;
  loadExtension(path: string, entryPoint?: string): this;
  /** Sets `safeIntegers` for the statements, functions and tables that are made from now on. */
  defaultSafeIntegers(on?: boolean): this;
  /** Allows writes under an iterator, and turns SQLite's defensive mode off. */
  unsafeMode(on?: boolean): this;
  /** Finalizes every statement and releases the file. */
  close(): this;
}

export interface DatabaseConstructor {
  /** Opens a file, `':memory:'`, a temporary database (`''`), or a copy of what `serialize` has returned. */
  new (source?: string | Buffer, options?: Options): Database;
  (source?: string | Buffer, options?: Options): Database;
  prototype: Database;
  SqliteError: typeof SqliteError;
}
