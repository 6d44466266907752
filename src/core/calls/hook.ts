// Setting the callbacks of which a connection has one each.
import { EXCLUSIVE } from '../base/access-levels.js';
import { callbackOrNull } from '../base/arguments.js';
import { connectionOf, stateOfConnection, type Connection } from '../state/connection-state.js';
import type { Callee } from '../state/frame.js';
import { native } from '../bridge/native.js';

interface Hook<F> extends Callee {
  readonly callback: F;
}

/** Sets or clears a hook whose setter returns a result code. */
export function setHook<F>(
  db: Connection,
  hook: number,
  callback: F | null | undefined,
  calleeFor: (callback: F) => Callee,
  argument = 0,
): number {
  const state = connectionOf(db, EXCLUSIVE);
  const given = callbackOrNull(callback, 'callback');
  const answer = native.setHook(state.slot, hook, given !== null, argument);
  state.callbacks.setHook(hook, given ? ({ ...calleeFor(given), callback: given } as Hook<F>) : undefined);
  return answer;
}

/** Sets or clears a hook whose setter returns the previous one. */
export function swapHook<F>(
  db: Connection,
  hook: number,
  callback: F | null | undefined,
  calleeFor: (callback: F) => Callee,
): F | null {
  const previous = stateOfConnection(db).callbacks.get(hook) as Hook<F> | undefined;
  // SQLite may have replaced it since, as PRAGMA wal_autocheckpoint does the WAL hook.
  const wasStillSet = setHook(db, hook, callback, calleeFor) !== 0;
  return wasStillSet && previous ? previous.callback : null;
}
