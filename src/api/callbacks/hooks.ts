// A connection's hooks. `null` clears one. A hook may read its connection's state, but run no statement on it.
import { SQLITE_DENY, SQLITE_IGNORE, SQLITE_OK, SQLITE_TRACE_ROW } from '../../generated/constants.js';
import { INSPECT } from '../../core/base/access-levels.js';
import { int, natural } from '../../core/base/arguments.js';
import { intResult, noPromise, stopResult, truthResult, type Truth } from '../../core/calls/callback-results.js';
import type { Connection } from '../../core/state/connection-state.js';
import type { Callee } from '../../core/state/frame.js';
import { setHook, swapHook } from '../../core/calls/hook.js';
import { lendStatement, type Statement, type StatementState } from '../../core/state/statement-state.js';
import * as layout from '../../generated/layout.js';

function inspecting(run: Callee['run']): Callee {
  return { allows: INSPECT, run };
}

/** A non-zero result turns the commit into a rollback, and so does a throw. */
export type CommitHook = () => Truth | void;

/**
 * Sets the hook that runs before each commit, and returns the previous one.
 * @see https://sqlite.org/c3ref/commit_hook.html
 */
export function sqlite3_commit_hook(db: Connection, callback?: CommitHook | null): CommitHook | null {
  return swapHook(db, layout.HOOK_COMMIT, callback, (hook) => inspecting(() => stopResult(hook(), 'The commit hook')));
}

/** A throw is rethrown by the call that rolled back. */
export type RollbackHook = () => void;

/**
 * Sets the hook that runs when a transaction is rolled back, and returns the previous one.
 * @see https://sqlite.org/c3ref/commit_hook.html
 */
export function sqlite3_rollback_hook(db: Connection, callback?: RollbackHook | null): RollbackHook | null {
  return swapHook(db, layout.HOOK_ROLLBACK, callback, (hook) =>
    inspecting(() => {
      noPromise(hook(), 'The rollback hook');
      return 0;
    }),
  );
}

/** `op` is SQLITE_INSERT, SQLITE_UPDATE or SQLITE_DELETE. A throw rolls the transaction back. */
export type UpdateHook = (op: number, schema: string, table: string, rowid: bigint) => void;

/**
 * Sets the hook that runs after each change of a row in a rowid table, and returns the previous one.
 * @see https://sqlite.org/c3ref/update_hook.html
 */
export function sqlite3_update_hook(db: Connection, callback?: UpdateHook | null): UpdateHook | null {
  return swapHook(db, layout.HOOK_UPDATE, callback, (hook) =>
    inspecting((_, op: number, schema: string, table: string, rowid: bigint) => {
      noPromise(hook(op, schema, table, rowid), 'The update hook');
      return 0;
    }),
  );
}

/** @inline */
type Name = string | null;

/** Returns SQLITE_OK, SQLITE_DENY or SQLITE_IGNORE. A throw denies. */
export type Authorizer = (action: number, first: Name, second: Name, schema: Name, trigger: Name) => number;

/**
 * Sets the callback that allows or denies each action of a statement as it is compiled.
 * @see https://sqlite.org/c3ref/set_authorizer.html
 */
export function sqlite3_set_authorizer(db: Connection, callback?: Authorizer | null): number {
  return setHook(db, layout.HOOK_AUTHORIZER, callback, (authorize) =>
    inspecting((_, action: number, first: Name, second: Name, schema: Name, trigger: Name) => {
      const verdict = intResult(authorize(action, first, second, schema, trigger), 'The authorizer');
      if (verdict === SQLITE_OK || verdict === SQLITE_DENY || verdict === SQLITE_IGNORE) return verdict;
      throw new RangeError('The authorizer must return SQLITE_OK, SQLITE_DENY or SQLITE_IGNORE');
    }),
  );
}

/** A trace callback's arguments, by its event: SQLITE_TRACE_STMT, _PROFILE, _ROW and _CLOSE. */
export type TraceEvent =
  | [event: 1, stmt: Statement, sql: string]
  | [event: 2, stmt: Statement, nanoseconds: bigint]
  | [event: 4, stmt: Statement, nothing: null]
  | [event: 8, db: Connection, nothing: null];

/** Its result is ignored. A throw is rethrown, and undoes nothing. */
export type TraceCallback = (...args: TraceEvent) => unknown;

function tracing(trace: TraceCallback): Callee {
  return inspecting((frame, event: number, subject: StatementState | number | null, detail: unknown) => {
    const stmt = typeof subject === 'number' ? lendStatement(frame.owner, subject) : subject;
    if (event === SQLITE_TRACE_ROW) {
      frame.kind = 'row trace';
      frame.detail = stmt;
    }
    try {
      noPromise(trace(...([event, (stmt ?? frame.owner).handle, detail] as TraceEvent)), 'The trace callback');
    } finally {
      if (stmt?.isLent) stmt.markFinalized();
    }
  });
}

/**
 * Sets the callback for the SQLITE_TRACE_* events in `mask`. A statement that JavaScript did not prepare, such as one
 * of `sqlite3_exec`, is lent to the callback for reading. The callback sees SQL as it is, keys included.
 * @see https://sqlite.org/c3ref/trace_v2.html
 */
export function sqlite3_trace_v2(db: Connection, mask: number, callback?: TraceCallback | null): number {
  // Higher bits would make SQLite take the callback for one of its older kinds.
  return setHook(db, layout.HOOK_TRACE, callback, tracing, int(mask, 'mask') & 0x0f);
}

/** A non-zero result interrupts the statement, and so does a throw. */
export type ProgressHandler = () => Truth | void;

/**
 * Sets the callback that runs about once in so many instructions of a running statement.
 * @see https://sqlite.org/c3ref/progress_handler.html
 */
export function sqlite3_progress_handler(
  db: Connection,
  instructions: number,
  callback?: ProgressHandler | null,
): void {
  const calleeFor = (handler: ProgressHandler) => inspecting(() => stopResult(handler(), 'The progress handler'));
  setHook(db, layout.HOOK_PROGRESS, callback, calleeFor, int(instructions, 'instructions'));
}

/** `count` is the number of earlier calls for this lock. A non-zero result tries again, and zero gives SQLITE_BUSY. */
export type BusyHandler = (count: number) => Truth;

/**
 * Sets the callback that decides whether to wait for a lock. It replaces any busy timeout.
 * @see https://sqlite.org/c3ref/busy_handler.html
 */
export function sqlite3_busy_handler(db: Connection, callback?: BusyHandler | null): number {
  return setHook(db, layout.HOOK_BUSY, callback, (handler) =>
    inspecting((_, count: number) => truthResult(handler(count), 'The busy handler')),
  );
}

/** Returns how many of the free pages to remove. After a throw none are, and the commit goes on. */
export type AutovacuumCallback = (schema: string, pages: number, freePages: number, pageBytes: number) => number;

/**
 * Sets the callback that decides how far an auto-vacuum database shrinks at each commit.
 * @see https://sqlite.org/c3ref/autovacuum_pages.html
 */
export function sqlite3_autovacuum_pages(db: Connection, callback?: AutovacuumCallback | null): number {
  const name = 'The autovacuum callback';
  return setHook(db, layout.HOOK_AUTOVACUUM, callback, (decide) =>
    inspecting((_, schema: string, pages: number, freePages: number, pageBytes: number) =>
      natural(intResult(decide(schema, pages, freePages, pageBytes), name), `The result of ${name}`),
    ),
  );
}
