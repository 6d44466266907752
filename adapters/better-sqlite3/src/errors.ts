// The error class of better-sqlite3, and the way from the core's to it.
import { SqliteError as CoreError } from 'sqlite-raw';

/** A failure that SQLite reported. */
export class SqliteError extends Error {
  /** The name of the extended result code, such as `'SQLITE_CONSTRAINT_UNIQUE'`. */
  code: string;

  constructor(message: string, code: string) {
    if (typeof code !== 'string') throw new TypeError('Expected second argument to be a string');
    super(String(message));
    this.code = code;
  }
}

Object.defineProperty(SqliteError.prototype, 'name', { value: 'SqliteError', writable: true, configurable: true });

/** What to throw for something that a call to the core threw. A provider's error or a callback's stays as it is. */
export function translate(error: unknown): unknown {
  return error instanceof CoreError ? new SqliteError(error.message, error.code) : error;
}
