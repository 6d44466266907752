// Stepping and resetting: the only calls of a loop over rows that enter native code.
import { RELEASE } from '../../core/base/access-levels.js';
import { hot, i32 } from '../../core/bridge/native.js';
import { finish } from '../../core/state/result.js';
import { FAILED, stateOfStatement, type Statement } from '../../core/state/statement-state.js';
import { afterStep, resetState } from '../../core/calls/stepping.js';
import { TARGET, THROWN } from '../../generated/layout.js';

/**
 * Runs a statement to its next row (SQLITE_ROW) or its end (SQLITE_DONE). Rethrows what a callback threw.
 * @see https://sqlite.org/c3ref/step.html
 */
export function sqlite3_step(stmt: Statement): number {
  const state = stateOfStatement(stmt);
  if (state.isGated()) state.requireSteppable();
  i32[TARGET] = state.slot;
  const rc = afterStep(state, hot.step());
  return i32[THROWN] === 0 && state.phase !== FAILED ? rc : finish(state.db, rc);
}

/**
 * Makes a statement ready to run again, with the same bindings. Returns the code of its last step if that failed.
 * @see https://sqlite.org/c3ref/reset.html
 */
export function sqlite3_reset(stmt: Statement): number {
  const state = stateOfStatement(stmt);
  state.requireAccess(RELEASE);
  const rc = resetState(state);
  return (rc | i32[THROWN]) === 0 ? rc : finish(state.db, rc);
}
