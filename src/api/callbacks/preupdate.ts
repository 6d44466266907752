// The pre-update hook, which sees a row's old and new values.
import { SQLITE_RANGE } from '../../generated/constants.js';
import { EXCLUSIVE, INSPECT } from '../../core/base/access-levels.js';
import { int } from '../../core/base/arguments.js';
import { noPromise } from '../../core/calls/callback-results.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import type { Frame } from '../../core/state/frame.js';
import { swapHook } from '../../core/calls/hook.js';
import { misuse, native, unsupported } from '../../core/bridge/native.js';
import { finish, type Result } from '../../core/state/result.js';
import { lendValue, type Value } from '../../core/state/value-state.js';
import { HOOK_PREUPDATE, KIND_SESSION } from '../../generated/layout.js';

/** `op` is SQLITE_INSERT, SQLITE_UPDATE or SQLITE_DELETE. A throw rolls the transaction back. */
export type PreupdateHook = (
  db: Connection,
  op: number,
  schema: string,
  table: string,
  oldRowid: bigint,
  newRowid: bigint,
) => void;

/**
 * Sets the hook that runs before each change of a row, and returns the previous one.
 * Throws MISUSE while the connection has a session, since sessions are built on this hook, or while the engine has a
 * hard heap limit.
 * @see https://sqlite.org/c3ref/preupdate_blobwrite.html
 */
export function sqlite3_preupdate_hook(db: Connection, callback?: PreupdateHook | null): PreupdateHook | null {
  const { slot, engine } = connectionOf(db, EXCLUSIVE);
  if (native.countChildren(slot, KIND_SESSION) > 0) {
    throw misuse('A connection cannot have both a session and a pre-update hook', engine);
  }
  return swapHook(db, HOOK_PREUPDATE, callback, (hook) => ({
    allows: INSPECT,
    run(frame, op: number, schema: string, table: string, oldRowid: bigint, newRowid: bigint) {
      frame.kind = 'preupdate';
      noPromise(hook(db, op, schema, table, oldRowid, newRowid), 'The pre-update hook');
      return 0;
    },
  }));
}

function hookFrame(db: Connection, name: string): Frame {
  const { frame, engine } = connectionOf(db, INSPECT);
  if (frame?.kind === 'preupdate') return frame;
  throw engine.has(name) ? misuse(`${name} works only inside the pre-update hook`, engine) : unsupported(engine, name);
}

function readValue(frame: Frame, isNew: boolean, column: number): Result<{ value: Value }> {
  // Some versions of SQLite use the index before they check it.
  const isColumn = int(column, 'column') >= 0 && column < native.sqlite3_preupdate_count(frame.owner.slot);
  const [rc, index] = isColumn ? native.preupdateValue(frame.slot, isNew, column) : [SQLITE_RANGE, -1];
  return finish(frame.engine, { rc, value: lendValue(frame, index) });
}

/**
 * Inside the hook: a column of the row before an UPDATE or DELETE.
 * @see https://sqlite.org/c3ref/preupdate_blobwrite.html
 */
export function sqlite3_preupdate_old(db: Connection, column: number): Result<{ value: Value }> {
  return readValue(hookFrame(db, 'sqlite3_preupdate_old'), false, column);
}

/**
 * Inside the hook: a column of the row after an INSERT or UPDATE.
 * @see https://sqlite.org/c3ref/preupdate_blobwrite.html
 */
export function sqlite3_preupdate_new(db: Connection, column: number): Result<{ value: Value }> {
  return readValue(hookFrame(db, 'sqlite3_preupdate_new'), true, column);
}

/**
 * Inside the hook: the number of columns in the row.
 * @see https://sqlite.org/c3ref/preupdate_blobwrite.html
 */
export function sqlite3_preupdate_count(db: Connection): number {
  return native.sqlite3_preupdate_count(hookFrame(db, 'sqlite3_preupdate_count').owner.slot);
}

/**
 * Inside the hook: 0 for a direct change, and one more for each trigger that it is nested in.
 * @see https://sqlite.org/c3ref/preupdate_blobwrite.html
 */
export function sqlite3_preupdate_depth(db: Connection): number {
  return native.sqlite3_preupdate_depth(hookFrame(db, 'sqlite3_preupdate_depth').owner.slot);
}

/**
 * Inside the hook: the column that `sqlite3_blob_write` is changing, or -1 for any other change.
 * @see https://sqlite.org/c3ref/preupdate_blobwrite.html
 */
export function sqlite3_preupdate_blobwrite(db: Connection): number {
  return native.sqlite3_preupdate_blobwrite(hookFrame(db, 'sqlite3_preupdate_blobwrite').owner.slot);
}
