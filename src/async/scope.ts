// Whose turn it is on a connection while the function of a `transactionAsync` runs.
//
// The transaction is one call in its connection's queue, and so holds up those behind it. The calls that its function
// makes go into a queue of its own, which they find through the async context.
import { newAsyncVariable } from '#host';
import { misuse } from '../core/bridge/native.js';
import type { ConnectionState } from '../core/state/connection-state.js';
import { HELD } from '../core/state/gate.js';

/** Made by the first transaction, since on some runtimes it slows every promise down. */
let variable: ReturnType<typeof newAsyncVariable<Scope>> | undefined;

interface Watch {
  /** The scopes that have not ended, outermost first. The last is the one whose calls may run. */
  readonly holders: Scope[];
  /** The scopes that have failed, and in which some code may still run. */
  failed: number;
}

const watches = new WeakMap<ConnectionState, Watch>();

/** Changes a connection's watch. Its blocking calls are checked for who makes them while there is anything in it. */
function update(db: ConnectionState, change: (watch: Watch) => unknown): void {
  const watch = watches.get(db) ?? { holders: [], failed: 0 };
  change(watch);
  watches.set(db, watch);
  db.admit = admit;
  db.mark(HELD, watch.holders.length + watch.failed > 0);
}

/** Only the collector can tell that nothing is left of a function. */
const failedScopes = new FinalizationRegistry<ConnectionState>((db) => update(db, (watch) => watch.failed--));

export class Scope {
  /** The scope in which it was made, on any connection. */
  private readonly outer: Scope | undefined = variable?.get();
  /** New calls go into its queue. */
  isOpen = true;
  /** Why it has been rolled back, or is about to be. */
  failure: { cause: unknown } | undefined = undefined;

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

  run<Result>(body: () => Result): Result {
    return (variable ??= newAsyncVariable()).run(this, body);
  }

  end(): void {
    if (this.failure) failedScopes.register(this, this.db);
    update(this.db, (watch) => {
      watch.holders.pop();
      if (this.failure) watch.failed++;
    });
  }
}

/** A blocking call cannot wait for its turn, so another task's is refused. */
function admit(db: ConnectionState): void {
  Scope.requireUnfailed(db);
  const holder = watches.get(db)?.holders.at(-1);
  if (!holder || Scope.around(db).includes(holder)) return;
  throw misuse("The connection is in another task's transaction. Use an async call, which waits for it", db.engine);
}
