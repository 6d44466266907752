// Applying a changeset to a database.
import * as c from '../../generated/constants.js';
import { CONTROL, DATA } from '../../core/base/access-levels.js';
import { callback, callbackOrNull, int, intBetween } from '../../core/base/arguments.js';
import { intResult, truthResult, type Truth } from '../../core/calls/callback-results.js';
import { tableFilterCallee, type TableFilter } from '../../core/calls/changeset-results.js';
import { changesetBytes } from '../../core/parse/changeset-format.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import type { Callee } from '../../core/state/frame.js';
import { PERMIT } from '../../core/base/handle.js';
import { bytesFrom, native } from '../../core/bridge/native.js';
import { ChangesetIterator, KINDS, Resource } from '../../core/state/resource.js';
import { finish, type Result } from '../../core/state/result.js';

/** Says whether to apply one change. A throw rolls the transaction back. */
export type ChangeFilter = (iter: ChangesetIterator) => Truth;

/**
 * Gets one of SQLITE_CHANGESET_DATA, _NOTFOUND, _CONFLICT, _CONSTRAINT and _FOREIGN_KEY, and returns
 * SQLITE_CHANGESET_OMIT, _REPLACE or _ABORT. A throw aborts.
 */
export type ConflictHandler = (conflict: number, iter: ChangesetIterator) => number;

/** A callee that is lent SQLite's iterator for as long as it runs. */
function withIterator(answer: (iter: ChangesetIterator, conflict: number) => number): Callee {
  return {
    allows: DATA,
    run(frame, slot: number, conflict: number) {
      const state = new Resource(KINDS.iterator, frame.engine, slot, []);
      state.isLent = true;
      // That conflict is about no one change.
      state.onChange = conflict !== c.SQLITE_CHANGESET_FOREIGN_KEY;
      try {
        return answer(new ChangesetIterator(PERMIT, state), conflict);
      } finally {
        state.markClosed();
      }
    },
  };
}

function conflictCallee(xConflict: ConflictHandler): Callee {
  return withIterator((iter, conflict) => {
    const answer = intResult(xConflict(conflict, iter), 'xConflict');
    return intBetween(answer, c.SQLITE_CHANGESET_OMIT, c.SQLITE_CHANGESET_ABORT, 'The result of xConflict');
  });
}

/** The result of applying. `rebase` configures a rebaser, and is empty if there was no conflict. */
export type ApplyResult = Result<{ rebase: Uint8Array<ArrayBuffer> }>;

function apply(
  version: number,
  db: Connection,
  changeset: ArrayBufferView,
  filter: Callee | null,
  xConflict: ConflictHandler,
  flags: number,
): ApplyResult {
  const state = connectionOf(db, CONTROL);
  state.requireOwnTransaction();
  const isInverted = (int(flags, 'flags') & c.SQLITE_CHANGESETAPPLY_INVERT) !== 0;
  const changes = changesetBytes(changeset, 'changeset', isInverted);
  const conflictId = state.callbacks.add(conflictCallee(callback(xConflict, 'xConflict')));
  const filterId = filter ? state.callbacks.add(filter) : 0;
  try {
    const [rc, buffer] = native.changesetApply(state.slot, changes, filterId, conflictId, version, flags);
    return finish(state.engine, { rc, rebase: bytesFrom(buffer) });
  } finally {
    state.callbacks.drop(filterId);
    state.callbacks.drop(conflictId);
  }
}

function tableFilterOrNull(xFilter: TableFilter | null): Callee | null {
  const filter = callbackOrNull(xFilter, 'xFilter');
  return filter && tableFilterCallee(filter, DATA);
}

/**
 * Applies a changeset or patchset inside a savepoint, so that a failure or an abort changes nothing.
 * @see https://sqlite.org/session/sqlite3changeset_apply.html
 */
export function sqlite3changeset_apply(
  db: Connection,
  changeset: ArrayBufferView,
  xFilter: TableFilter | null,
  xConflict: ConflictHandler,
): number {
  return apply(1, db, changeset, tableFilterOrNull(xFilter), xConflict, 0).rc;
}

/**
 * {@link sqlite3changeset_apply} with SQLITE_CHANGESETAPPLY_* flags, and a record of how conflicts were resolved.
 * @see https://sqlite.org/session/sqlite3changeset_apply.html
 */
export function sqlite3changeset_apply_v2(
  db: Connection,
  changeset: ArrayBufferView,
  xFilter: TableFilter | null,
  xConflict: ConflictHandler,
  flags: number,
): ApplyResult {
  return apply(2, db, changeset, tableFilterOrNull(xFilter), xConflict, flags);
}

/**
 * {@link sqlite3changeset_apply_v2} with a filter that is asked about each change.
 * @see https://sqlite.org/session/sqlite3changeset_apply.html
 */
export function sqlite3changeset_apply_v3(
  db: Connection,
  changeset: ArrayBufferView,
  xFilter: ChangeFilter | null,
  xConflict: ConflictHandler,
  flags: number,
): ApplyResult {
  const filter = callbackOrNull(xFilter, 'xFilter');
  const callee = filter && withIterator((iter) => truthResult(filter(iter), 'xFilter'));
  return apply(3, db, changeset, callee, xConflict, flags);
}
