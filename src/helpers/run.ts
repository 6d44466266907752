// The start and the end that all helpers share, blocking or not.
import { resetState } from '../core/calls/stepping.js';
import { SQLITE_DONE, SQLITE_ROW } from '../generated/constants.js';
import { RELEASE } from '../core/base/access-levels.js';
import type { Texts } from '../core/bridge/binding.js';
import { takeWideTexts } from '../core/bridge/cells.js';
import { i32, misuse, native } from '../core/bridge/native.js';
import { discardThrown, finishOrThrow } from '../core/state/result.js';
import { FAILED, FINALIZED, ON_ROW, READY, type StatementState } from '../core/state/statement-state.js';
import { CELL_WORDS, COLUMNS, FIRST_CELL, INPUT, RC, ROWS, TARGET, THROWN } from '../generated/layout.js';
import { builderFor } from './rows.js';
import { bindAll } from './values.js';

function makeReady(state: StatementState): void {
  state.requireAccess(state.traits.access);
  if (state.phase === READY) return;
  if (state.phase === ON_ROW || (state.phase === FAILED && native.sqlite3_stmt_busy(state.slot))) {
    throw misuse('The statement is still running. Finish its rows or reset it first', state.engine);
  }
  // Its last failure has already been reported.
  resetState(state);
  discardThrown(state.db);
}

/** Makes a statement ready to run with these values, or with its current ones. */
export function begin(state: StatementState, values: unknown): void {
  if (!state.isReady()) makeReady(state);
  if (values !== undefined) bindAll(state, values);
  // Again, since a getter among the values can have done anything.
  if (state.isReady()) return;
  makeReady(state);
  state.requireSteppable();
}

/** Writes the input of a fetch. `extent` is one of FETCH_*. */
export function setFetchInput(state: StatementState, extent: number): void {
  i32[TARGET] = state.slot;
  i32[INPUT] = extent;
}

/** Takes in what a fetch or an execute has left. Throws if it failed, and returns whether there are more rows. */
export function afterRun(state: StatementState): boolean {
  const rc = i32[RC];
  state.moveTo(rc === SQLITE_ROW ? ON_ROW : READY);
  if (i32[THROWN] !== 0 || (rc !== SQLITE_DONE && rc !== SQLITE_ROW)) finishOrThrow(state.db, rc);
  return rc === SQLITE_ROW;
}

/** The one row that a fetch has left, or `undefined`. */
export function takeRow(state: StatementState, texts: Texts, format: number): unknown {
  if (i32[ROWS] === 0) return undefined;
  const narrow = takeWideTexts(texts);
  return builderFor(state, format).one(FIRST_CELL, narrow, state, format);
}

/** A slice of this has its full size at once, as `new Array(size)` has, but no holes to slow its readers. */
const nulls: unknown[] = [];

/** The rows that a fetch has left. */
export function takeRows(state: StatementState, texts: Texts, format: number): unknown[] {
  const count = i32[ROWS];
  if (count === 0) return [];
  while (nulls.length < count) nulls.push(null);
  const rows = nulls.slice(0, count);
  const narrow = takeWideTexts(texts);
  builderFor(state, format).many(rows, narrow, state, format);
  return rows;
}

/** Appends the rows that a fetch has left, one by one, so that those before a cell that cannot be read are kept. */
export function appendRows(state: StatementState, texts: Texts, format: number, rows: unknown[]): void {
  const count = i32[ROWS];
  if (count === 0) return;
  const narrow = takeWideTexts(texts);
  const builder = builderFor(state, format);
  const stride = i32[COLUMNS] * CELL_WORDS;
  for (let i = 0; i < count; i++) rows.push(builder.one(FIRST_CELL + i * stride, narrow, state, format));
}

/** One array of the rows of all batches. */
export function joinBatches(batches: unknown[][]): unknown[] {
  // A call takes only so many arguments.
  const most = 10_000;
  let rows = batches[0];
  for (let i = 1; i < batches.length; i += most) rows = rows.concat(...batches.slice(i, i + most));
  return rows;
}

/**
 * A write with RETURNING has computed all its rows by the first, so running it to its end does no more than a reset
 * should. But an older engine in defensive mode fails the reset, and rolls back, if a virtual table has writes pending.
 */
function runToEnd(state: StatementState): number {
  i32[TARGET] = state.slot;
  native.execute();
  state.moveTo(READY);
  return i32[RC];
}

function leave(state: StatementState): number {
  return state.changesRows && state.phase === ON_ROW ? runToEnd(state) : resetState(state);
}

/** Resets a statement that a helper leaves before its end, and throws the error that only this reveals. */
export function finishEarly(state: StatementState): void {
  state.requireAccess(RELEASE);
  finishOrThrow(state.db, leave(state));
}

/** Resets a statement on the way out of a helper that has failed, and returns that helper's error. */
export function abandon(state: StatementState, error: unknown): unknown {
  if (state.phase !== FINALIZED) leave(state);
  discardThrown(state.db);
  return error;
}
