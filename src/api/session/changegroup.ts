// Combining changesets.
import { SQLITE_MISUSE } from '../../generated/constants.js';
import { CONTROL } from '../../core/base/access-levels.js';
import { cString } from '../../core/base/arguments.js';
import { changesetResult, currentChange, type ChangesetResult } from '../../core/calls/changeset-results.js';
import { changesetBytes } from '../../core/parse/changeset-format.js';
import { connectionOf, requireOneEngine, type Connection } from '../../core/state/connection-state.js';
import { native } from '../../core/bridge/native.js';
import {
  closeResource,
  KINDS,
  resourceOf,
  type Changegroup,
  type ChangesetIterator,
} from '../../core/state/resource.js';
import { finish } from '../../core/state/result.js';

/**
 * Lets a new changegroup read a schema, so that it can combine changesets from before and after an added column.
 * The group then keeps the connection open.
 * @see https://sqlite.org/session/sqlite3changegroup_schema.html
 */
export function sqlite3changegroup_schema(group: Changegroup, db: Connection, schema: string): number {
  const { slot, engine, parents } = resourceOf(KINDS.changegroup, group, CONTROL);
  const connection = connectionOf(db, CONTROL);
  requireOneEngine(engine, connection.engine);
  cString(schema, 'schema');
  const rc = parents.length > 0 ? SQLITE_MISUSE : native.changegroupSchema(slot, connection.slot, schema);
  if (rc === 0) parents.push(connection);
  return finish(engine, rc);
}

/**
 * Adds all changes of a changeset to a group.
 * @see https://sqlite.org/session/sqlite3changegroup_add.html
 */
export function sqlite3changegroup_add(group: Changegroup, changeset: ArrayBufferView): number {
  const { slot, engine } = resourceOf(KINDS.changegroup, group, CONTROL);
  return finish(engine, native.changegroupAdd(slot, changesetBytes(changeset, 'changeset')));
}

/**
 * Adds an iterator's current change to a group.
 * @see https://sqlite.org/session/sqlite3changegroup_add_change.html
 */
export function sqlite3changegroup_add_change(group: Changegroup, iter: ChangesetIterator): number {
  const { slot, engine } = resourceOf(KINDS.changegroup, group, CONTROL);
  const change = currentChange(iter);
  requireOneEngine(engine, change.engine);
  // A group with a schema runs SQL, whose callbacks must not move or free the iterator under it.
  const { isLent } = change;
  change.isLent = true;
  try {
    return finish(engine, native.sqlite3changegroup_add_change(slot, change.slot));
  } finally {
    change.isLent = isLent;
  }
}

/**
 * All changes of a group as one changeset, or as a patchset if that is what was added.
 * @see https://sqlite.org/session/sqlite3changegroup_output.html
 */
export function sqlite3changegroup_output(group: Changegroup): ChangesetResult {
  const { slot, engine } = resourceOf(KINDS.changegroup, group, CONTROL);
  return changesetResult(engine, native.changegroupOutput(slot));
}

/**
 * Deletes a changegroup. Deleting twice is harmless.
 * @see https://sqlite.org/session/sqlite3changegroup_delete.html
 */
export function sqlite3changegroup_delete(group: Changegroup | null): void {
  closeResource(KINDS.changegroup, group);
}
