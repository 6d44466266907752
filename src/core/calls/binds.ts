// Binds a checked value: through the queue when that cannot fail, and otherwise by a call whose result is the engine's.
import { SQLITE_OK } from '../../generated/constants.js';
import { RELEASE } from '../base/access-levels.js';
import { int, lengthOf, type Int64 } from '../base/arguments.js';
import { native } from '../bridge/native.js';
import { LONGEST_QUEUED, putBlob, putDouble, putInteger, putNull, putText } from '../bridge/commands.js';
import { finish } from '../state/result.js';
import type { StatementState } from '../state/statement-state.js';

function canQueue(state: StatementState, index: number): boolean {
  if (!state.isReady() || typeof index !== 'number') return false;
  return index > 0 && index <= state.queueable && (index | 0) === index;
}

/** Binds by a native call, which is given the slot, the index and the value. */
export function bindNow<T>(
  state: StatementState,
  index: number,
  value: T,
  bind: (slot: number, index: number, value: T) => number,
): number {
  state.requireAccess(RELEASE);
  // SQLite subtracts 1 before it checks the range, which overflows for the lowest int.
  const rc = bind(state.slot, Math.max(int(index, 'index'), 0), value);
  if (rc === SQLITE_OK) state.guard?.note(index, value);
  return finish(state.db, rc);
}

export function bindNull(state: StatementState, index: number): number {
  if (!canQueue(state, index)) return bindNow(state, index, null, native.sqlite3_bind_null);
  putNull(state.slot, index);
  return SQLITE_OK;
}

export function bindInteger(state: StatementState, index: number, value: Int64): number {
  if (!canQueue(state, index)) return bindNow(state, index, value, native.sqlite3_bind_int64);
  putInteger(state.slot, index, value);
  return SQLITE_OK;
}

export function bindDouble(state: StatementState, index: number, value: number): number {
  if (!canQueue(state, index)) return bindNow(state, index, value, native.sqlite3_bind_double);
  putDouble(state.slot, index, value);
  return SQLITE_OK;
}

export function bindText(state: StatementState, index: number, text: string): number {
  const fits = text.length <= LONGEST_QUEUED && 3 * text.length <= state.db.lengthLimit;
  if (!fits || !canQueue(state, index)) return bindNow(state, index, text, native.bindText);
  putText(state.slot, index, text);
  return SQLITE_OK;
}

export function bindBlob(state: StatementState, index: number, bytes: Uint8Array): number {
  const size = lengthOf(bytes);
  const fits = size <= LONGEST_QUEUED && size <= state.db.lengthLimit;
  if (!fits || !canQueue(state, index)) return bindNow(state, index, bytes, native.bindBlob);
  putBlob(state.slot, index, bytes, size);
  return SQLITE_OK;
}
