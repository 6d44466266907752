// Reading a changeset through an iterator.
import { SQLITE_ROW } from '../../generated/constants.js';
import { INSPECT } from '../../core/base/access-levels.js';
import { int } from '../../core/base/arguments.js';
import { currentChange } from '../../core/calls/changeset-results.js';
import { bytesFrom, misuse, native } from '../../core/bridge/native.js';
import { closeResource, KINDS, resourceOf, type ChangesetIterator } from '../../core/state/resource.js';
import { finish, type Result } from '../../core/state/result.js';
import { lendValue, type Value } from '../../core/state/value-state.js';

/**
 * Moves an iterator to its next change (SQLITE_ROW) or its end (SQLITE_DONE). The last change's values expire.
 * @see https://sqlite.org/session/sqlite3changeset_next.html
 */
export function sqlite3changeset_next(iter: ChangesetIterator): number {
  const state = resourceOf(KINDS.iterator, iter, INSPECT);
  if (state.isLent) throw misuse('A callback may not move the iterator that it is given', state.engine);
  state.epoch++;
  state.onChange = false;
  const rc = native.changesetNext(state.slot);
  state.onChange = rc === SQLITE_ROW;
  return finish(state.engine, rc);
}

/**
 * Describes the current change. `op` is SQLITE_INSERT, SQLITE_UPDATE or SQLITE_DELETE, and `columns` is their number.
 * @see https://sqlite.org/session/sqlite3changeset_op.html
 */
export function sqlite3changeset_op(iter: ChangesetIterator): {
  rc: number;
  table: string;
  columns: number;
  op: number;
  indirect: number;
} {
  const { slot, engine } = currentChange(iter);
  const [rc, table, columns, op, indirect] = native.sqlite3changeset_op(slot);
  return finish(engine, { rc, table: table as string, columns, op, indirect });
}

/**
 * One byte for each column of the current change's table: non-zero where it is part of the primary key.
 * @see https://sqlite.org/session/sqlite3changeset_pk.html
 */
export function sqlite3changeset_pk(iter: ChangesetIterator): Result<{ pk: Uint8Array<ArrayBuffer> }> {
  const { slot, engine } = currentChange(iter);
  const [rc, buffer] = native.changesetPk(slot);
  return finish(engine, { rc, pk: bytesFrom(buffer) });
}

function readValue(
  read: typeof native.changesetOld,
  iter: ChangesetIterator,
  column: number,
): { rc: number; value: Value | null } {
  const state = currentChange(iter);
  const [rc, index] = read(state.slot, int(column, 'column'));
  return finish(state.engine, { rc, value: lendValue(state, index) });
}

/**
 * A column before the current UPDATE or DELETE. `value` is `null` for one that an UPDATE leaves alone.
 * @see https://sqlite.org/session/sqlite3changeset_old.html
 */
export function sqlite3changeset_old(iter: ChangesetIterator, column: number): { rc: number; value: Value | null } {
  return readValue(native.changesetOld, iter, column);
}

/**
 * A column after the current INSERT or UPDATE. `value` is `null` for one that an UPDATE leaves alone.
 * @see https://sqlite.org/session/sqlite3changeset_new.html
 */
export function sqlite3changeset_new(iter: ChangesetIterator, column: number): { rc: number; value: Value | null } {
  return readValue(native.changesetNew, iter, column);
}

/**
 * In a conflict handler, for SQLITE_CHANGESET_DATA or _CONFLICT: a column of the row that is in the way.
 * @see https://sqlite.org/session/sqlite3changeset_conflict.html
 */
export function sqlite3changeset_conflict(iter: ChangesetIterator, column: number): Result<{ value: Value }> {
  return readValue(native.changesetConflict, iter, column);
}

/**
 * In a conflict handler, for SQLITE_CHANGESET_FOREIGN_KEY: the number of violations.
 * @see https://sqlite.org/session/sqlite3changeset_fk_conflicts.html
 */
export function sqlite3changeset_fk_conflicts(iter: ChangesetIterator): { rc: number; count: number } {
  const { slot, engine } = resourceOf(KINDS.iterator, iter, INSPECT);
  const [rc, count] = native.sqlite3changeset_fk_conflicts(slot);
  return finish(engine, { rc, count });
}

/**
 * Frees an iterator, and returns the code of a move that failed. Finalizing twice is harmless.
 * @see https://sqlite.org/session/sqlite3changeset_finalize.html
 */
export function sqlite3changeset_finalize(iter: ChangesetIterator | null): number {
  return closeResource(KINDS.iterator, iter);
}
