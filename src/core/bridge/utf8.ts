// Writes strings into shared memory as UTF-8.
import { utf8Writer } from '#host';
import { i32, native, u8 } from './native.js';

/** Up to this length, a loop encodes a text faster than a call into the runtime. */
const LONGEST_LOOPED = 24;

const writeLong = utf8Writer(native.memory);

/** Writes any text from a byte on, and returns its size. A lone surrogate becomes U+FFFD. */
function writeUtf8(text: string, start: number): number {
  let at = start;
  for (let i = 0; i < text.length; i++) {
    let point = text.charCodeAt(i);
    if (point < 0x80) {
      u8[at++] = point;
      continue;
    }
    if ((point & 0xf800) === 0xd800) {
      point = text.codePointAt(i) as number;
      if (point <= 0xffff) point = 0xfffd;
    }
    if (point < 0x800) {
      u8[at++] = 0xc0 | (point >> 6);
    } else {
      if (point <= 0xffff) {
        u8[at++] = 0xe0 | (point >> 12);
      } else {
        i++;
        u8[at++] = 0xf0 | (point >> 18);
        u8[at++] = 0x80 | ((point >> 12) & 0x3f);
      }
      u8[at++] = 0x80 | ((point >> 6) & 0x3f);
    }
    u8[at++] = 0x80 | (point & 0x3f);
  }
  return at - start;
}

/** Writes a text from a word on, and returns its size: at most three bytes for each unit. */
export function writeText(text: string, word: number): number {
  const { length } = text;
  if (length > LONGEST_LOOPED) return writeLong(text, 4 * word);
  // Four units at a time, as if they were ASCII, and again with care if they turn out not to be.
  let seen = 0;
  let at = word;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    const a = text.charCodeAt(i);
    const b = text.charCodeAt(i + 1);
    const c = text.charCodeAt(i + 2);
    const d = text.charCodeAt(i + 3);
    seen |= a | b | c | d;
    if (seen >= 0x80) return writeUtf8(text, 4 * word);
    i32[at++] = a | (b << 8) | (c << 16) | (d << 24);
  }
  let rest = 0;
  for (let j = length - 1; j >= i; j--) {
    const unit = text.charCodeAt(j);
    seen |= unit;
    rest = (rest << 8) | unit;
  }
  if (i < length) i32[at] = rest;
  return seen < 0x80 ? length : writeUtf8(text, 4 * word);
}
