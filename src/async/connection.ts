// The async calls on a connection. Each rejects where `check` would throw.
import { CONTROL } from '../core/base/access-levels.js';
import { cString } from '../core/base/arguments.js';
import { connectionOf, stateOfConnection, useAsyncDisposal, type Connection } from '../core/state/connection-state.js';
import { readScript } from '../core/parse/script.js';
import { i32, native } from '../core/bridge/native.js';
import { NO_FLAGS } from '../core/calls/preparing.js';
import { finishOrThrow, rethrow } from '../core/state/result.js';
import { inspectScript } from '../core/guards/statement-traits.js';
import type { Statement } from '../core/state/statement-state.js';
import { locateFailure, refuseValues } from '../helpers/exec.js';
import { lendCached, takeCached } from '../helpers/prepare-cached.js';
import { checkSingleSql, takeSingle } from '../helpers/prepare.js';
import { IN_TRANSACTION, TAIL } from '../generated/layout.js';
import { signalOf, type AsyncOptions, type Plan, type Steps } from './plan.js';
import { schedule } from './scheduler.js';

/**
 * `sqlite3_close_v2` on another thread, after the calls that are queued on the connection. `await using` calls it.
 * @example
 * ```ts
 * import { closeAsync, execAsync, liveHandles, openAsync } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:');
 * const queued = execAsync(db, 'create table t(a)').then(() => 'created');
 * await closeAsync(db);
 * console.log(await queued, liveHandles()); // created 0
 * ```
 */
export async function closeAsync(db: Connection): Promise<void> {
  const state = stateOfConnection(db);
  function* close(): Steps<void> {
    if (state.closed) return;
    state.beginClosing();
    // Closed from now on, or sqlite3_interrupt could reach it while it is being freed.
    state.closed = true;
    try {
      yield (...job) => native.closeAsync(...job, state.slot, true);
    } catch (error) {
      state.closed = false;
      throw error;
    }
    rethrow();
  }
  return schedule({ connections: [state], isUnstoppable: true, cleansUp: true }, close());
}

useAsyncDisposal(closeAsync);

/**
 * `exec` on another thread.
 * @example
 * ```ts
 * import { closeAsync, execAsync, openAsync, sqlite3_changes } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:');
 * await execAsync(db, 'create table t(a); insert into t values (1), (2)', { signal: AbortSignal.timeout(30_000) });
 * console.log(sqlite3_changes(db)); // 2
 * await closeAsync(db);
 * ```
 */
export async function execAsync(
  db: Connection,
  script: string | ArrayBufferView,
  options?: AsyncOptions,
): Promise<void> {
  const state = stateOfConnection(db);
  refuseValues(options);
  const signal = signalOf(options);
  const sql = readScript(script);
  const { mayWrite, nesting, parts } = inspectScript(state, sql);
  const plan: Plan = { connections: [state], signal, writes: mayWrite, nesting };
  function* exec(): Steps<void> {
    connectionOf(db, CONTROL).requireOwnTransaction();
    for (const { start, end, usesTimeout, guards } of parts) {
      plan.inTransaction = false;
      plan.signal?.throwIfAborted();
      const part = sql.slice(start, end);
      plan.usesTimeout = usesTimeout;
      // For a job that fails to start.
      i32[TAIL] = 0;
      try {
        const rc = yield (...job) => native.execAsync(...job, state.slot, part, 0, guards);
        plan.inTransaction = i32[IN_TRANSACTION] !== 0;
        finishOrThrow(state, rc as number, part);
      } catch (error) {
        throw locateFailure(error, sql, start);
      }
    }
  }
  return schedule(plan, exec());
}

/**
 * `prepare` on another thread. The first one on an encrypted database is what derives the key.
 * @example
 * ```ts
 * import { closeAsync, openAsync, prepareAsync, sqlite3_column_name, sqlite3_finalize } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:');
 * const stmt = await prepareAsync(db, 'select 42 as answer');
 * console.log(sqlite3_column_name(stmt, 0)); // answer
 * sqlite3_finalize(stmt);
 * await closeAsync(db);
 * ```
 */
export async function prepareAsync<Declared = unknown>(
  db: Connection,
  sql: string,
  options?: AsyncOptions,
): Promise<Statement<Declared>> {
  const state = stateOfConnection(db);
  const usesTimeout = /busy_timeout/i.test(cString(sql, 'sql'));
  function* prepare(): Steps<Statement<Declared>> {
    const traits = checkSingleSql(connectionOf(db, CONTROL), sql);
    const rc = yield (...job) => native.prepareAsync(...job, state.slot, sql, NO_FLAGS, traits.nativeGuard);
    return takeSingle(state, sql, traits, rc as number);
  }
  return schedule({ connections: [state], signal: signalOf(options), usesTimeout }, prepare());
}

/**
 * `prepareCached`, but a statement that is not in the cache is compiled on another thread, in its turn. So tasks that
 * share a connection can call it at any time.
 * @example
 * ```ts
 * import { openAsync, prepareCachedAsync, queryRowAsync } from 'sqlite-raw';
 *
 * await using db = await openAsync(':memory:');
 * async function double(n: number) {
 *   using stmt = await prepareCachedAsync<{ n: number }>(db, 'select ? * 2 as n');
 *   return (await queryRowAsync(stmt, [n]))?.n;
 * }
 * console.log(await Promise.all([1, 2, 3].map(double))); // [ 2, 4, 6 ]
 * ```
 */
export async function prepareCachedAsync<Declared = unknown>(
  db: Connection,
  sql: string,
  options?: AsyncOptions,
): Promise<Statement<Declared>> {
  signalOf(options)?.throwIfAborted();
  return takeCached(db, sql) ?? lendCached(await prepareAsync<Declared>(db, sql, options), sql);
}
