// The way out of every native call: rethrow what a callback threw, and record a failure while its details are there.
//
// A connection's error cannot be read later, when `check` is called. Many calls fail without setting it, and it then
// says "not an error" or, worse, describes an earlier failure with the same code.
import { SQLITE_DONE, SQLITE_MOVED, SQLITE_NOMEM, SQLITE_ROW } from '../../generated/constants.js';
import { SqliteError } from '../base/errors.js';
import { THROWN } from '../../generated/layout.js';
import type { ConnectionState } from './connection-state.js';
import { newFailure, toError, type Failure } from './failure.js';
import { explain } from './hints.js';
import { i32, native } from '../bridge/native.js';
import { EngineState } from './providers.js';
import { redactMessage } from '../parse/redact.js';

declare const success: unique symbol;

/** A result code with its call's out-parameters. They may be `null` until {@link check} has passed the result. */
export type Result<Fields> = { rc: number } & { [Name in keyof Fields]: Fields[Name] | null } & {
  /** Only in the type. */
  readonly [success]?: Fields;
};

/** What {@link check} makes of a result. */
export type Checked<R> = R extends { readonly [success]?: infer Fields }
  ? unknown extends Fields
    ? R
    : { rc: number } & Fields
  : R;

export function isFailure(rc: number): boolean {
  return (rc & 0xff) !== 0 && rc !== SQLITE_ROW && rc !== SQLITE_DONE;
}

/** Whether a callback may give this code to SQLite as a failure. */
export function isErrorCode(code: number): boolean {
  return code > 0 && (code & 0xff) !== 0 && (code & 0xff) <= SQLITE_MOVED;
}

const foreign = new WeakSet<object>();

/** Marks what the application's own code has thrown, which is passed on untouched. */
export function markForeign(thrown: unknown): unknown {
  if (typeof thrown === 'object' && thrown !== null) foreign.add(thrown);
  return thrown;
}

export function isForeign(error: object): boolean {
  return foreign.has(error);
}

/** Taking the exception ends a veto, which rolls back the transaction of `db`. */
export function rethrow(db?: ConnectionState): void {
  if (i32[THROWN] === 0) return;
  const box = native.takeThrown();
  db?.noteRollback();
  throw box ? markForeign(box.thrown) : new SqliteError('A callback failed, and its error was lost', SQLITE_NOMEM);
}

/** For a call that is cleaning up after another error, which is the one to report. */
export function discardThrown(db?: ConnectionState): void {
  if (i32[THROWN] !== 0) native.takeThrown();
  db?.noteRollback();
}

function record(db: ConnectionState, rc: number, sql?: string): Failure {
  const failure = (db.failure = newFailure(rc, db.engine));
  const [code, message, offset] = native.errorOf(db.slot);
  db.noteRollback(failure);
  if ((code & 0xff) !== (rc & 0xff)) return failure;
  failure.code = code;
  failure.message = redactMessage(message, sql, offset);
  if (failure.message !== message) failure.unredacted = message;
  if (offset >= 0) failure.offset = offset;
  Object.assign(failure, explain(db, code, message));
  // An explanation may read the file, and so call a VFS.
  discardThrown();
  return failure;
}

/** The last failure of a call that set no connection's error. */
let lastEngineFailure: Failure | undefined;

/** The newest failure that can be the one which returned `rc`. */
export function failureOf(rc: number, db: ConnectionState | undefined): Failure {
  const own = db?.failure?.rc === rc ? db.failure : undefined;
  const bare = lastEngineFailure?.rc === rc && lastEngineFailure.serial > (own?.serial ?? 0);
  return own && !bare ? own : newFailure(rc, db?.engine);
}

/** The failure behind each result object. */
export const failures = new WeakMap<object, Failure>();

/**
 * Ends a call whose outcome is a result code, or an object with `rc` and out-parameters.
 * @param source The connection, if the call sets its error when it fails. Otherwise the engine.
 * @param text For a connection, the SQL that the call was compiling. For an engine, the message that the call gave.
 */
export function finish<Outcome extends number | { rc: number }>(
  source: ConnectionState | EngineState,
  outcome: Outcome,
  text?: string | null,
): Outcome {
  if (i32[THROWN] !== 0) rethrow(source instanceof EngineState ? undefined : source);
  const rc = typeof outcome === 'number' ? outcome : outcome.rc;
  if (!isFailure(rc)) return outcome;
  const failure =
    source instanceof EngineState
      ? (lastEngineFailure = { ...newFailure(rc, source), message: text ?? undefined })
      : record(source, rc, text ?? undefined);
  if (typeof outcome === 'object') failures.set(outcome, failure);
  return outcome;
}

/** {@link finish} for a helper, which throws a failure. */
export function finishOrThrow(db: ConnectionState, rc: number, sql?: string): void {
  if (isFailure(finish(db, rc, sql))) throw toError(db.failure as Failure);
}

/** Ends a call that has no result code, but may have run a callback. */
export function afterCallbacks<T>(value: T): T {
  rethrow();
  return value;
}
