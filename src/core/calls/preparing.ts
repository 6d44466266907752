// What comes before and after the native prepare, whether that blocks or not.
import { CREATED, KIND_STATEMENT, PARAMETERS, READONLY } from '../../generated/layout.js';
import type { ConnectionState } from '../state/connection-state.js';
import { i32, native } from '../bridge/native.js';
import { discardThrown, rethrow } from '../state/result.js';
import { inspectStatement } from '../guards/statement-traits.js';
import { StatementState, type Statement, type Traits } from '../state/statement-state.js';

/** In place of flags: use `sqlite3_prepare_v2`, which every engine has. */
export const NO_FLAGS = -1;

export function checkSql(db: ConnectionState, sql: string): Traits {
  const traits = inspectStatement(db, sql);
  db.requireAccess(traits.access);
  return traits;
}

/** The statement that a prepare has just made, if any. Rethrows what a callback threw, and then leaves none. */
export function takeStatement(db: ConnectionState, sql: string, traits: Traits): Statement | null {
  const slot = i32[CREATED];
  if (slot === 0) return null;
  const state = new StatementState(db, slot, traits, i32[PARAMETERS], i32[READONLY] === 0);
  try {
    rethrow();
  } catch (error) {
    native.release(slot, KIND_STATEMENT);
    discardThrown();
    throw error;
  }
  native.watch(slot, KIND_STATEMENT, state);
  state.mayBeNumbered = state.parameterCount > 0 && /[$:@]\d/.test(sql);
  return state.handle;
}
