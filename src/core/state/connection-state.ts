// A connection's handle, and the state that decides which calls it may take now.
import { SQLITE_ABORT_ROLLBACK } from '../../generated/constants.js';
import { KIND_CONNECTION } from '../../generated/layout.js';
import { EXCLUSIVE, INSPECT, REFUSALS, REPORT } from '../base/access-levels.js';
import { SqliteError } from '../base/errors.js';
import type { UriRule } from '../parse/uri.js';
import { toError, type Failure } from './failure.js';
import { innermostFrame, type CallbackOwner, type Frame } from './frame.js';
import { PERMIT, requirePermit, seal, wrongHandle } from '../base/handle.js';
import { misuse, native } from '../bridge/native.js';
import type { EngineState } from './providers.js';
import { finish } from './result.js';
import { FAILED_TO_OPEN, HELD, IN_FLIGHT, LOST_TRANSACTION, MAY_BE_IN_BACKUP, SHARES_CACHE, thread } from './gate.js';
import { CallbackTable } from './callback-table.js';
import type { StatementCache } from './statement-cache.js';
import type { ConnectionSlot } from '../../generated/forwarded.js';

let closeAsync: (db: Connection) => Promise<void>;

/** The async calls come later in the order of the folders, and so hand their close in. */
export function useAsyncDisposal(close: typeof closeAsync): void {
  closeAsync = close;
}

/**
 * An open database connection: C's `sqlite3*`. Disposing of it is `sqlite3_close_v2`, which waits for the end of the
 * async calls that have been made on it.
 * @see https://sqlite.org/c3ref/sqlite3.html
 */
export class Connection {
  readonly #state: ConnectionState;

  /** @internal */
  constructor(permit: typeof PERMIT, state: ConnectionState) {
    requirePermit(permit);
    this.#state = state;
  }

  /** @internal */
  static stateOf?(handle: Connection): ConnectionState {
    try {
      return handle.#state;
    } catch {
      throw wrongHandle(handle, 'Connection');
    }
  }

  // First, so that the other wins in a `vm` context of Node 20, where both symbols are undefined.
  /** `closeAsync`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return closeAsync(this);
  }

  /** `sqlite3_close_v2`, for `using`. */
  [Symbol.dispose](): void {
    const state = this.#state;
    if (state.calls > 0 && !state.frame) state.afterCalls = this;
    else state.close(true);
  }
}

/** The state of a connection, open or not. */
export const stateOfConnection: (handle: Connection) => ConnectionState = seal(Connection, 'Connection');

export class ConnectionState implements CallbackOwner {
  readonly handle: Connection = new Connection(PERMIT, this);
  /** The reasons of gate.ts that hold. */
  gate = 0;
  /** The handle is closed. Its statements work on, until the last one takes the real connection with it. */
  closed = false;
  /** What was disposed of during the call in flight, and is disposed of again after it. */
  readonly disposed: Disposable[] = [];
  /** The async calls that are queued on it or running, and what to dispose of after the last. */
  calls = 0;
  afterCalls: Disposable | undefined = undefined;
  asyncContext: CallbackOwner['asyncContext'] = undefined;
  frame: Frame | undefined = undefined;
  /** Whether any of its databases has ever been given a key. */
  hasKey = false;
  hasMutex = false;
  /** Whether it was opened on a VFS in JavaScript, whose names need not be those of files. */
  hasOwnVfs = false;
  /** Whether it has compiled an ATTACH, so that a failure may be about another file than the main one. */
  hasAttached = false;
  uriRule: UriRule = 'never';
  /** SQLITE_LIMIT_LENGTH, under which a bind cannot fail. */
  lengthLimit = 0;
  /** Its last failing call. */
  failure: Failure | undefined = undefined;
  statements: StatementCache | undefined = undefined;
  /** The transactions and savepoints that helpers have open, and how many of them are blocking ones. */
  levels = 0;
  blockingLevels = 0;
  /** Under LOST_TRANSACTION: the failure that ended it, if one did. */
  private lostTo: Failure | undefined = undefined;
  /** Under HELD: throws unless the calling task may use the connection. */
  admit: ((db: ConnectionState) => void) | undefined = undefined;
  readonly callbacks: CallbackTable<ConnectionState> = new CallbackTable<ConnectionState>(this);

  constructor(
    readonly engine: EngineState,
    readonly slot: ConnectionSlot,
  ) {
    native.watch(slot, KIND_CONNECTION, this);
  }

  is(reason: number): boolean {
    return (this.gate & reason) !== 0;
  }

  mark(reason: number, holds = true): void {
    this.gate = holds ? this.gate | reason : this.gate & ~reason;
  }

  /** Puts a disposal off, if a call is in flight: whoever shares a connection cannot know when it is free. */
  postpones(disposable: Disposable): boolean {
    const mustWait = this.is(IN_FLIGHT) && !this.frame;
    if (mustWait) this.disposed.push(disposable);
    return mustWait;
  }

