// What the scheduler is told about an async call.
import { optionsObject, wrongType } from '../core/base/arguments.js';
import type { JobArguments } from '../core/bridge/binding.js';
import type { ConnectionState } from '../core/state/connection-state.js';
import type { StatementState } from '../core/state/statement-state.js';
import { WATCH_EXIT, WATCH_LOCKS, WATCH_SIGNAL } from '../generated/layout.js';
import type { Request } from './series.js';

/** The options that the async calls share. */
export interface AsyncOptions {
  /** Stops the call, which then rejects with the signal's reason. A call that has completed resolves all the same. */
  readonly signal?: AbortSignal;
}

/** Starts a native job, and returns its number. */
export type Job = (...job: JobArguments) => number;

/** A call keeps its turn while it waits for a promise, but leaves the connection free. */
export type Steps<Result> = Generator<Job | Promise<unknown>, Result, unknown>;

export interface Plan {
  readonly connections: readonly ConnectionState[];
  /** Scheduling adds that of the transaction around it. */
  signal?: AbortSignal | undefined;
  /** Whether aborting it must end the transaction, as SQLite does when it is interrupted in a write. */
  readonly writes?: boolean;
  /** The statement that it runs, whose disposal waits for it. */
  readonly statement?: StatementState;
  /** Its first job, if a series can do that. */
  request?: Request | undefined;
  /** What it does to the depth of transactions, as in a statement's traits. */
  readonly nesting?: number | undefined;
  /** Its next job reads or sets the busy timeout, and so cannot take that over to look for an abort. */
  usesTimeout?: boolean;
  /** Neither an abort nor the exit stops its next job. */
  isUnstoppable?: boolean;
  /** It releases something, and so runs even after a failure has ended the transaction. */
  readonly cleansUp?: boolean;
  /** Its caller goes on to read a row, which it could not do if the next call were in flight by then. */
  leavesRow?: boolean;
  /** It is a `transactionAsync`. */
  readonly begins?: boolean;
  /** Set by a script that has opened a transaction of its own. */
  inTransaction?: boolean;
}

export function signalOf(options: AsyncOptions | undefined): AbortSignal | undefined {
  const { signal } = optionsObject(options);
  if (signal === undefined || (typeof signal?.throwIfAborted === 'function' && 'addEventListener' in signal))
    return signal;
  throw wrongType('signal', 'an AbortSignal', signal);
}

/** The ways in which its next job can be stopped. */
export function watchOf({ isUnstoppable, signal, usesTimeout }: Plan): number {
  return isUnstoppable ? 0 : WATCH_EXIT | (signal ? WATCH_SIGNAL : 0) | (usesTimeout ? 0 : WATCH_LOCKS);
}
