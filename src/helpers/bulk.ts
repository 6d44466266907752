// The values of many runs, written as commands for one native call that binds them between those runs.
import { lengthOf } from '../core/base/arguments.js';
import {
  commandSize,
  LONGEST_QUEUED,
  putBlob,
  putDouble,
  putInteger,
  putNull,
  putText,
} from '../core/bridge/commands.js';
import { i32, native } from '../core/bridge/native.js';
import { ENTRY_BYTES, INPUT, QUEUED } from '../generated/layout.js';
import type { BindValue } from './values.js';

/** The room that a value takes in the queue, which is infinite for one that is too long for it. */
export function sizeOf(value: BindValue): number {
  if (typeof value === 'string') return value.length > LONGEST_QUEUED ? Infinity : commandSize(3 * value.length);
  if (typeof value !== 'object' || value === null) return ENTRY_BYTES;
  return lengthOf(value) > LONGEST_QUEUED ? Infinity : commandSize(lengthOf(value));
}

export function put(slot: number, index: number, value: BindValue): void {
  if (typeof value === 'string') putText(slot, index, value);
  else if (typeof value === 'number' && !Number.isSafeInteger(value)) putDouble(slot, index, value);
  else if (value === null) putNull(slot, index);
  else if (typeof value === 'object') putBlob(slot, index, value, lengthOf(value));
  else putInteger(slot, index, typeof value === 'boolean' ? Number(value) : value);
}

/** Makes what `write` puts the INPUT of the next call. It stays out of QUEUED, so that nothing else runs it. */
export function writeInput(write: () => void): void {
  native.flush();
  write();
  i32[INPUT] = i32[QUEUED];
  i32[QUEUED] = 0;
}
