// Values on their way into and out of SQL functions and virtual tables.
import {
  SQLITE_BLOB,
  SQLITE_INTEGER,
  sqlite3_result_blob,
  sqlite3_result_double,
  sqlite3_result_error,
  sqlite3_result_int64,
  sqlite3_result_null,
  sqlite3_result_text,
  sqlite3_value_blob,
  sqlite3_value_double,
  sqlite3_value_int64,
  sqlite3_value_type,
  type Context,
  type Value,
} from 'sqlite-raw';
import { isInt64, readValue } from '../../shared/values.js';
import { tooLarge } from './errors.js';

const { isAnyArrayBuffer, isPromise } = process.getBuiltinModule('node:util').types;

export function isBinary(value: unknown): value is ArrayBufferView | ArrayBufferLike {
  return ArrayBuffer.isView(value) || isAnyArrayBuffer(value);
}

export function viewOf(value: ArrayBufferView | ArrayBufferLike): ArrayBufferView {
  return ArrayBuffer.isView(value) ? value : new Uint8Array(value);
}

const EMPTY = {};

/** Without the spread V8 makes a slow dictionary, as it does for `Object.create(null)`. */
export function bareObject<T extends object = Record<string, unknown>>(): T {
  return { ...EMPTY, __proto__: null } as T;
}

export function readArgument(value: Value, bigInts: boolean): unknown {
  const type = sqlite3_value_type(value);
  if (type === SQLITE_BLOB) return sqlite3_value_blob(value) ?? new Uint8Array(0);
  if (type !== SQLITE_INTEGER || bigInts) return readValue(value, bigInts);
  const number = sqlite3_value_double(value);
  if (!Number.isSafeInteger(number)) throw tooLarge(sqlite3_value_int64(value));
  return number;
}

function objection(value: unknown): string {
  if (typeof value === 'bigint') return 'BigInt value is too large for SQLite';
  if (isPromise(value)) return 'Asynchronous user-defined functions are not supported';
  return 'Returned JavaScript value cannot be converted to a SQLite value';
}

export function giveResult(ctx: Context, value: unknown): void {
  if (typeof value === 'number') sqlite3_result_double(ctx, value);
  else if (typeof value === 'string') sqlite3_result_text(ctx, value);
  else if (value === null || value === undefined) sqlite3_result_null(ctx);
  else if (typeof value === 'bigint' && isInt64(value)) sqlite3_result_int64(ctx, value);
  else if (isBinary(value)) sqlite3_result_blob(ctx, viewOf(value));
  else sqlite3_result_error(ctx, objection(value));
}
