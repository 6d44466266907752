// The loop that binds a list of values, which is most of what an insert costs beyond SQLite's own work.
//
// It writes the commonest commands itself, in the form that commands.ts gives them: together, the functions there are more
// than the compiler inlines.
import * as layout from '../../generated/layout.js';
import { writeText } from '../bridge/utf8.js';
import { f64, i32 } from '../bridge/native.js';
import { commandSize } from '../bridge/commands.js';
import type { StatementState } from '../state/statement-state.js';

const LONGEST_TEXT = 256;
const MOST_USED = layout.QUEUE_BYTES - commandSize(3 * LONGEST_TEXT);

/** Binds 32-bit integers, fractions, short texts and nulls, and gives every other value to `bindOther`. */
export function bindList(
  state: StatementState,
  list: readonly unknown[],
  bindOther: (state: StatementState, index: number, value: unknown) => void,
): void {
  const { db, slot, parameterCount } = state;
  const isPlain = state.queueable === parameterCount && db.lengthLimit >= 3 * LONGEST_TEXT;
  for (let index = 1; index <= parameterCount; index++) {
    // First, since a getter can do anything.
    const value = list[index - 1];
    const used = i32[layout.QUEUED];
    const word = (layout.QUEUE_START + used) >> 2;
    let kind = 0;
    let size = layout.ENTRY_BYTES;
    if (isPlain && state.isReady() && used <= MOST_USED) {
      if (typeof value === 'string') {
        if (value.length <= LONGEST_TEXT) {
          kind = layout.PUT_TEXT;
          size = commandSize((i32[word + 2] = writeText(value, word + layout.ENTRY_BYTES / 4)));
        }
      } else if (typeof value !== 'number') {
        if (value === null) kind = layout.PUT_NULL;
      } else if ((value | 0) === value) {
        kind = layout.PUT_INTEGER;
        i32[word + 2] = value;
        i32[word + 3] = value >> 31;
      } else if (Math.floor(value) !== value) {
        kind = layout.PUT_DOUBLE;
        f64[(word >> 1) + 1] = value;
      }
    }
    if (kind === 0) {
      bindOther(state, index, value);
    } else {
      i32[word] = kind | (index << layout.INDEX_SHIFT);
      i32[word + 1] = slot;
      i32[layout.QUEUED] = used + size;
    }
  }
}
