// Writes commands into shared memory, for the next native call to carry out. See native/bridge/layout.h for their form.
//
// Each function writes a whole command before it counts it, so that one cut short by a stack overflow is never seen.
import * as layout from '../../generated/layout.js';
import type { Int64 } from '../base/arguments.js';
import { writeText } from './utf8.js';
import { f64, i32, i64, native, u8 } from './native.js';

/** Longer texts and blobs go to the engine in a call of their own, which spares them a copy. */
export const LONGEST_QUEUED = 2048;

/** The room that a command takes with this many bytes of text or blob. */
export function commandSize(bytes: number): number {
  return (bytes + 2 * layout.ENTRY_BYTES - 1) & -layout.ENTRY_BYTES;
}

/** Starts a command, and returns the index of its first word. */
function begin(kind: number, slot: number, index: number, size: number): number {
  if (i32[layout.QUEUED] + size > layout.QUEUE_BYTES) native.flush();
  const word = (layout.QUEUE_START + i32[layout.QUEUED]) >> 2;
  i32[word] = kind | (index << layout.INDEX_SHIFT);
  i32[word + 1] = slot;
  return word;
}

export function putReset(slot: number): void {
  begin(layout.RESET, slot, 0, layout.ENTRY_BYTES);
  i32[layout.QUEUED] += layout.ENTRY_BYTES;
}

export function putNull(slot: number, index: number): void {
  begin(layout.PUT_NULL, slot, index, layout.ENTRY_BYTES);
  i32[layout.QUEUED] += layout.ENTRY_BYTES;
}

export function putInteger(slot: number, index: number, value: Int64): void {
  const word = begin(layout.PUT_INTEGER, slot, index, layout.ENTRY_BYTES);
  if (typeof value === 'bigint') {
    i64[(word >> 1) + 1] = value;
  } else {
    const low = value | 0;
    i32[word + 2] = low;
    i32[word + 3] = low === value ? low >> 31 : Math.floor(value / 2 ** 32);
  }
  i32[layout.QUEUED] += layout.ENTRY_BYTES;
}

export function putDouble(slot: number, index: number, value: number): void {
  f64[(begin(layout.PUT_DOUBLE, slot, index, layout.ENTRY_BYTES) >> 1) + 1] = value;
  i32[layout.QUEUED] += layout.ENTRY_BYTES;
}

export function putText(slot: number, index: number, text: string): void {
  // A unit takes at most three bytes.
  const word = begin(layout.PUT_TEXT, slot, index, commandSize(3 * text.length));
  const size = writeText(text, word + layout.ENTRY_BYTES / 4);
  i32[word + 2] = size;
  i32[layout.QUEUED] += commandSize(size);
}

export function putBlob(slot: number, index: number, bytes: Uint8Array, size: number): void {
  const word = begin(layout.PUT_BLOB, slot, index, commandSize(size));
  i32[word + 2] = size;
  u8.set(bytes, 4 * word + layout.ENTRY_BYTES);
  i32[layout.QUEUED] += commandSize(size);
}
