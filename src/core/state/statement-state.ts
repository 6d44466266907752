// A statement's handle, and what JavaScript must know of it to answer for the engine.
import { KIND_STATEMENT, MAX_QUEUED_INDEX, ROW_OWNER } from '../../generated/layout.js';
import { DATA, INSPECT, RELEASE } from '../base/access-levels.js';
import type { ConnectionState } from './connection-state.js';
import type { ValueOwner } from './frame.js';
import { PERMIT, requirePermit, seal, wrongHandle } from '../base/handle.js';
import { i32, misuse, native } from '../bridge/native.js';
import type { EngineState } from './providers.js';
import { afterCallbacks, finish } from './result.js';
import { CHECKS_VALUES, IS_FINALIZED, thread } from './gate.js';
import type { SqlGuard } from '../bridge/binding.js';
import type { StatementSlot } from '../../generated/forwarded.js';

declare const declared: unique symbol;

/**
 * A prepared statement: C's `sqlite3_stmt*`. Disposing of it is `sqlite3_finalize`, or gives it back to its cache.
 * That waits for the end of its own
 * async calls, and of any other that is in flight.
 * @see https://sqlite.org/c3ref/stmt.html
 */
export class Statement<Declared = unknown> {
  /** Only in the type: what the helpers take its rows to be. */
  declare readonly [declared]?: Declared;
  readonly #state: StatementState;

  /** @internal */
  constructor(permit: typeof PERMIT, state: StatementState) {
    requirePermit(permit);
    this.#state = state;
  }

  /** @internal */
  static stateOf?(handle: Statement): StatementState {
    try {
      return handle.#state;
    } catch {
      throw wrongHandle(handle, 'Statement');
    }
  }

  /** `sqlite3_finalize`, for `using`. It takes effect once the async calls that it waits for have ended. */
  [Symbol.dispose](): void {
    const state = this.#state;
    if (state.calls > 0) state.afterCalls = this;
    else if (!state.db.postpones(this)) (state.giveBack ?? state.finalize).call(state);
  }
}

/** The state of a statement, finalized or not. */
export const stateOfStatement: (handle: Statement) => StatementState = seal(Statement, 'Statement');

/** Checks a statement's bound values before it runs. */
export interface ValueGuard {
  note(index: number, value: unknown): void;
  clear(): void;
  check(slot: StatementSlot): void;
}

/** What has been read from a statement's SQL. */
export interface Traits {
  /** The level of access-levels.ts that it needs to run. */
  readonly access: number;
  /** Whether `sqlite3_changes` is about it, if it writes. */
  readonly countsChanges: boolean;
  /** Whether it reads or sets the busy timeout, which an async call then must leave alone. */
  readonly usesTimeout?: boolean;
  /** What it does to the depth of transactions: 1 for BEGIN, -1 for RELEASE, and -Infinity for COMMIT. */
  readonly nesting?: number;
  readonly guard?: ValueGuard;
  readonly nativeGuard?: SqlGuard | undefined;
}

/** New or reset: it takes binds. */
export const READY = 0;
/** Its last step gave a row. */
export const ON_ROW = 1;
/** Its last step gave SQLITE_DONE, so a reset can neither fail nor be seen from outside. */
export const FINISHED = 2;
/** Its last step failed. After SQLITE_BUSY it may still be running. */
export const FAILED = 3;
export const FINALIZED = 4;

export class StatementState implements ValueOwner {
  readonly handle: Statement = new Statement(PERMIT, this);
  phase = READY;
  /** Changes whenever it leaves a row. */
  epoch = 0;
  /** The reasons of gate.ts that hold for it, apart from its connection's. */
  gate: number;
  /** The last parameter whose bind may be queued. */
  queueable: number;
  readonly guard: ValueGuard | undefined;
  /** SQLite's own, lent to a trace callback. */
  isLent = false;
  /** What disposing of it does, if it is on loan from the cache. */
  giveBack: (() => void) | undefined = undefined;
  /** The async calls that are queued on it or running, and what to dispose of after the last. */
  calls = 0;
  afterCalls: Disposable | undefined = undefined;
  /** Whether it inserts, updates or deletes. */
  readonly changesRows: boolean;
  /** It may have parameters such as `$1`, and has not been given an array yet. */
  mayBeNumbered = false;
  /** Caches of the helpers. */
  usesTimeout: boolean | undefined = undefined;
  shape = -1;
  buildObject: unknown = undefined;
  namePlan: unknown = undefined;
  private names: readonly (string | null)[] | undefined = undefined;

