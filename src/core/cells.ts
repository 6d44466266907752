// Reads the rows that native code has left in shared memory. A cell is named by the index of its first word.
import { BLOBS_START, CELL_TEXT, NARROW_TEXTS, TEXTS, WIDE_TEXTS } from '../layout.generated.js';
import type { Texts } from './binding.js';
import { f64, i32, i64, native, u8 } from './native.js';

/** The strings that the cells' texts are slices of. */
export const texts = { narrow: '', wide: '' };

/** Takes the return value of a call that has left rows. */
export function takeTexts(returned: Texts): void {
  if (returned === undefined || returned === null) return;
  if (i32[TEXTS] === WIDE_TEXTS) {
    texts.wide = returned;
  } else {
    texts.narrow = returned;
    if (i32[TEXTS] !== NARROW_TEXTS) texts.wide = native.wideTexts();
  }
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
