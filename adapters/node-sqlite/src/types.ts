// The types of options and results, under the names that @types/node gives them. None of them needs that package.

export type SQLInputValue = null | undefined | boolean | number | bigint | string | ArrayBufferView | ArrayBufferLike;
export type SQLOutputValue = null | number | bigint | string | Uint8Array<ArrayBuffer>;

/** An object without a prototype. Under `returnArrays` it is an array, whatever this type says. */
export type Row = Record<string, SQLOutputValue>;

/** The runtime's own iterator, which has helpers such as `toArray` from Node 22 on. */
export type RowIterator<T> = IteratorObject<T, undefined>;

/** A name, its bytes, or a `file:` URL. */
export type Path = string | Uint8Array | { readonly href: string };

export type StatementArguments = SQLInputValue[] | [named: Record<string, SQLInputValue>, ...rest: SQLInputValue[]];

type Optional<T> = { [Name in keyof T]?: T[Name] | undefined };

interface StatementModes {
  /** Gives each INTEGER as a bigint. Otherwise one that no number holds exactly is an error. */
  readBigInts: boolean;
  returnArrays: boolean;
  /** Lets `{ id }` fill `:id`. On by default. */
  allowBareNamedParameters: boolean;
  allowUnknownNamedParameters: boolean;
}

export interface DatabaseLimits {
  length: number;
  sqlLength: number;
  column: number;
  exprDepth: number;
  compoundSelect: number;
  vdbeOp: number;
  functionArg: number;
  attach: number;
  likePatternLength: number;
  variableNumber: number;
  triggerDepth: number;
}

export interface DatabaseSyncOptions extends Optional<StatementModes> {
  /** With `false`, it waits for a call of `open`. */
  open?: boolean | undefined;
  readOnly?: boolean | undefined;
  /** On by default. */
  enableForeignKeyConstraints?: boolean | undefined;
  enableDoubleQuotedStringLiterals?: boolean | undefined;
  allowExtension?: boolean | undefined;
  /** How many milliseconds to wait for a lock: none by default. */
  timeout?: number | undefined;
  /** On by default. */
  defensive?: boolean | undefined;
  limits?: Optional<DatabaseLimits> | undefined;
  /** Not in Node: the database's key. An engine that cannot encrypt refuses it. */
  key?: string | Uint8Array | undefined;
}

export interface PrepareOptions extends Optional<StatementModes> {
  /** Tells SQLite that the statement will be kept for long. */
  persistent?: boolean | undefined;
}

export interface StatementResultingChanges {
  changes: number | bigint;
  lastInsertRowid: number | bigint;
}

export interface StatementColumnMetadata {
  column: string | null;
  database: string | null;
  name: string;
  table: string | null;
  type: string | null;
}

export type StatementCounter =
  'fullscanStep' | 'sort' | 'autoindex' | 'vmStep' | 'reprepare' | 'run' | 'filterMiss' | 'filterHit' | 'memused';

/** What SQL can be given back: unlike a parameter, no boolean. */
type Returned = Exclude<SQLInputValue, boolean>;

export type SQLFunction = (...args: SQLOutputValue[]) => Returned | void;

export interface FunctionOptions {
  deterministic?: boolean | undefined;
  /** Forbids its use in views, triggers and the schema. */
  directOnly?: boolean | undefined;
  useBigIntArguments?: boolean | undefined;
  /** Takes any number of arguments, rather than as many as the function declares. */
  varargs?: boolean | undefined;
}

export interface AggregateOptions<Total = SQLInputValue> extends FunctionOptions {
  start: Total | (() => Total);
  step: (total: Total, ...args: SQLOutputValue[]) => Total;
  result?: ((total: Total) => Returned) | undefined;
  /** Takes a row out again, which makes it a window function. */
  inverse?: ((total: Total, ...args: SQLOutputValue[]) => Total) | undefined;
}

export interface VirtualTableColumn {
  name: string;
  type: 'INTEGER' | 'TEXT' | 'REAL' | 'BLOB' | 'ANY';
  /** Makes it a parameter of `rows`. */
  hidden?: boolean | undefined;
}

export interface ModuleOptions extends Pick<FunctionOptions, 'directOnly' | 'useBigIntArguments'> {
  columns: readonly VirtualTableColumn[];
  /** Gets the hidden columns, and gives rows of the others. */
  rows: (...args: SQLOutputValue[]) => Iterable<readonly Returned[]> | Iterator<readonly Returned[]>;
}

/** Returns SQLITE_OK, SQLITE_DENY or SQLITE_IGNORE. */
export type Authorizer = (
  action: number,
  first: string | null,
  second: string | null,
  dbName: string | null,
  triggerOrView: string | null,
) => number;

export interface CreateSessionOptions {
  /** All tables by default. */
  table?: string | undefined;
  db?: string | undefined;
}

export interface ApplyChangesetOptions {
  filter?: ((table: string) => boolean) | undefined;
  /** Returns SQLITE_CHANGESET_OMIT, _REPLACE or _ABORT. Without it, a conflict aborts. */
  onConflict?: ((conflict: number) => number) | undefined;
}

export interface DeserializeOptions {
  dbName?: string | undefined;
}

export interface BackupProgressInfo {
  totalPages: number;
  remainingPages: number;
}

export interface BackupOptions {
  source?: string | undefined;
  target?: string | undefined;
  /** The pages of each step: 100 by default. */
  rate?: number | undefined;
  /** Called after each step but the last. */
  progress?: ((status: BackupProgressInfo) => void) | undefined;
}
