// Node's errors, which are the standard classes with a `code`, and the way from the core's to them.
import { SqliteError, sqlite3_errstr } from 'sqlite-raw';

export const coded = <E extends Error>(error: E, code: string): E => Object.assign(error, { code });

export const wrongType = (message: string): Error => coded(new TypeError(message), 'ERR_INVALID_ARG_TYPE');
export const wrongValue = (message: string): Error => coded(new TypeError(message), 'ERR_INVALID_ARG_VALUE');
export const outOfRange = (message: string): Error => coded(new RangeError(message), 'ERR_OUT_OF_RANGE');
export const wrongState = (message: string): Error => coded(new Error(message), 'ERR_INVALID_STATE');
export const illegalConstructor = (): Error => coded(new Error('Illegal constructor'), 'ERR_ILLEGAL_CONSTRUCTOR');

export function tooLarge(integer: bigint): Error {
  return outOfRange(`Value is too large to be represented as a JavaScript number: ${integer}`);
}

export function sqliteError(message: string, details?: { errcode: number; errstr?: string }): Error {
  return Object.assign(coded(new Error(message), 'ERR_SQLITE_ERROR'), details);
}

/** For a call that has only a result code to show, and no error on its connection. */
export function resultError(errcode: number): Error {
  return sqliteError(sqlite3_errstr(errcode), { errcode });
}

/** What to throw for something that a call to the core threw. A provider's error or a callback's stays as it is. */
export function translate(error: unknown): unknown {
  if (error instanceof RangeError && 'integer' in error && typeof error.integer === 'bigint')
    return tooLarge(error.integer);
  if (!(error instanceof SqliteError)) return error;
  const errcode = error.extendedErrcode;
  const translated = sqliteError(error.message, { errcode, errstr: sqlite3_errstr(errcode) });
  // Not enumerable, so that the error is still deeply equal to Node's.
  for (const key of ['path', 'hint'] as const) {
    if (error[key]) Object.defineProperty(translated, key, { value: error[key], writable: true, configurable: true });
  }
  return translated;
}
