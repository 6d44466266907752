import { CONTROL, DATA } from '../../core/base/access-levels.js';
import { callbackOrNull, cString } from '../../core/base/arguments.js';
import { stopResult, type Truth } from '../../core/calls/callback-results.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import { toError } from '../../core/state/failure.js';
import type { Callee } from '../../core/state/frame.js';
import { native } from '../../core/bridge/native.js';
import { failures, finish } from '../../core/state/result.js';
import { checkScript } from '../../core/calls/script.js';

/** Gets each row as text. A non-zero result stops the script with SQLITE_ABORT. */
export type ExecCallback = (values: (string | null)[], names: string[]) => Truth | void;

function calleeFor(callback: ExecCallback): Callee {
  // The copies are arrays of the caller's vm context.
  return {
    allows: CONTROL,
    run: (_, values: (string | null)[], names: string[]) =>
      stopResult(callback([...values], [...names]), 'The callback of sqlite3_exec'),
  };
}

/**
 * Runs the statements of a script in turn, up to the first that fails.
 * If any of them holds a key that the engine would ignore, it throws and runs none.
 * @see https://sqlite.org/c3ref/exec.html
 */
export function sqlite3_exec(
  db: Connection,
  sql: string,
  callback?: ExecCallback | null,
): { rc: number; errmsg: string | null } {
  const state = connectionOf(db, DATA);
  const onRow = callbackOrNull(callback, 'callback');
  const guards = checkScript(state, cString(sql, 'sql'));

  const callee = onRow ? state.callbacks.add(calleeFor(onRow)) : 0;
  const outcome = { rc: 0, errmsg: null as string | null };
  try {
    outcome.rc = native.exec(state.slot, sql, callee, guards);
  } finally {
    state.callbacks.drop(callee);
  }
  const failure = failures.get(finish(state, outcome, sql));
  if (failure) outcome.errmsg = failure.message ?? toError(failure).message;
  return outcome;
}
