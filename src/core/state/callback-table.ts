// The way from native code to a user's callback, and the checks of what that returns.
//
// Native code holds no callback. It holds a number in the connection's list, so a callback that refers to its own
// connection is an ordinary cycle, which the collector can free.
import { CALLEE, FIRST_FREE_CALLEE, FRAME } from '../../generated/layout.js';
import { describe, int } from '../base/arguments.js';
import type { ConnectionState } from './connection-state.js';
import { Frame, type Callee } from './frame.js';
import { i32, native } from '../bridge/native.js';
import { isErrorCode } from './result.js';

function attach(db: ConnectionState): void {
  const outermost = new Frame(db);
  const dispatcher = (a: never, b: never, c: never, d: never, e: never, f: never): unknown => {
    const callee = db.callees[i32[CALLEE]] as Callee;
    const slot = i32[FRAME];
    const frame = db.frame === undefined ? outermost : new Frame(db);
    if (db.asyncContext !== undefined)
      return db.asyncContext.runInAsyncScope(frame.run.bind(frame, slot, callee, a, b, c, d, e, f));
    return frame.run(slot, callee, a, b, c, d, e, f);
  };
  native.attach(db.slot, dispatcher);
  while (db.callees.length < FIRST_FREE_CALLEE) db.callees.push(undefined);
  db.dispatcher = dispatcher;
}

/**
 * Sets one of the HOOK_* callees.
 * @internal
 */
export function keepHook(db: ConnectionState, hook: number, callee: Callee | undefined): void {
  if (!db.dispatcher) attach(db);
  db.callees[hook] = callee;
}

/**
 * Gives a number to something that native code will refer to.
 * @internal
 */
export function keep(db: ConnectionState, callee: unknown): number {
  if (!db.dispatcher) attach(db);
  if (db.freeCallees.length === 0) dropForgotten(db);
  const id = db.freeCallees.pop() ?? db.callees.length;
  db.callees[id] = callee;
  return id;
}

/** @internal */
export function drop(db: ConnectionState, id: number): void {
  if (id === 0) return;
  db.callees[id] = undefined;
  db.freeCallees.push(id);
}

/**
 * Drops what SQLite has let go of since the last look.
 * @internal
 */
export function dropForgotten(db: ConnectionState): void {
  for (const id of native.takeForgotten(db.slot)) drop(db, id);
}

/** Checks the result of a callback whose result does not count. */
export function noPromise(returned: unknown, name: string): void {
  if (returned === undefined || typeof (returned as Partial<PromiseLike<unknown>> | null)?.then !== 'function') return;
  // The rest of an async function will probably fail, and this error has already said why.
  (returned as PromiseLike<unknown>).then(undefined, () => {});
  throw new TypeError(`${name} returned a promise, but SQLite cannot wait: callbacks must be synchronous`);
}

export function wrongResult(returned: unknown, name: string, expected: string): TypeError {
  noPromise(returned, name);
  return new TypeError(`${name} must return ${expected}, not ${describe(returned)}`);
}

export function intResult(returned: unknown, name: string): number {
  if (typeof returned !== 'number') throw wrongResult(returned, name, 'a number');
  return int(returned, `The result of ${name}`);
}

/** A callback's answer to a question: as in C, zero is no. */
export type Truth = number | boolean;

export function truthResult(returned: unknown, name: string): number {
  return typeof returned === 'boolean' ? Number(returned) : Number(intResult(returned, name) !== 0);
}

/** The answer of a callback that may stop something. No answer lets it go on. */
export function stopResult(returned: unknown, name: string): number {
  return returned === undefined ? 0 : truthResult(returned, name);
}

/** A result code, where none means SQLITE_OK. */
export function codeResult(returned: unknown, name: string): number {
  const code = returned === undefined ? 0 : intResult(returned, name);
  if (code !== 0 && !isErrorCode(code)) throw new RangeError(`${name} must return SQLITE_OK or an error code`);
  return code;
}
