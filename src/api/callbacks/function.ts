// SQL functions written in JavaScript.
import { SQLITE_ANY, SQLITE_BUSY, SQLITE_MISUSE, SQLITE_UTF8 } from '../../generated/constants.js';
import { CONTROL, DATA } from '../../core/base/access-levels.js';
import { callbackOrNull, cString, int } from '../../core/base/arguments.js';
import type { Texts } from '../../core/bridge/binding.js';
import { noPromise } from '../../core/calls/callback-results.js';
import { connectionOf, type Connection, type ConnectionState } from '../../core/state/connection-state.js';
import type { Callee } from '../../core/state/frame.js';
import { PERMIT } from '../../core/base/handle.js';
import { native, unsupported } from '../../core/bridge/native.js';
import { finish } from '../../core/state/result.js';
import { Context, takeArguments, type Group, type Value } from '../../core/state/value-state.js';
import * as layout from '../../generated/layout.js';

/** A scalar function, or the part of an aggregate that takes a row in or out. */
export type FunctionCallback<State = unknown> = (ctx: Context<State>, args: Value[]) => void;

/** The part of an aggregate that gives its result. */
export type ResultCallback<State = unknown> = (ctx: Context<State>) => void;

function scalarCallee(xFunc: FunctionCallback): Callee {
  return {
    allows: DATA,
    run(frame, texts: Texts) {
      frame.kind = 'scalar';
      noPromise(xFunc(new Context(PERMIT, frame), takeArguments(frame, texts)), 'xFunc');
    },
  };
}

function aggregateCallee<State>(
  xStep: FunctionCallback<State>,
  xFinal: ResultCallback<State>,
  xValue = xFinal,
  xInverse = xStep,
): Callee {
  return {
    allows: DATA,
    run(frame, texts: Texts, method: number, group: number) {
      const db = frame.owner;
      if (method === layout.FUNCTION_NEW_GROUP) return db.callbacks.add({ state: undefined } satisfies Group);
      // Over no rows there has been no step, and so there is no group.
      frame.detail = group === 0 ? { state: undefined } : db.callbacks.get(group);
      const ctx = new Context<State>(PERMIT, frame);
      if (method === layout.FUNCTION_FINAL) {
        noPromise(xFinal(ctx), 'xFinal');
        db.callbacks.drop(group);
      } else if (method === layout.FUNCTION_VALUE) {
        noPromise(xValue(ctx), 'xValue');
      } else {
        frame.kind = 'step';
        const args = takeArguments(frame, texts);
        if (method === layout.FUNCTION_STEP) noPromise(xStep(ctx, args), 'xStep');
        else noPromise(xInverse(ctx, args), 'xInverse');
      }
    },
  };
}

/** `callee` is `null` to delete the function, and `undefined` for a set of callbacks that makes none. */
function create(
  db: ConnectionState,
  name: string,
  argumentCount: number,
  flags: number,
  form: number,
  callee: Callee | null | undefined,
): number {
  cString(name, 'name');
  int(argumentCount, 'argumentCount');
  const encoding = int(flags, 'flags') & 7;
  if (encoding > SQLITE_ANY) throw new RangeError('flags holds no valid text encoding');
  if (callee === undefined) return finish(db.engine, SQLITE_MISUSE);

  const id = callee ? db.callbacks.add(callee) : 0;
  const rc = native.createFunction(db.slot, name, argumentCount, encoding ? flags : flags | SQLITE_UTF8, form, id);
  db.callbacks.dropForgotten();
  return rc === SQLITE_BUSY ? finish(db, rc) : finish(db.engine, rc);
}

/**
 * Adds or replaces a scalar function (`xFunc`) or an aggregate (`xStep` and `xFinal`). With no callbacks, it deletes
 * one. `flags` is SQLITE_UTF8 with any of SQLITE_DETERMINISTIC, SQLITE_DIRECTONLY and the like.
 *
 * An aggregate keeps its state in `ctx.state`. If a callback throws, the statement fails and its step rethrows.
 * @see https://sqlite.org/c3ref/create_function.html
 */
export function sqlite3_create_function<State = unknown>(
  db: Connection,
  name: string,
  argumentCount: number,
  flags: number,
  xFunc?: FunctionCallback | null,
  xStep?: FunctionCallback<State> | null,
  xFinal?: ResultCallback<State> | null,
): number {
  const state = connectionOf(db, CONTROL);
  const func = callbackOrNull(xFunc, 'xFunc');
  const step = callbackOrNull(xStep, 'xStep');
  const final = callbackOrNull(xFinal, 'xFinal');
  if (!step && !final) return create(state, name, argumentCount, flags, layout.FORM_SCALAR, func && scalarCallee(func));
  const callee = step && final && !func ? aggregateCallee(step, final) : undefined;
  return create(state, name, argumentCount, flags, layout.FORM_AGGREGATE, callee);
}

/**
 * The same as {@link sqlite3_create_function}, since C's differs only by a destructor.
 * @see https://sqlite.org/c3ref/create_function.html
 */
export const sqlite3_create_function_v2: typeof sqlite3_create_function = sqlite3_create_function;

/**
 * Adds or replaces an aggregate that also works over a window: `xInverse` takes a row out, and `xValue` gives the
 * result so far. Without those two it is a plain aggregate, and with no callbacks it deletes one.
 * @see https://sqlite.org/c3ref/create_function.html
 */
export function sqlite3_create_window_function<State = unknown>(
  db: Connection,
  name: string,
  argumentCount: number,
  flags: number,
  xStep?: FunctionCallback<State> | null,
  xFinal?: ResultCallback<State> | null,
  xValue?: ResultCallback<State> | null,
  xInverse?: FunctionCallback<State> | null,
): number {
  const state = connectionOf(db, CONTROL);
  const { engine } = state;
  if (!engine.has('sqlite3_create_window_function')) throw unsupported(engine, 'sqlite3_create_window_function');
  const value = callbackOrNull(xValue, 'xValue');
  const inverse = callbackOrNull(xInverse, 'xInverse');
  if (!value && !inverse) return sqlite3_create_function(db, name, argumentCount, flags, null, xStep, xFinal);
  const step = callbackOrNull(xStep, 'xStep');
  const final = callbackOrNull(xFinal, 'xFinal');
  const callee = step && final && value && inverse ? aggregateCallee(step, final, value, inverse) : undefined;
  return create(state, name, argumentCount, flags, layout.FORM_WINDOW, callee);
}

/**
 * Makes sure that a function of this name exists, if only as one that fails, for a virtual table to overload.
 * @see https://sqlite.org/c3ref/overload_function.html
 */
export function sqlite3_overload_function(db: Connection, name: string, argumentCount: number): number {
  const { slot, engine } = connectionOf(db, CONTROL);
  const count = int(argumentCount, 'argumentCount');
  // SQLite reads -2 as "any", and asserts that it gets nothing lower.
  if (count < -1) return finish(engine, SQLITE_MISUSE);
  return finish(engine, native.sqlite3_overload_function(slot, cString(name, 'name'), count));
}
