// Reads the rows that native code has left in shared memory. A cell is named by the index of its first word.
import { BLOBS_START, CELL_TEXT, NARROW_TEXTS, TEXTS, WIDE_TEXTS } from '../../generated/layout.js';
import type { Texts } from './binding.js';
import { f64, i32, i64, native, u8 } from './native.js';

/** The strings that the cells' texts are slices of. */
export const texts = { narrow: '', wide: '' };

/** Takes the return value of a call that has left rows. */
export function takeTexts(returned: Texts): void {
  if (returned !== undefined && returned !== null) texts.narrow = takeWideTexts(returned);
}

/**
 * The same, but returns the narrow texts without storing them. The collector has to be told of each store of a new
 * string in an old object, which a single row would notice.
 */
export function takeWideTexts(returned: Texts): string {
  const kinds = i32[TEXTS];
  if (kinds === NARROW_TEXTS) return returned as string;
  if (kinds === 0) return '';
  texts.wide = kinds === WIDE_TEXTS ? (returned as string) : native.wideTexts();
  return kinds === WIDE_TEXTS ? '' : (returned as string);
}

/** The text of a CELL_TEXT or CELL_WIDE_TEXT. */
export function textAt(cell: number): string {
  return (i32[cell] === CELL_TEXT ? texts.narrow : texts.wide).slice(i32[cell + 2], i32[cell + 3]);
}

export function blobAt(cell: number): Uint8Array<ArrayBuffer> {
  return u8.slice(BLOBS_START + i32[cell + 2], BLOBS_START + i32[cell + 3]);
}

export function doubleAt(cell: number): number {
  return f64[(cell >> 1) + 1];
}

export function bigintAt(cell: number): bigint {
  return i64[(cell >> 1) + 1];
}

/** An integer as the nearest number. */
export function numberAt(cell: number): number {
  const low = i32[cell + 2];
  const high = i32[cell + 3];
  return high === low >> 31 ? low : high * 2 ** 32 + (low >>> 0);
}

/** An integer as a number where that is exact. */
export function integerAt(cell: number): number | bigint {
  const number = numberAt(cell);
  return Number.isSafeInteger(number) ? number : bigintAt(cell);
}

/** {@link numberAt} for a 64-bit field of the header. */
export function numberField(field: number): number {
  return numberAt(field - 2);
}

/** {@link integerAt} for a 64-bit field of the header. */
export function integerField(field: number): number | bigint {
  return integerAt(field - 2);
}
