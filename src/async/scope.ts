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

/** The scopes of each connection whose functions have not settled, outermost first. */
const running = new WeakMap<ConnectionState, Scope[]>();

export class Scope {
  /** The scope in which it was made, on any connection. */
  private readonly outer: Scope | undefined = variable?.get();
  /** New calls go into its queue. */
  isOpen = true;
  /** Its calls are the ones that may run. */
  isHolding = true;
  /** Why it has been rolled back, or is about to be. */
  failure: { cause: unknown } | undefined = undefined;

  constructor(
    readonly db: ConnectionState,
    readonly signal: AbortSignal | undefined,
  ) {
    running.set(db, [...(running.get(db) ?? []), this]);
    db.admit = admit;
    db.mark(HELD);
  }

  /** The connection's scopes that the calling task is in, innermost first. */
  static around(db: ConnectionState): Scope[] {
    const found = [];
    for (let scope = variable?.get(); scope; scope = scope.outer) if (scope.db === db) found.push(scope);
    return found;
  }

  /** Throws if the calling task is what is left of a transaction that has failed. */
  static requireUnfailed(db: ConnectionState): void {
    const failure = Scope.around(db).find((scope) => scope.failure)?.failure;
    if (failure) throw db.withoutTransaction(failure.cause);
  }

  run<Result>(body: () => Result): Result {
    return (variable ??= newAsyncVariable()).run(this, body);
  }

  /** Until then, blocking calls are checked for who makes them. */
  release(): void {
    const others = running.get(this.db)?.filter((scope) => scope !== this) ?? [];
    running.set(this.db, others);
    this.db.mark(HELD, others.length > 0);
  }
}

/** A blocking call cannot wait for its turn, so another task's is refused. */
function admit(db: ConnectionState): void {
  Scope.requireUnfailed(db);
  const holder = running.get(db)?.findLast((scope) => scope.isHolding);
  if (!holder || Scope.around(db).includes(holder)) return;
  throw misuse("The connection is in another task's transaction. Use an async call, which waits for it", db.engine);
}
