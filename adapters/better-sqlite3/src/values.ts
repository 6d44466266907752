// Values on their way out of SQL functions and virtual tables.
import {
  sqlite3_result_blob,
  sqlite3_result_double,
  sqlite3_result_int64,
  sqlite3_result_null,
  sqlite3_result_text,
  type Context,
} from 'sqlite-raw';
import { isInt64 } from '../../shared/values.js';

/** `giver` starts the error for a value that SQLite cannot hold: "User-defined function f() returned". */
export function giveResult(ctx: Context, value: unknown, giver: string): void {
  if (typeof value === 'number') sqlite3_result_double(ctx, value);
  else if (typeof value === 'string') sqlite3_result_text(ctx, value);
  else if (value === null || value === undefined) sqlite3_result_null(ctx);
  else if (ArrayBuffer.isView(value)) sqlite3_result_blob(ctx, value);
  else if (typeof value !== 'bigint') throw new TypeError(`${giver} an invalid value`);
  else if (isInt64(value)) sqlite3_result_int64(ctx, value);
  else throw new RangeError(`${giver} a bigint that was too big`);
}
