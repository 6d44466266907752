// Strings from the module's memory, and into it.
import type { Heap } from './heap.js';

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();
/** Made on demand, since a Node without ICU has neither. */
let utf16: TextDecoder | undefined;
let windows1252: TextDecoder | undefined;

/** Up to this length, passing the units as arguments is faster than a call into the runtime. */
const LONGEST_LISTED = 64;
const lists = Array.from({ length: LONGEST_LISTED + 1 }, (_, length) => Array.from({ length }, () => 0));

export function readLatin1({ u8, buffer }: Heap, start: number, length: number): string {
  if (length <= LONGEST_LISTED) {
    const list = lists[length];
    for (let i = 0; i < length; i++) list[i] = u8[start + i];
    return String.fromCharCode.apply(null, list);
  }
  if (buffer) return buffer.toString('latin1', start, start + length);
  const bytes = u8.subarray(start, start + length);
  // The web has no decoder for Latin-1. This one differs in some control characters, which it takes beyond U+00FF.
  const text = (windows1252 ??= new TextDecoder('windows-1252')).decode(bytes);
  return /[\u0100-\uffff]/.test(text) ? decodeUtf16(Uint16Array.from(bytes)) : whole(text, length);
}

/** Chromium's decoders give an empty string where theirs would be too long. */
function whole(text: string, length: number): string {
  if (text === '' && length > 0) throw new RangeError('Invalid string length');
  return text;
}

function decodeUtf16(units: Uint16Array): string {
  return whole((utf16 ??= new TextDecoder('utf-16le', { ignoreBOM: true })).decode(units), units.length);
}

export function readUtf16({ u16, buffer }: Heap, start: number, length: number): string {
  const first = start >> 1;
  if (length <= LONGEST_LISTED) {
    const list = lists[length];
    for (let i = 0; i < length; i++) list[i] = u16[first + i];
    return String.fromCharCode.apply(null, list);
  }
  if (buffer) return buffer.toString('utf16le', start, start + 2 * length);
  return decodeUtf16(u16.subarray(first, first + length));
}

export function readUtf8({ u8 }: Heap, start: number, length: number): string {
  return whole(utf8.decode(u8.subarray(start, start + length)), length);
}

export function readCString(heap: Heap, start: number): string {
  return readUtf8(heap, start, heap.u8.indexOf(0, start) - start);
}

/** Writes as much as fits before a terminator, and returns that size. */
export function writeCString({ u8 }: Heap, text: string, start: number, room: number): number {
  const { written } = encoder.encodeInto(text, u8.subarray(start, start + room - 1));
  u8[start + written] = 0;
  return written;
}

export function utf8Size(text: string): number {
  return encoder.encode(text).length;
}
