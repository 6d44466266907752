// Lays a list out for `sqlite3_carray_bind`, which takes items of one type.
import * as c from '../../generated/constants.js';
import { bytes, cString, double, int64, wrongType } from '../base/arguments.js';

/** What {@link sqlite3_carray_bind} takes: a typed array of numbers, or an array whose items are all of one kind. */
export type CarrayValues =
  | (ArrayBufferView & ArrayLike<number | bigint>)
  | readonly (number | bigint)[]
  | readonly string[]
  | readonly ArrayBufferView[];

type Packed = [type: number, items: Uint8Array, sizes: number[]];

const AS_THEY_ARE: Partial<Record<string, number>> = {
  Int32Array: c.SQLITE_CARRAY_INT32,
  BigInt64Array: c.SQLITE_CARRAY_INT64,
  Float64Array: c.SQLITE_CARRAY_DOUBLE,
};

const ITEM = 'Each item of values';

function packBlobs(items: readonly unknown[]): Packed {
  const blobs = items.map((each) => new Uint8Array(bytes(each, ITEM)));
  const sizes = blobs.map((each) => each.length);
  const all = new Uint8Array(sizes.reduce((sum, size) => sum + size, 0));
  blobs.reduce((at, each) => (all.set(each, at), at + each.length), 0);
  return [c.SQLITE_CARRAY_BLOB, all, sizes];
}

function packNumbers(items: readonly unknown[], isReal: boolean): Packed {
  if (!isReal) {
    const integers = BigInt64Array.from(items, (each) => BigInt(int64(each, ITEM)));
    return [c.SQLITE_CARRAY_INT64, new Uint8Array(integers.buffer), []];
  }
  // A bigint among them could lose digits.
  const reals = Float64Array.from(items, (each) => double(each, `${ITEM}, if one is not an integer,`));
  return [c.SQLITE_CARRAY_DOUBLE, new Uint8Array(reals.buffer), []];
}

/** It may run the caller's getters. */
export function packCarray(values: CarrayValues): Packed {
  const kind = ArrayBuffer.isView(values) ? (values as Uint8Array)[Symbol.toStringTag] : undefined;
  if (kind === undefined ? !Array.isArray(values) : (kind as string) === 'DataView') {
    throw wrongType('values', 'an array or a typed array', values);
  }
  const memory = kind && bytes(values, 'values');
  const type = kind && AS_THEY_ARE[kind];
  if (memory && type !== undefined) return [type, memory, []];

  const items = Array.from<unknown>(values);
  if (ArrayBuffer.isView(items[0])) return packBlobs(items);
  if (typeof items[0] === 'string') {
    const joined = items.map((each) => `${cString(each, ITEM)}\0`).join('');
    return [c.SQLITE_CARRAY_TEXT, new TextEncoder().encode(joined), []];
  }
  const isReal = (each: unknown): boolean => typeof each === 'number' && !Number.isSafeInteger(each);
  return packNumbers(items, kind?.startsWith('Float') === true || items.some(isReal));
}
