// The way out of every native call: rethrow what a callback threw, and record a failure while its details are there.
//
// A connection's error cannot be read later, when `check` is called. Many calls fail without setting it, and it then
// says "not an error" or, worse, describes an earlier failure with the same code.
import { SQLITE_DONE, SQLITE_MOVED, SQLITE_NOMEM, SQLITE_ROW } from '../../generated/constants.js';
import { SqliteError } from '../base/errors.js';
import { THROWN } from '../../generated/layout.js';
import type { ConnectionState } from './connection-state.js';
import { newFailure, toError, type Failure } from './failure.js';
import { i32, native } from '../bridge/native.js';
import type { EngineState } from './providers.js';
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

/** @internal */
export function isFailure(rc: number): boolean {
  return (rc & 0xff) !== 0 && rc !== SQLITE_ROW && rc !== SQLITE_DONE;
}

/**
 * Whether a callback may give this code to SQLite as a failure.
 * @internal
 */
export function isErrorCode(code: number): boolean {
  return code > 0 && (code & 0xff) !== 0 && (code & 0xff) <= SQLITE_MOVED;
}

/** @internal */
export function rethrow(): void {
  if (i32[THROWN] === 0) return;
  const box = native.takeThrown();
  throw box ? box.thrown : new SqliteError('A callback failed, and its error was lost', SQLITE_NOMEM);
}

/**
 * For a call that is cleaning up after another error, which is the one to report.
 * @internal
 */
export function discardThrown(): void {
  if (i32[THROWN] !== 0) native.takeThrown();
}

function record(db: ConnectionState, rc: number, sql?: string): Failure {
  const failure = (db.failure = newFailure(rc, db.engine));
  const [code, message, offset] = native.errorOf(db.slot);
  if ((code & 0xff) !== (rc & 0xff)) return failure;
  failure.code = code;
  failure.message = redactMessage(message, sql, offset);
  if (failure.message !== message) failure.unredacted = message;
  if (offset >= 0) failure.offset = offset;
  return failure;
}

/**
 * Ends a call that sets its connection's error when it fails. `sql` is what it was compiling.
 * @internal
 */
export function result(db: ConnectionState, rc: number, sql?: string): number {
  rethrow();
  if (isFailure(rc)) record(db, rc, sql);
  return rc;
}

/**
 * The same, for a helper.
 * @internal
 */
export function resultOrThrow(db: ConnectionState, rc: number, sql?: string): void {
  rethrow();
  if (isFailure(rc)) throw toError(record(db, rc, sql));
}

/**
 * The last failure of a call that set no connection's error.
 * @internal
 */
export let lastBareFailure: Failure | undefined;

/**
 * Ends a call that does not set a connection's error. Some give a message of their own.
 * @internal
 */
export function bareResult(engine: EngineState, rc: number, message?: string | null): number {
  rethrow();
  if (isFailure(rc)) lastBareFailure = { ...newFailure(rc, engine), message: message ?? undefined };
  return rc;
}

/**
 * The failure behind each result object.
 * @internal
 */
export const failures = new WeakMap<object, Failure>();

/**
 * {@link result} for a call with out-parameters.
 * @internal
 */
export function resultWith<R extends { rc: number }>(db: ConnectionState, fields: R, sql?: string): R {
  rethrow();
  if (isFailure(fields.rc)) failures.set(fields, record(db, fields.rc, sql));
  return fields;
}

/**
 * {@link bareResult} for a call with out-parameters.
 * @internal
 */
export function bareResultWith<R extends { rc: number }>(engine: EngineState, fields: R, message?: string | null): R {
  if (isFailure(bareResult(engine, fields.rc, message))) failures.set(fields, lastBareFailure as Failure);
  return fields;
}

/**
 * Ends a call that has no result code, but may have run a callback.
 * @internal
 */
export function afterCallbacks<T>(value: T): T {
  rethrow();
  return value;
}
