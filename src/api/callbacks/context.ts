// What a SQL function does with its Context: giving a result or an error, and keeping data between rows.
// A short result is queued in shared memory, and reaches the engine when the callback returns.
import { SQLITE_NULL } from '../../generated/constants.js';
import { bytes, double, int, int64, lengthOf, natural, size64, string, type Int64 } from '../../core/base/arguments.js';
import { requireOneEngine, type Connection } from '../../core/state/connection-state.js';
import type { Frame } from '../../core/state/frame.js';
import { misuse, native } from '../../core/bridge/native.js';
import { LONGEST_QUEUED, putBlob, putDouble, putInteger, putNull, putText } from '../../core/bridge/commands.js';
import { finish, isErrorCode } from '../../core/state/result.js';
import { frameOf, nameOf, valueOf, type Context, type Value } from '../../core/state/value-state.js';

function answering(ctx: Context): Frame {
  const frame = frameOf(ctx);
  if (frame.kind === 'step') throw misuse('xStep and xInverse can give an error, but no result', frame.engine);
  return frame;
}

/**
 * Makes NULL the result, which it also is by default.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_null(ctx: Context): void {
  putNull(answering(ctx).slot, 0);
}

/**
 * Makes a 32-bit integer the result.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_int(ctx: Context, value: number): void {
  putInteger(answering(ctx).slot, 0, int(value, 'value'));
}

/**
 * Makes a 64-bit integer the result.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_int64(ctx: Context, value: Int64): void {
  putInteger(answering(ctx).slot, 0, int64(value, 'value'));
}

/**
 * Makes a REAL the result. NaN becomes NULL.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_double(ctx: Context, value: number): void {
  putDouble(answering(ctx).slot, 0, double(value, 'value'));
}

/**
 * Makes a text, or NULL, the result.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_text(ctx: Context, value: string | null): void {
  const { slot } = answering(ctx);
  if (value === null) putNull(slot, 0);
  else if (string(value, 'value').length <= LONGEST_QUEUED) putText(slot, 0, value);
  else native.resultText(slot, value);
}

/**
 * Makes a copy of some bytes, or NULL, the result.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_blob(ctx: Context, value: ArrayBufferView | null): void {
  const { slot } = answering(ctx);
  if (value === null) return putNull(slot, 0);
  const data = bytes(value, 'value');
  if (lengthOf(data) <= LONGEST_QUEUED) putBlob(slot, 0, data, lengthOf(data));
  else native.resultBlob(slot, data);
}

/**
 * Makes a blob of zeros the result. A negative size is 0.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_zeroblob(ctx: Context, size: number): void {
  native.sqlite3_result_zeroblob(answering(ctx).slot, int(size, 'size'));
}

/**
 * {@link sqlite3_result_zeroblob} that returns SQLITE_TOOBIG for a size over the length limit.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_zeroblob64(ctx: Context, size: Int64): number {
  const { slot, engine } = answering(ctx);
  return finish(engine, native.sqlite3_result_zeroblob64(slot, size64(size, 'size')));
}

/**
 * Makes a copy of a value the result.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_value(ctx: Context, value: Value): void {
  const frame = answering(ctx);
  const source = valueOf(value);
  requireOneEngine(frame.engine, source.owner.engine);
  // A NULL may hold a pointer, as to the list of sqlite3_carray_bind, which ends with the statement that it came from.
  if (source.owner !== frame && native.sqlite3_value_type(nameOf(source)) === SQLITE_NULL) sqlite3_result_null(ctx);
  else native.sqlite3_result_value(frame.slot, nameOf(source));
}

/**
 * Gives the result that has been set a subtype, of which the low 8 bits count.
 * The function should be created with SQLITE_RESULT_SUBTYPE.
 * @see https://sqlite.org/c3ref/result_subtype.html
 */
export function sqlite3_result_subtype(ctx: Context, subtype: number): void {
  native.sqlite3_result_subtype(answering(ctx).slot, natural(subtype, 'subtype'));
}

/**
 * Makes the statement fail with SQLITE_ERROR and this message. Unlike a throw, it reaches the caller as a result code.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_error(ctx: Context, message: string): void {
  native.sqlite3_result_error(frameOf(ctx).slot, string(message, 'message'), -1);
}

/**
 * Makes the statement fail with this code. Call it after {@link sqlite3_result_error}, which sets the code back.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_error_code(ctx: Context, code: number): void {
  const { slot } = frameOf(ctx);
  if (!isErrorCode(int(code, 'code'))) throw new RangeError('code must be an error code');
  native.sqlite3_result_error_code(slot, code);
}

/**
 * Makes the statement fail with SQLITE_NOMEM.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_error_nomem(ctx: Context): void {
  native.sqlite3_result_error_nomem(frameOf(ctx).slot);
}

/**
 * Makes the statement fail with SQLITE_TOOBIG.
 * @see https://sqlite.org/c3ref/result_blob.html
 */
export function sqlite3_result_error_toobig(ctx: Context): void {
  native.sqlite3_result_error_toobig(frameOf(ctx).slot);
}

/**
 * The connection that is running the function.
 * @see https://sqlite.org/c3ref/context_db_handle.html
 */
export function sqlite3_context_db_handle(ctx: Context): Connection {
  return frameOf(ctx).owner.handle;
}

function scalar(ctx: Context): Frame {
  const frame = frameOf(ctx);
  if (frame.kind !== 'scalar') throw misuse('Only a scalar function has auxiliary data', frame.engine);
  return frame;
}

/**
 * Keeps any JavaScript value beside an argument of a scalar function, for as long as that argument stays constant.
 * @see https://sqlite.org/c3ref/get_auxdata.html
 */
export function sqlite3_set_auxdata(ctx: Context, argument: number, data: unknown): void {
  const { slot, owner: db } = scalar(ctx);
  native.setAuxdata(slot, natural(argument, 'argument'), db.callbacks.add(data));
}

/**
 * What {@link sqlite3_set_auxdata} has kept for an argument, or `null`.
 * @see https://sqlite.org/c3ref/get_auxdata.html
 */
export function sqlite3_get_auxdata(ctx: Context, argument: number): unknown {
  const { slot, owner: db } = scalar(ctx);
  const id = native.getAuxdata(slot, natural(argument, 'argument'));
  return id === 0 ? null : db.callbacks.get(id);
}
