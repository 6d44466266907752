// Running a function in a transaction, or in a savepoint if one is open.
//
// The steps are a generator of what is to run next, so that the blocking and the async form can share them.
import { CONTROL } from '../core/base/access-levels.js';
import { callback, optionsObject } from '../core/base/arguments.js';
import { misuse, native } from '../core/bridge/native.js';
import {
  connectionOf,
  stateOfConnection,
  type Connection,
  type ConnectionState,
} from '../core/state/connection-state.js';
import { LOST_TRANSACTION } from '../core/state/gate.js';
import { discardThrown, finishOrThrow } from '../core/state/result.js';
import { unknownOption } from './rows.js';

/** The options of {@link transaction}. */
export interface TransactionOptions {
  /**
   * The kind of BEGIN, which means nothing to a nested one. `immediate`, the default, takes the write lock at once: a
   * `deferred` transaction that reads and then writes can fail with SQLITE_BUSY, whatever the busy timeout.
   */
  readonly mode?: 'deferred' | 'immediate' | 'exclusive';
}

export function beginningOf(options: TransactionOptions | undefined): string {
  const { mode = 'immediate' } = optionsObject(options);
  if (mode !== 'deferred' && mode !== 'immediate' && mode !== 'exclusive') throw unknownOption('mode', mode);
  return `BEGIN ${mode.toUpperCase()}`;
}

/** Stands for the caller's function among the SQL. */
export const BODY = null;

type Script<Result> = Generator<string | typeof BODY, Result, unknown>;

/** It never throws, since the error that led here is the one to report. */
function* undo(db: ConnectionState, savepoint: string | undefined): Script<void> {
  if (!db.isInTransaction) return;
  try {
    return void (yield savepoint ? `ROLLBACK TO ${savepoint}; RELEASE ${savepoint}` : 'ROLLBACK');
  } catch {
    // An authorizer or an interrupt may have refused it. This way cannot be refused, and what is outside fails too.
    if (db.isInTransaction && !db.isBackupTarget) native.rollBack(db.slot);
    discardThrown(db);
  }
}

export function* transactionScript(db: ConnectionState, beginning: string): Script<unknown> {
  connectionOf(db.handle, CONTROL).requireOwnTransaction();
  const savepoint = db.isInTransaction ? `"sqlite-raw ${db.levels}"` : undefined;
  try {
    yield savepoint ? `SAVEPOINT ${savepoint}` : beginning;
  } catch (error) {
    // A callback can throw after BEGIN has taken effect.
    if (!savepoint) yield* undo(db, undefined);
    throw error;
  }
  db.levels++;
  try {
    const result = yield BODY;
    connectionOf(db.handle, CONTROL).requireOwnTransaction();
    if (!db.isInTransaction) throw misuse('The function of a transaction must not COMMIT or ROLLBACK it', db.engine);
    yield savepoint ? `RELEASE ${savepoint}` : 'COMMIT';
    return result;
  } catch (error) {
    yield* undo(db, savepoint);
    throw error;
  } finally {
    if (--db.levels === 0) db.mark(LOST_TRANSACTION, false);
  }
}

function cannotWait(): TypeError {
  return new TypeError(
    'The function of transaction() must not be async, be a generator or return a promise. Use transactionAsync',
  );
}

function runBody(db: ConnectionState, fn: (db: Connection) => unknown): unknown {
  db.blockingLevels++;
  try {
    const result = fn(db.handle) as Partial<PromiseLike<unknown>> | undefined;
    if (typeof result?.then !== 'function') return result;
    // It will probably fail, and this error has already said why. Other thenables may start their work when asked.
    if (result instanceof Promise) result.catch(() => {});
    throw cannotWait();
  } finally {
    db.blockingLevels--;
  }
}

/**
 * Runs `fn` in a transaction, and returns its result once that has been committed. If `fn` throws or the commit fails,
 * it rolls back and rethrows. Inside another transaction it uses a savepoint.
 *
 * If SQLite rolls the transaction back by itself and `fn` goes on, its statements throw SQLITE_ABORT_ROLLBACK rather than
 * commit one by one. A `fn` that is async, returns a promise or makes async calls on the connection is refused.
 * @example
 * ```ts
 * import { check, exec, sqlite3_open, transaction } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * const outcome = transaction(db, () => {
 *   exec(db, 'create table t(a); insert into t values (1)');
 *   return 'done';
 * });
 * console.log(outcome); // done
 * ```
 */
export function transaction<Result>(
  db: Connection,
  fn: (db: Connection) => Result,
  options?: TransactionOptions,
): Result {
  const state = stateOfConnection(db);
  // Async functions and generators have this tag. What follows an `await` or `yield` would run later, and commit.
  if (Symbol.toStringTag in callback(fn, 'fn')) throw cannotWait();
  const script = transactionScript(state, beginningOf(options));
  for (let next = script.next(); ;) {
    if (next.done) return next.value as Result;
    let outcome;
    try {
      if (next.value === BODY) outcome = runBody(state, fn);
      else finishOrThrow(state, native.exec(state.slot, next.value, 0, []));
    } catch (error) {
      next = script.throw(error);
      continue;
    }
    next = script.next(outcome);
  }
}
