// The async calls on a connection. Each rejects where `check` would throw.
import { CONTROL } from '../core/base/access-levels.js';
import { cString } from '../core/base/arguments.js';
import { connectionOf, stateOfConnection, type Connection } from '../core/state/connection-state.js';
import { toError, type Failure } from '../core/state/failure.js';
import { i32, native } from '../core/bridge/native.js';
import { NO_FLAGS } from '../core/calls/preparing.js';
import { finish, isFailure, rethrow } from '../core/state/result.js';
import { inspectScript } from '../core/guards/statement-traits.js';
import type { Statement } from '../core/state/statement-state.js';
import { checkSingleSql, takeSingle } from '../helpers/prepare.js';
import { IN_TRANSACTION } from '../generated/layout.js';
import { schedule, signalOf, type AsyncOptions, type Plan, type Steps } from './scheduler.js';

/**
 * `sqlite3_close_v2` on another thread, after the calls that are queued on the connection.
 * @example
 * ```ts
 * import { closeAsync, execAsync, liveHandles, openAsync, SQLITE_OPEN_READWRITE } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:', SQLITE_OPEN_READWRITE);
 * const queued = execAsync(db, 'create table t(a)').then(() => 'created');
 * await closeAsync(db);
 * console.log(await queued, liveHandles()); // created 0
 * ```
 */
export async function closeAsync(db: Connection): Promise<void> {
  const state = stateOfConnection(db);
  function* close(): Steps<void> {
    if (state.closed) return;
    state.requireClosable();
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
  return schedule({ connections: [state], closes: true, cleansUp: true }, close());
}

/**
 * `sqlite3_exec` on another thread.
 * @example
 * ```ts
 * import { closeAsync, execAsync, openAsync, sqlite3_changes, SQLITE_OPEN_READWRITE } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:', SQLITE_OPEN_READWRITE);
 * await execAsync(db, 'create table t(a); insert into t values (1), (2)', { signal: AbortSignal.timeout(30_000) });
 * console.log(sqlite3_changes(db)); // 2
 * await closeAsync(db);
 * ```
 */
export async function execAsync(db: Connection, sql: string, options?: AsyncOptions): Promise<void> {
  const state = stateOfConnection(db);
  const signal = signalOf(options);
  const { mayWrite, nesting, parts } = inspectScript(state, cString(sql, 'sql'));
  const plan: Plan = { connections: [state], signal, writes: mayWrite, nesting };
  function* exec(): Steps<void> {
    connectionOf(db, CONTROL);
    for (const { start, end, usesTimeout, guards } of parts) {
      plan.inTransaction = false;
      signal?.throwIfAborted();
      const part = sql.slice(start, end);
      plan.usesTimeout = usesTimeout;
      const rc = yield (...job) => native.execAsync(...job, state.slot, part, 0, guards);
      plan.inTransaction = i32[IN_TRANSACTION] !== 0;
      if (!isFailure(finish(state, rc as number, part))) continue;
      const failure = state.failure as Failure;
      if (failure.offset !== undefined) failure.offset += start;
      throw toError(failure);
    }
  }
  return schedule(plan, exec());
}

/**
 * `prepare` on another thread. The first one on an encrypted database is what derives the key.
 * @example
 * ```ts
 * import { closeAsync, openAsync, prepareAsync, sqlite3_column_name, sqlite3_finalize } from 'sqlite-raw';
 * import { SQLITE_OPEN_READWRITE } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:', SQLITE_OPEN_READWRITE);
 * const stmt = await prepareAsync(db, 'select 42 as answer');
 * console.log(sqlite3_column_name(stmt, 0)); // answer
 * sqlite3_finalize(stmt);
 * await closeAsync(db);
 * ```
 */
export async function prepareAsync(db: Connection, sql: string, options?: AsyncOptions): Promise<Statement> {
  const state = stateOfConnection(db);
  const usesTimeout = /busy_timeout/i.test(cString(sql, 'sql'));
  function* prepare(): Steps<Statement> {
    const traits = checkSingleSql(connectionOf(db, CONTROL), sql);
    const rc = yield (...job) => native.prepareAsync(...job, state.slot, sql, NO_FLAGS, traits.nativeGuard);
    return takeSingle(state, sql, traits, rc as number);
  }
  return schedule({ connections: [state], signal: signalOf(options), usesTimeout }, prepare());
}
