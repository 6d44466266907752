// Sessions, which record a connection's changes as changesets.
import { SQLITE_SESSION_OBJCONFIG_ROWID, SQLITE_SESSION_OBJCONFIG_SIZE } from '../../generated/constants.js';
import { CONTROL, INSPECT } from '../../core/base/access-levels.js';
import { callbackOrNull, cString, cStringOrNull, int, intBetween } from '../../core/base/arguments.js';
import { tableFilterCallee, type TableFilter } from '../../core/calls/changeset-results.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import { bytesFrom, misuse, native } from '../../core/bridge/native.js';
import { adopt, closeResource, KINDS, resourceOf, type Session } from '../../core/state/resource.js';
import { finish, type Result } from '../../core/state/result.js';
import { HOOK_PREUPDATE } from '../../generated/layout.js';

/**
 * Creates a session on a schema. It records nothing until a table is attached.
 * Throws MISUSE if the connection has a pre-update hook, since sessions are built on that hook, or if the engine has
 * a hard heap limit.
 * @see https://sqlite.org/session/sqlite3session_create.html
 */
export function sqlite3session_create(db: Connection, schema: string): Result<{ session: Session }> {
  const state = connectionOf(db, CONTROL);
  const { engine } = state;
  if (state.callbacks.get(HOOK_PREUPDATE))
    throw misuse('A connection cannot have both a session and a pre-update hook', engine);
  const [rc, slot] = native.sessionCreate(state.slot, cString(schema, 'schema'));
  return finish(engine, { rc, session: adopt(KINDS.session, engine, slot, state) });
}

/**
 * Deletes a session. Deleting twice is harmless.
 * @see https://sqlite.org/session/sqlite3session_delete.html
 */
export function sqlite3session_delete(session: Session | null): void {
  closeResource(KINDS.session, session);
}

/**
 * Sets SQLITE_SESSION_OBJCONFIG_SIZE or _ROWID before the first table is attached, or with -1 only reads it.
 * @see https://sqlite.org/session/sqlite3session_object_config.html
 */
export function sqlite3session_object_config(
  session: Session,
  op: typeof SQLITE_SESSION_OBJCONFIG_SIZE | typeof SQLITE_SESSION_OBJCONFIG_ROWID,
  setting: number,
): { rc: number; value: number } {
  const { slot, engine } = resourceOf(KINDS.session, session, CONTROL);
  intBetween(op, SQLITE_SESSION_OBJCONFIG_SIZE, SQLITE_SESSION_OBJCONFIG_ROWID, 'op');
  const [rc, value] = native.sessionConfig(slot, op, int(setting, 'setting'));
  return finish(engine, { rc, value });
}

/**
 * Records the changes of a table, or of all tables.
 * @see https://sqlite.org/session/sqlite3session_attach.html
 */
export function sqlite3session_attach(session: Session, table?: string | null): number {
  const { slot, engine } = resourceOf(KINDS.session, session, CONTROL);
  return finish(engine, native.sqlite3session_attach(slot, cStringOrNull(table, 'table')));
}

/**
 * Records the changes of the tables that a callback picks, which is asked at a table's first change.
 * @see https://sqlite.org/session/sqlite3session_table_filter.html
 */
export function sqlite3session_table_filter(session: Session, xFilter?: TableFilter | null): void {
  const { slot, parents } = resourceOf(KINDS.session, session, CONTROL);
  const filter = callbackOrNull(xFilter, 'xFilter');
  native.sessionFilter(slot, filter ? parents[0].callbacks.add(tableFilterCallee(filter, INSPECT)) : 0);
  parents[0].callbacks.dropForgotten();
}

/**
 * Starts (1) or pauses (0) recording, or does neither (-1). Returns whether the session then records.
 * @see https://sqlite.org/session/sqlite3session_enable.html
 */
export function sqlite3session_enable(session: Session, enable: number): number {
  return native.sqlite3session_enable(resourceOf(KINDS.session, session, INSPECT).slot, int(enable, 'enable'));
}

/**
 * Marks later changes as indirect (1) or not (0), or does neither (-1). Returns the setting.
 * @see https://sqlite.org/session/sqlite3session_indirect.html
 */
export function sqlite3session_indirect(session: Session, indirect: number): number {
  return native.sqlite3session_indirect(resourceOf(KINDS.session, session, INSPECT).slot, int(indirect, 'indirect'));
}

/**
 * Non-zero if the session has recorded no change.
 * @see https://sqlite.org/session/sqlite3session_isempty.html
 */
export function sqlite3session_isempty(session: Session): number {
  return native.sqlite3session_isempty(resourceOf(KINDS.session, session, INSPECT).slot);
}

/**
 * The bytes of memory that the session holds.
 * @see https://sqlite.org/session/sqlite3session_memory_used.html
 */
export function sqlite3session_memory_used(session: Session): bigint {
  return native.sqlite3session_memory_used(resourceOf(KINDS.session, session, INSPECT).slot);
}

/**
 * An upper bound on the size of the session's changeset, if SQLITE_SESSION_OBJCONFIG_SIZE is on, and otherwise 0.
 * @see https://sqlite.org/session/sqlite3session_changeset_size.html
 */
export function sqlite3session_changeset_size(session: Session): bigint {
  return native.sqlite3session_changeset_size(resourceOf(KINDS.session, session, INSPECT).slot);
}

/**
 * Records the changes that would turn a table of another schema into the session's table of that name.
 * @see https://sqlite.org/session/sqlite3session_diff.html
 */
export function sqlite3session_diff(
  session: Session,
  fromSchema: string,
  table: string,
): { rc: number; errmsg: string | null } {
  const { slot, engine } = resourceOf(KINDS.session, session, CONTROL);
  const names = [cString(fromSchema, 'fromSchema'), cString(table, 'table')] as const;
  const [rc, errmsg] = native.sqlite3session_diff(slot, ...names);
  return finish(engine, { rc, errmsg }, errmsg);
}

/**
 * The changes that the session has recorded.
 * @see https://sqlite.org/session/sqlite3session_changeset.html
 */
export function sqlite3session_changeset(session: Session): Result<{ changeset: Uint8Array<ArrayBuffer> }> {
  const { slot, engine } = resourceOf(KINDS.session, session, CONTROL);
  const [rc, buffer] = native.sessionChanges(slot, false);
  return finish(engine, { rc, changeset: bytesFrom(buffer) });
}

/**
 * The same without the old values, which is smaller but cannot be inverted.
 * @see https://sqlite.org/session/sqlite3session_patchset.html
 */
export function sqlite3session_patchset(session: Session): Result<{ patchset: Uint8Array<ArrayBuffer> }> {
  const { slot, engine } = resourceOf(KINDS.session, session, CONTROL);
  const [rc, buffer] = native.sessionChanges(slot, true);
  return finish(engine, { rc, patchset: bytesFrom(buffer) });
}
