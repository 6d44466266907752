// Reading a Value. A function's numbers and short texts came with its call; everything else is the engine's to answer.
import { SQLITE_INTEGER, SQLITE_NULL, SQLITE_TEXT } from '../../generated/constants.js';
import { INSPECT } from '../../core/base/access-levels.js';
import { Frame } from '../../core/state/frame.js';
import { guardNumericType } from '../../core/guards/numeric-type.js';
import { bytesFrom, misuse, native } from '../../core/bridge/native.js';
import {
  lendValue,
  nameOf,
  OwnedValue,
  stateOfValue,
  valueOf,
  type Value,
  type ValueState,
} from '../../core/state/value-state.js';

/** The name of a value for a read that may convert it, after which only the engine knows what it is. */
function converting(state: ValueState): number {
  state.type = 0;
  state.content = undefined;
  return nameOf(state);
}

/**
 * The type of a value: SQLITE_INTEGER, SQLITE_FLOAT, SQLITE_TEXT, SQLITE_BLOB or SQLITE_NULL.
 * @see https://sqlite.org/c3ref/value_blob.html
 */
export function sqlite3_value_type(value: Value): number {
  const state = valueOf(value);
  return state.type || native.sqlite3_value_type(nameOf(state));
}

/**
 * Turns a text that looks like a number into that number, and returns the type that the value then has.
 * @see https://sqlite.org/c3ref/value_blob.html
 */
export function sqlite3_value_numeric_type(value: Value): number {
  const state = valueOf(value);
  // The one value call that takes the connection's mutex, which an async call's thread may be holding.
  if (state.owner instanceof Frame) state.owner.owner.requireAccess(INSPECT);
  if (sqlite3_value_type(value) === SQLITE_TEXT) guardNumericType(state);
  return native.sqlite3_value_numeric_type(converting(state));
}

/**
 * Reads a value as an integer, and keeps its low 32 bits.
 * @see https://sqlite.org/c3ref/value_blob.html
 */
export function sqlite3_value_int(value: Value): number {
  const state = valueOf(value);
  const { content } = state;
  if (state.type === SQLITE_INTEGER && typeof content === 'number') return content | 0;
  return native.sqlite3_value_int(nameOf(state));
}

/**
 * Reads a value as a 64-bit integer.
 * @see https://sqlite.org/c3ref/value_blob.html
 */
export function sqlite3_value_int64(value: Value): bigint {
  const state = valueOf(value);
  if (state.type === SQLITE_INTEGER) return BigInt(state.content as number | bigint);
  return native.sqlite3_value_int64(nameOf(state));
}

/**
 * Reads a value as a floating-point number.
 * @see https://sqlite.org/c3ref/value_blob.html
 */
export function sqlite3_value_double(value: Value): number {
  const state = valueOf(value);
  return typeof state.content === 'number' ? state.content : native.sqlite3_value_double(nameOf(state));
}

/**
 * Reads a value as text, or `null` for SQL NULL. Invalid UTF-8 becomes U+FFFD.
 * @see https://sqlite.org/c3ref/value_blob.html
 */
export function sqlite3_value_text(value: Value): string | null {
  const state = valueOf(value);
  if (typeof state.content === 'string') return state.content;
  return state.type === SQLITE_NULL ? null : native.valueText(converting(state));
}

/**
 * Reads a value as bytes that are the caller's own, or `null` for SQL NULL. A text gives its UTF-8.
 * @see https://sqlite.org/c3ref/value_blob.html
 */
export function sqlite3_value_blob(value: Value): Uint8Array<ArrayBuffer> | null {
  return bytesFrom(native.valueBlob(converting(valueOf(value))));
}

/**
 * The size of a blob, or of any other value as UTF-8 text.
 * @see https://sqlite.org/c3ref/value_blob.html
 */
export function sqlite3_value_bytes(value: Value): number {
  return native.sqlite3_value_bytes(nameOf(valueOf(value)));
}

/**
 * The encoding in which the engine now holds a text: SQLITE_UTF8, SQLITE_UTF16LE or SQLITE_UTF16BE.
 * @see https://sqlite.org/c3ref/value_encoding.html
 */
export function sqlite3_value_encoding(value: Value): number {
  return native.sqlite3_value_encoding(nameOf(valueOf(value)));
}

/**
 * The subtype that another function gave its result, or 0. The reader should be created with SQLITE_SUBTYPE.
 * @see https://sqlite.org/c3ref/value_subtype.html
 */
export function sqlite3_value_subtype(value: Value): number {
  return native.sqlite3_value_subtype(nameOf(valueOf(value)));
}

/**
 * In a virtual table's `xUpdate`: 1 for a column that the UPDATE leaves alone, and for which `xColumn` gave no result.
 * @see https://sqlite.org/c3ref/value_blob.html
 */
export function sqlite3_value_nochange(value: Value): number {
  return native.sqlite3_value_nochange(nameOf(valueOf(value)));
}

/**
 * 1 if a value comes from a bound parameter.
 * @see https://sqlite.org/c3ref/value_blob.html
 */
export function sqlite3_value_frombind(value: Value): number {
  return native.sqlite3_value_frombind(nameOf(valueOf(value)));
}

/**
 * A copy of a value that lasts until it is freed, or `null` for want of memory.
 * @see https://sqlite.org/c3ref/value_dup.html
 */
export function sqlite3_value_dup(value: Value | null): Value | null {
  if (value === null) return null;
  const state = valueOf(value);
  const slot = native.valueDup(nameOf(state));
  return slot === 0 ? null : lendValue(new OwnedValue(state.owner.engine, slot), 0);
}

/**
 * Frees a copy from {@link sqlite3_value_dup}. Freeing twice is harmless.
 * @see https://sqlite.org/c3ref/value_dup.html
 */
export function sqlite3_value_free(value: Value | null): void {
  if (value === null) return;
  const { owner } = stateOfValue(value);
  if (!(owner instanceof OwnedValue)) throw misuse('Only a copy from sqlite3_value_dup can be freed', owner.engine);
  owner.free();
}
