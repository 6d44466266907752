// The error class of better-sqlite3, and the way from the core's to it.
import { SqliteError as CoreError } from 'sqlite-raw';

/** A failure that SQLite reported. */
export class SqliteError extends Error {
  /** The name of the extended result code, such as `'SQLITE_CONSTRAINT_UNIQUE'`. */
  code: string;
  /** Not in better-sqlite3: the file, and the likely cause and cure, where `sqlite-raw` knows them. */
  declare path?: string;
  declare hint?: string;

  constructor(message: string, code: string) {
    if (typeof code !== 'string') throw new TypeError('Expected second argument to be a string');
    super(String(message));
    this.code = code;
  }
}

Object.defineProperty(SqliteError.prototype, 'name', { value: 'SqliteError', writable: true, configurable: true });

/** What to throw for something that a call to the core threw. A provider's error or a callback's stays as it is. */
export function translate(error: unknown): unknown {
  if (!(error instanceof CoreError)) return error;
  const { message, code, path, hint } = error;
  return Object.assign(new SqliteError(message, code), path && { path }, hint && { hint });
}