  constructor(
    readonly db: ConnectionState,
    public slot: StatementSlot,
    readonly traits: Traits,
    readonly parameterCount: number,
    readonly writes: boolean,
  ) {
    this.changesRows = writes && traits.countsChanges;
    this.guard = parameterCount > 0 ? traits.guard : undefined;
    this.gate = this.guard ? CHECKS_VALUES : 0;
    this.queueable = this.guard ? 0 : Math.min(parameterCount, MAX_QUEUED_INDEX);
  }

  get engine(): EngineState {
    return this.db.engine;
  }

  /** Read once. An async call does that before it first steps the statement, which may move the names in memory. */
  parameterNames(): readonly (string | null)[] {
    this.requireOpen();
    return (this.names ??= Array.from({ length: this.parameterCount }, (_, i) =>
      native.sqlite3_bind_parameter_name(this.slot, i + 1),
    ));
  }

  /** Whether a call on it needs more than the fast path checks. */
  isGated(): boolean {
    return (this.gate | this.db.gate | thread.gate) !== 0;
  }

  /** Whether it takes binds and may run, with nothing more to check. */
  isReady(): boolean {
    return this.phase === READY && !this.isGated();
  }

  moveTo(phase: number): void {
    this.phase = phase;
    this.epoch = (this.epoch + 1) & 0x3fffffff;
  }

  /** Throws MISUSE unless a call that needs `access` may be made on it now. */
  requireAccess(access: number): void {
    if (!this.isGated()) return;
    this.requireOpen();
    this.db.requireAccess(access);
    if (access > INSPECT) this.requireIdle();
  }

  requireOpen(): void {
    if (this.phase !== FINALIZED) return;
    const message = this.isLent ? 'was lent to a trace callback that has returned' : 'is finalized';
    throw misuse(`The statement ${message}`, this.engine);
  }

  requireSteppable(): void {
    this.requireAccess(this.traits.access);
    this.db.requireOwnTransaction();
    this.guard?.check(this.slot);
  }

  /** Also forgets the copy of its row, which a conversion in the engine would outdate. */
  requireReadable(): void {
    this.requireAccess(INSPECT);
    // Only a row trace finds a statement on a row in the middle of its step.
    const frame = this.db.frame;
    if (frame && !(frame.kind === 'row trace' && frame.detail === this)) this.requireIdle();
    if (i32[ROW_OWNER] === this.slot) i32[ROW_OWNER] = 0;
  }

  private requireIdle(): void {
    if (this.db.frame && native.isExecuting(this.slot)) {
      throw misuse('A callback may not use the statement that is running it', this.engine);
    }
  }

  markFinalized(): void {
    this.phase = FINALIZED;
    this.epoch = -1;
    this.gate = IS_FINALIZED;
    this.slot = -1;
    this.giveBack = undefined;
  }

  /** Moves a statement that is reset to a new state, so that nothing which its last borrower has kept can reach it. */
  handOn(): StatementState {
    const next = new StatementState(this.db, this.slot, this.traits, this.parameterCount, this.writes);
    next.mayBeNumbered = this.mayBeNumbered;
    next.usesTimeout = this.usesTimeout;
    next.shape = this.shape;
    next.buildObject = this.buildObject;
    next.namePlan = this.namePlan;
    next.names = this.names;
    native.watch(this.slot, KIND_STATEMENT, next);
    this.markFinalized();
    return next;
  }

  finalize(): number {
    if (this.phase === FINALIZED) return 0;
    this.requireAccess(RELEASE);
    const rc = native.release(this.slot, KIND_STATEMENT);
    this.markFinalized();
    try {
      finish(this.db, rc);
    } finally {
      this.db.childClosed();
    }
    return afterCallbacks(rc);
  }
}

/** A read-only state for a statement that JavaScript did not make. */
export function lendStatement(db: ConnectionState, slot: number): StatementState {
  const state = new StatementState(db, slot, { access: DATA, countsChanges: false }, 0, false);
  state.isLent = true;
  return state;
}

/** The state of a statement that may now take a call which needs `access`. */
export function statementOf(handle: Statement, access: number): StatementState {
  const state = stateOfStatement(handle);
  state.requireAccess(access);
  return state;
}
