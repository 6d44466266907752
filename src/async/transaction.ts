import { callback } from '../core/base/arguments.js';
import { native } from '../core/bridge/native.js';
import { stateOfConnection, type Connection } from '../core/state/connection-state.js';
import { finishOrThrow, markForeign } from '../core/state/result.js';
import { beginningOf, BODY, transactionScript, type TransactionOptions } from '../helpers/transaction.js';
import { signalOf, type AsyncOptions, type Plan, type Steps } from './plan.js';
import { schedule } from './scheduler.js';
import { Scope } from './scope.js';
import { unwatchSignal, watchSignal } from './signals.js';

/** Settles as `work` does, or rejects as soon as the signal is aborted. */
function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const watcher = { onAbort: () => reject(signal.reason) };
    if (signal.aborted) watcher.onAbort();
    watchSignal(signal, watcher);
    void work.then(resolve, reject).finally(() => unwatchSignal(signal, watcher));
  });
}

function* nothing(): Steps<void> {}

/** Ends after the last call that the function has made, awaited or not. */
async function settle(scope: Scope, work: Promise<unknown>): Promise<unknown> {
  try {
    return await unlessAborted(work, scope.signal);
  } catch (cause) {
    scope.failure = { cause };
    throw markForeign(cause);
  } finally {
    const last = scope.run(() => schedule({ connections: [scope.db], cleansUp: true }, nothing()));
    scope.isOpen = false;
    await last;
  }
}

function* runBody(scope: Scope, fn: (db: Connection) => unknown): Steps<unknown> {
  const work = scope.run(async () => fn(scope.db.handle));
  try {
    return yield scope.run(() => settle(scope, work));
  } finally {
    scope.end(work);
  }
}

/**
 * `transaction` for an async function. The async calls that `fn` makes on the connection belong to it, and those of other
 * tasks wait until it has ended. A blocking call of another task cannot wait, and throws SQLITE_MISUSE.
 *
 * An abort rolls back and rejects without waiting for `fn`. After any rollback, the calls that `fn` still makes are
 * rejected with SQLITE_ABORT_ROLLBACK.
 * @example
 * ```ts
 * import { execAsync, openAsync, transactionAsync } from 'sqlite-raw';
 *
 * await using db = await openAsync(':memory:');
 * await execAsync(db, 'create table t(a unique)');
 * const add = (a: number) => transactionAsync(db, () => execAsync(db, `insert into t values (${a})`));
 * const outcomes = await Promise.allSettled([add(1), add(1), add(2)]);
 * console.log(outcomes.map(({ status }) => status).join()); // fulfilled,rejected,fulfilled
 * ```
 */
export async function transactionAsync<Result>(
  db: Connection,
  fn: (db: Connection) => Result | PromiseLike<Result>,
  options?: TransactionOptions & AsyncOptions,
): Promise<Result> {
  const state = stateOfConnection(db);
  callback(fn, 'fn');
  const script = transactionScript(state, beginningOf(options));
  const plan: Plan = { connections: [state], signal: signalOf(options), begins: true };
  let scope: Scope | undefined;
  function* steps(): Steps<Result> {
    for (let next = script.next(); ;) {
      if (next.done) return next.value as Result;
      const sql = next.value;
      let outcome;
      try {
        if (!plan.isUnstoppable) plan.signal?.throwIfAborted();
        if (sql === BODY) outcome = yield* runBody((scope = new Scope(state, plan.signal)), fn);
        else finishOrThrow(state, (yield (...job) => native.execAsync(...job, state.slot, sql, 0, [])) as number);
      } catch (error) {
        // What follows is the rollback.
        plan.isUnstoppable = true;
        scope?.warnOfGuests();
        next = script.throw(error);
        continue;
      }
      next = script.next(outcome);
    }
  }
  return schedule(plan, steps());
}
