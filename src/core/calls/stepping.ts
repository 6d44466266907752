// Keeps a statement's state in step with the engine's.
import { SQLITE_DONE, SQLITE_OK, SQLITE_ROW } from '../../generated/constants.js';
import { CELL_WORDS, COLUMNS, FIRST_CELL, NO_CELL, RC, ROW_OWNER, TARGET } from '../../generated/layout.js';
import { int } from '../base/arguments.js';
import type { Texts } from '../bridge/binding.js';
import { takeTexts } from '../bridge/cells.js';
import { hot, i32, native } from '../bridge/native.js';
import { putReset } from '../bridge/commands.js';
import { FAILED, FINISHED, ON_ROW, READY, type StatementState } from '../state/statement-state.js';

/** Takes in what a native step has left, and returns its code. */
export function afterStep(state: StatementState, texts: Texts): number {
  const rc = i32[RC];
  state.moveTo(rc === SQLITE_ROW ? ON_ROW : rc === SQLITE_DONE ? FINISHED : FAILED);
  takeTexts(texts);
  return rc;
}

/** Resets a statement that may be reset now, and returns the code without recording it. */
export function resetState(state: StatementState): number {
  if (state.phase === FINISHED) {
    putReset(state.slot);
    state.moveTo(READY);
    return SQLITE_OK;
  }
  i32[TARGET] = state.slot;
  hot.reset();
  state.moveTo(READY);
  return i32[RC];
}

/** The cell of a column in shared memory, or NO_CELL. */
export function cellOf(state: StatementState, index: number): number {
  const isThere = i32[ROW_OWNER] === state.slot && typeof index === 'number' && index >>> 0 === index;
  return isThere && index < i32[COLUMNS] ? FIRST_CELL + index * CELL_WORDS : findCell(state, index);
}

function findCell(state: StatementState, index: number): number {
  int(index, 'index');
  state.requireReadable();
  i32[TARGET] = state.slot;
  takeTexts(native.currentRow());
  return index >= 0 && index < i32[COLUMNS] ? FIRST_CELL + index * CELL_WORDS : NO_CELL;
}