  /** The other side of each of its unfinished backups. That is `null` once it has been collected. */
  private backups(): [isSource: boolean, other: ConnectionState | null][] {
    const backups = this.is(MAY_BE_IN_BACKUP) ? native.backupsOf<ConnectionState>(this.slot) : [];
    if (backups.length === 0) this.mark(MAY_BE_IN_BACKUP, false);
    return backups;
  }

  /** Whether a call on it can take the mutex of a shared cache. */
  get mayHoldCache(): boolean {
    return this.is(SHARES_CACHE) || this.backups().some(([, other]) => other?.is(SHARES_CACHE));
  }

  get isBackupTarget(): boolean {
    return this.is(MAY_BE_IN_BACKUP) && native.isBackupTarget(this.slot);
  }

  /** Throws MISUSE unless a call that needs `access` may be made now. */
  requireAccess(access: number): void {
    if ((this.gate | thread.gate) === 0) return;
    this.requireAccessDespiteBackup(access);
    if (access > INSPECT && this.backups().some(([isSource]) => !isSource) && this.isBackupTarget) {
      throw misuse('The connection is the destination of a backup that is not finished', this.engine);
    }
  }

  requireAccessDespiteBackup(access: number): void {
    requireOutsideVfs(this.engine);
    if (this.frame) {
      const { allows } = this.frame;
      if (access > allows) throw misuse(`This callback may not ${REFUSALS[allows]}`, this.engine);
    } else if (this.is(IN_FLIGHT)) {
      throw misuse('The connection is busy with an async call. Await it first', this.engine);
    }
    if (access <= REPORT) return;
    if (this.is(FAILED_TO_OPEN)) throw misuse('The connection failed to open', this.engine);
    if (this.is(SHARES_CACHE | MAY_BE_IN_BACKUP) && isCallingBack((other) => this.isHeldBy(other, access))) {
      throw misuse('A callback may not use a connection that shares a cache or a backup with its own', this.engine);
    }
  }

  /** Whether a connection in mid-call may hold this one's pages, or its cache's mutex, which even a look at it takes. */
  private isHeldBy(caller: ConnectionState, access: number): boolean {
    if (access > INSPECT && this.backups().some(([isSource, other]) => isSource && other === caller)) return true;
    return caller !== this && caller.mayHoldCache && this.mayHoldCache;
  }

  get isInTransaction(): boolean {
    return !this.closed && !this.is(FAILED_TO_OPEN) && native.sqlite3_get_autocommit(this.slot) === 0;
  }

  /** To be called after a failure, since some make SQLite roll everything back. */
  noteRollback(cause?: Failure): void {
    if (this.levels === 0 || this.is(LOST_TRANSACTION) || this.isInTransaction) return;
    this.mark(LOST_TRANSACTION);
    this.lostTo = cause;
  }

  /** Throws if SQL that ran now would be part of another task's transaction, or commit by itself for want of its own. */
  requireOwnTransaction(): void {
    if (this.is(HELD)) this.admit?.(this);
    if (this.is(LOST_TRANSACTION)) throw this.withoutTransaction(this.lostTo && toError(this.lostTo));
  }

  withoutTransaction(cause: unknown): SqliteError {
    const message = 'The call did not run, because an earlier failure had left it without its transaction';
    return new SqliteError(message, SQLITE_ABORT_ROLLBACK, { cause, provider: this.engine.name });
  }

  /** Throws unless it may be closed now, and frees the statements that it has kept. */
  beginClosing(): void {
    if (!this.is(FAILED_TO_OPEN) || this.is(IN_FLIGHT)) this.requireAccessDespiteBackup(EXCLUSIVE);
    this.statements?.clear();
  }

  close(isV2: boolean): number {
    if (this.closed) return 0;
    this.beginClosing();
    const rc = native.close(this.slot, isV2);
    this.closed = rc === 0;
    return finish(this, rc);
  }

  /** To be called when one of its children has been closed. */
  childClosed(): void {
    if (this.closed) native.closeIfAbandoned(this.slot);
  }
}

export function requireOutsideVfs(engine: EngineState): void {
  if (thread.gate !== 0) throw misuse('A method of a VFS may not open or use any connection or other handle', engine);
}

/** Whether a connection that passes `test` is in one of its callbacks. */
export function isCallingBack(test: (db: ConnectionState) => boolean): boolean {
  for (let frame = innermostFrame(); frame; frame = frame.outer) {
    if (frame.owner instanceof ConnectionState && test(frame.owner)) return true;
  }
  return false;
}

/** The state of an open connection that may now take a call which needs `access`. */
export function connectionOf(handle: Connection, access: number): ConnectionState {
  const db = stateOfConnection(handle);
  if (db.closed) throw misuse('The connection is closed', db.engine);
  db.requireAccess(access);
  return db;
}

export function requireOneEngine(a: EngineState, b: EngineState): void {
  if (a.library !== b.library) throw misuse(`The handles belong to two engines, "${a.name}" and "${b.name}"`, a);
}
