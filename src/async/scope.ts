// Whose turn it is on a connection while the function of a `transactionAsync` runs.
//
// The transaction is one call in its connection's queue, and so holds up those behind it. The calls that its function
// makes go into a queue of its own, which they find through the async context.
import { newAsyncVariable, warn, type AsyncVariable, type Doubt } from '#host';
import { misuse, warnOnce } from '../core/bridge/native.js';
import type { ConnectionState } from '../core/state/connection-state.js';
import { HELD } from '../core/state/gate.js';
import { TaskQueue } from './task-queue.js';

/** Made by the first transaction, since on some runtimes it slows every promise down. */
let variable: AsyncVariable<Scope> | undefined;

interface Watch {
  /** The scopes that have not ended, outermost first. The last is the one whose calls may run. */
  readonly holders: Scope[];
  /** The scopes that have failed, and in which some code may still run. */
  failed: number;
  /** Those of them whose function has not settled, as after an abort. */
  abandoned: number;
}

const watches = new WeakMap<ConnectionState, Watch>();

/** Changes a connection's watch. Its blocking calls are checked for who makes them while there is anything in it. */
function update(db: ConnectionState, change: (watch: Watch) => unknown): void {
  const watch = watches.get(db) ?? { holders: [], failed: 0, abandoned: 0 };
  change(watch);
  watches.set(db, watch);
  db.admit = admit;
  db.mark(HELD, watch.holders.length + watch.failed > 0);
}

/** Only the collector can tell that nothing is left of a function. */
const failedScopes = new FinalizationRegistry<ConnectionState>((db) => update(db, (watch) => watch.failed--));

const CURE =
  "A browser cannot always tell whose a call is: let a transaction's function await nothing but its own calls";

export class Scope {
  /** The scope in which it was made, on any connection. */
  private readonly outer: Scope | undefined = variable?.get();
  /** New calls go into its queue. */
  isOpen = true;
  /** Why it has been rolled back, or is about to be. */
  failure: { cause: unknown } | undefined = undefined;
  readonly queue = new TaskQueue();
  /** How many calls it has had. */
  uses = 0;
  /** It has taken in a call that may have written, and may have been another task's. */
  private hasGuests = false;

  constructor(
    readonly db: ConnectionState,
    readonly signal: AbortSignal | undefined,
  ) {
    update(db, ({ holders }) => holders.push(this));
  }

  /** The connection's scopes that the calling task is in, innermost first. */
  static around(db: ConnectionState): Scope[] {
    const found = [];
    for (let scope = variable?.get(); scope; scope = scope.outer) if (scope.db === db) found.push(scope);
    return found;
  }

  /** Set if the calling task is what is left of a transaction that has failed. */
  static failureAround(db: ConnectionState): Scope['failure'] {
    return db.is(HELD) ? Scope.around(db).find((scope) => scope.failure)?.failure : undefined;
  }

  static requireUnfailed(db: ConnectionState): void {
    const failure = Scope.failureAround(db);
    if (failure) throw db.withoutTransaction(failure.cause);
  }

  /** Why {@link around} may be wrong, on a host without an async context. */
  static doubt(db: ConnectionState): Doubt | undefined {
    return variable?.doubt && db.is(HELD) ? variable.doubt() : undefined;
  }

  /** The connection's scopes that the calling task does not seem to be in. */
  static others(db: ConnectionState): Scope[] {
    const around = Scope.around(db);
    return watches.get(db)?.holders.filter((scope) => !around.includes(scope)) ?? [];
  }

  /** For a call that may write. If it came from a failed transaction, {@link requireUnfailed} would not know. */
  static warnOfLeftovers(db: ConnectionState, doubt: Doubt | undefined): void {
    const watch = doubt && watches.get(db);
    if (!watch || !(doubt === 'untraceable' ? watch.abandoned : watch.failed && variable?.isLoose?.())) return;
    warnOnce(`A write may be what is left of a failed transaction, and will commit by itself. ${CURE}`);
  }

  get isIdle(): boolean {
    return this.queue.first() === undefined;
  }

  /** A rollback of any scope around it would undo the guest's work too. */
  noteGuest(): void {
    const scopes = watches.get(this.db)?.holders ?? [];
    for (const scope of scopes.slice(0, scopes.indexOf(this) + 1)) scope.hasGuests = true;
  }

  /** To be called as it is rolled back. */
  warnOfGuests(): void {
    if (this.hasGuests)
      warn(`A transaction has been rolled back, with a write that may have been another task's. ${CURE}`);
    this.hasGuests = false;
  }

  run<Result>(body: () => Result): Result {
    return (variable ??= newAsyncVariable()).run(this, body);
  }

  /** `work` is the promise of its function. */
  end(work: Promise<unknown>): void {
    if (this.failure) failedScopes.register(this, this.db);
    update(this.db, (watch) => {
      watch.holders.pop();
      if (!this.failure) return;
      watch.failed++;
      watch.abandoned++;
      void Promise.allSettled([work]).then(() => watch.abandoned--);
    });
  }
}

/** A blocking call cannot wait for its turn, so another task's is refused. */
function admit(db: ConnectionState): void {
  Scope.requireUnfailed(db);
  const doubt = Scope.doubt(db);
  Scope.warnOfLeftovers(db, doubt);
  const holder = watches.get(db)?.holders.at(-1);
  if (!holder) return;
  if (Scope.around(db).includes(holder) || (doubt === 'untraceable' && holder.isIdle))
    return doubt && holder.noteGuest();
  throw misuse("The connection is in another task's transaction. Use an async call, which waits for it", db.engine);
}
