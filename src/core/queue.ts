// Writes commands into shared memory, for the next native call to carry out. See native/layout.h for their form.
//
// Each function writes a whole command before it counts it, so that one cut short by a stack overflow is never seen.
import {
  ENTRY_BYTES,
  INDEX_SHIFT,
  PUT_BLOB,
  PUT_DOUBLE,
  PUT_INTEGER,
  PUT_NULL,
  PUT_TEXT,
  QUEUE_BYTES,
  QUEUE_START,
  QUEUED,
  RESET,
} from '../layout.generated.js';
import type { Int64 } from './arguments.js';
import { f64, i32, i64, native, u8 } from './native.js';

/** Longer texts and blobs go to the engine in a call of their own, which spares them a copy. */
export const LONGEST_QUEUED = 2048;

/** Up to this length, a loop encodes a text faster than a call into the runtime. */
export const LONGEST_LOOPED = 32;

const buffer = process.getBuiltinModule('node:buffer').Buffer.from(native.memory);

/** The room that a command takes with this many bytes of text or blob. */
export function commandSize(bytes: number): number {
  return (bytes + 2 * ENTRY_BYTES - 1) & -ENTRY_BYTES;
}

/** Starts a command, and returns the index of its first word. */
function begin(kind: number, slot: number, index: number, size: number): number {
  if (i32[QUEUED] + size > QUEUE_BYTES) native.flush();
  const word = (QUEUE_START + i32[QUEUED]) >> 2;
  i32[word] = kind | (index << INDEX_SHIFT);
  i32[word + 1] = slot;
  return word;
}

export function putReset(slot: number): void {
  begin(RESET, slot, 0, ENTRY_BYTES);
  i32[QUEUED] += ENTRY_BYTES;
}

export function putNull(slot: number, index: number): void {
  begin(PUT_NULL, slot, index, ENTRY_BYTES);
  i32[QUEUED] += ENTRY_BYTES;
}

export function putInteger(slot: number, index: number, value: Int64): void {
  const word = begin(PUT_INTEGER, slot, index, ENTRY_BYTES);
  if (typeof value === 'bigint') {
    i64[(word >> 1) + 1] = value;
  } else {
    const low = value | 0;
    i32[word + 2] = low;
    i32[word + 3] = low === value ? low >> 31 : Math.floor(value / 2 ** 32);
  }
  i32[QUEUED] += ENTRY_BYTES;
}

export function putDouble(slot: number, index: number, value: number): void {
  f64[(begin(PUT_DOUBLE, slot, index, ENTRY_BYTES) >> 1) + 1] = value;
  i32[QUEUED] += ENTRY_BYTES;
}

/** Writes a text from a word on, four units at a time, and returns whether that was right: whether it is ASCII. */
function writeAscii(text: string, word: number): boolean {
  const { length } = text;
  let seen = 0;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    const a = text.charCodeAt(i);
    const b = text.charCodeAt(i + 1);
    const c = text.charCodeAt(i + 2);
    const d = text.charCodeAt(i + 3);
    seen |= a | b | c | d;
    if (seen >= 0x80) return false;
    i32[word + (i >> 2)] = a | (b << 8) | (c << 16) | (d << 24);
  }
  for (; i < length; i++) seen |= u8[4 * word + i] = text.charCodeAt(i);
  return seen < 0x80;
}

export function putText(slot: number, index: number, text: string): void {
  // A unit takes at most three bytes.
  const word = begin(PUT_TEXT, slot, index, commandSize(3 * text.length));
  const start = word + ENTRY_BYTES / 4;
  const size = text.length <= LONGEST_LOOPED && writeAscii(text, start) ? text.length : buffer.write(text, 4 * start);
  i32[word + 2] = size;
  i32[QUEUED] += commandSize(size);
}

export function putBlob(slot: number, index: number, bytes: Uint8Array, size: number): void {
  const word = begin(PUT_BLOB, slot, index, commandSize(size));
  i32[word + 2] = size;
  u8.set(bytes, 4 * word + ENTRY_BYTES);
  i32[QUEUED] += commandSize(size);
}

/** Queues a 32-bit integer, a fraction or a short ASCII text in few steps, and returns false for anything else. */
export function putCommon(slot: number, index: number, value: unknown): boolean {
  const used = i32[QUEUED];
  if (used > QUEUE_BYTES - ENTRY_BYTES - LONGEST_LOOPED) return false;
  const word = (QUEUE_START + used) >> 2;
  let kind = PUT_INTEGER;
  let size = ENTRY_BYTES;
  if (typeof value === 'string') {
    if (value.length > LONGEST_LOOPED || !writeAscii(value, word + ENTRY_BYTES / 4)) return false;
    kind = PUT_TEXT;
    size = commandSize((i32[word + 2] = value.length));
  } else if (typeof value !== 'number') {
    return false;
  } else if ((value | 0) === value) {
    i32[word + 2] = value;
    i32[word + 3] = value >> 31;
  } else {
    if (Math.floor(value) === value) return false;
    kind = PUT_DOUBLE;
    f64[(word >> 1) + 1] = value;
  }
  i32[word] = kind | (index << INDEX_SHIFT);
  i32[word + 1] = slot;
  i32[QUEUED] = used + size;
  return true;
}
