// The two error classes. Both are recognised by `instanceof` across installed copies of the package.
import { CODE_NAMES } from '../../generated/codes.js';
import * as c from '../../generated/constants.js';

/** The name of a result code, as a {@link SqliteError} has it. */
export type ErrorCode = (typeof CODE_NAMES)[keyof typeof CODE_NAMES] | 'SQLITE_UNKNOWN';

/**
 * The name of a primary or extended result code: `codeName(2067)` is `'SQLITE_CONSTRAINT_UNIQUE'`.
 * An unknown extended code gets the name of its primary code, and an unknown primary code `'SQLITE_UNKNOWN'`.
 * @see https://sqlite.org/rescode.html
 */
export function codeName(code: number): string {
  if (typeof code !== 'number') throw new TypeError('code must be a number');
  const names: Partial<Record<number, ErrorCode>> = CODE_NAMES;
  return names[code] ?? names[code & 0xff] ?? 'SQLITE_UNKNOWN';
}

/** What a plain `SQLITE_ERROR` is about. */
export type ErrorReason =
  'syntax' | 'no_such_table' | 'no_such_column' | 'no_such_function' | 'duplicate_column' | 'already_exists';

function reasonOf(message: string): ErrorReason | undefined {
  if (/^(near ".*": syntax error$|unrecognized token: |incomplete input$|syntax error)/s.test(message)) return 'syntax';
  if (/^no such (table|view): /.test(message)) return 'no_such_table';
  if (/^(no such column: |table .* has no column named )/s.test(message)) return 'no_such_column';
  if (message.startsWith('no such function: ')) return 'no_such_function';
  if (message.startsWith('duplicate column name: ')) return 'duplicate_column';
  const exists = /^((table|index|view|trigger) .* already exists$|there is already an? (table|index) named )/s;
  return exists.test(message) ? 'already_exists' : undefined;
}

const NAMES_COLUMNS: readonly number[] = [
  c.SQLITE_CONSTRAINT_UNIQUE,
  c.SQLITE_CONSTRAINT_PRIMARYKEY,
  c.SQLITE_CONSTRAINT_NOTNULL,
  c.SQLITE_CONSTRAINT_ROWID,
];

/** Reads `UNIQUE constraint failed: t.a, t.b`. SQLite quotes nothing there, so a table's name ends at its first dot. */
function constrained(message: string): { table: string; columns: string[] } | undefined {
  const match = /^(?:UNIQUE|NOT NULL) constraint failed: (?!index ')(.*?)\.(.*)$/s.exec(message);
  return match ? { table: match[1], columns: match[2].split(`, ${match[1]}.`) } : undefined;
}

/** Makes `instanceof` look for a mark that every copy of the package shares. Subclasses keep the usual test. */
function shareIdentity(errorClass: new (...args: never[]) => Error, name: string): void {
  const mark = Symbol.for(`sqlite-raw.${name}`);
  Object.defineProperties(errorClass.prototype, {
    name: { value: name, writable: true, configurable: true },
    [mark]: { value: true },
  });
  Object.defineProperty(errorClass, Symbol.hasInstance, {
    value(this: unknown, candidate: unknown): boolean {
      if (this !== errorClass) return Function.prototype[Symbol.hasInstance].call(this, candidate);
      return typeof candidate === 'object' && candidate !== null && mark in candidate;
    },
  });
}

/** A failure that SQLite reported, or a misuse that would have been undefined behaviour in C. */
export class SqliteError extends Error {
  /** The name of the extended code, such as `'SQLITE_CONSTRAINT_UNIQUE'`. */
  readonly code: ErrorCode;
  /** The primary result code. */
  readonly errcode: number;
  /** The extended result code. */
  readonly extendedErrcode: number;
  /** The name of the provider whose engine failed. */
  declare readonly provider?: string;
  /** The index of the fault in the SQL string, where the engine knows it. `exec` otherwise gives its statement's. */
  declare readonly offset?: number;
  /** From `exec` and `execAsync`: the line of `offset`, counted from 1. */
  declare readonly line?: number;
  /** The file that could not be opened, read, written or locked, where that is known. */
  declare readonly path?: string;
  /** The likely cause and its cure, where `message` names neither. Its wording may change. */
  declare readonly hint?: string;
  /** What a plain `SQLITE_ERROR` is about, where the message tells. */
  declare readonly reason?: ErrorReason;
  /** The table of a failed UNIQUE, PRIMARY KEY or NOT NULL constraint. */
  declare readonly table?: string;
  /** The columns of that constraint. */
  declare readonly columns?: readonly string[];
  /** From `executeMany`: the index of the row that failed. */
  declare readonly rowIndex?: number;

  constructor(message: string, code: number, options: ErrorOptions & { provider?: string; offset?: number } = {}) {
    super(message, options);
    this.code = codeName(code) as ErrorCode;
    this.errcode = code & 0xff;
    this.extendedErrcode = code;
    if (options.provider !== undefined) this.provider = options.provider;
    if (options.offset !== undefined) this.offset = options.offset;
    const reason = code === c.SQLITE_ERROR ? reasonOf(message) : undefined;
    if (reason) this.reason = reason;
    if (NAMES_COLUMNS.includes(code)) Object.assign(this, constrained(message));
  }
}

/** Why an engine could not be loaded, chosen or used. */
export type ProviderErrorCode =
  'ERR_PROVIDER_LOAD' | 'ERR_PROVIDER_IN_USE' | 'ERR_PROVIDER_UNSUPPORTED' | 'ERR_PROVIDER_CONFLICT';

/** A failure of the provider rather than of a database. Its message says what to do. */
export class ProviderError extends Error {
  readonly code: ProviderErrorCode;

  constructor(message: string, code: ProviderErrorCode, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

shareIdentity(SqliteError, 'SqliteError');
shareIdentity(ProviderError, 'ProviderError');
