// Virtual tables written in JavaScript. docs/virtual-tables.md has an example.
import * as c from '../../generated/constants.js';
import { DATA, EXCLUSIVE } from '../../core/base/access-levels.js';
import { callback, callbackOrNull, cString, int, intBetween, wrongType } from '../../core/base/arguments.js';
import { connectionOf, type Connection, type ConnectionState } from '../../core/state/connection-state.js';
import { Frame, type FrameKind } from '../../core/state/frame.js';
import { misuse, native, unsupported } from '../../core/bridge/native.js';
import { dropFts5Dependents } from '../../core/guards/fts5.js';
import { finish } from '../../core/state/result.js';
import { firstStatementLength, Tokens } from '../../core/parse/sql-tokens.js';
import { frameOf, lendValue, nameOf, valueOf, type Context, type Value } from '../../core/state/value-state.js';
import { METHODS, moduleCallee } from '../../core/calls/vtab-methods.js';
import type { Module, Vtab } from '../../core/calls/vtab-types.js';
import { CHECKS_ROWIDLESS_VTABS } from '../../generated/quirks.js';

const REQUIRED: readonly string[] = ['xConnect', 'xBestIndex', 'xOpen', 'xFilter', 'xNext', 'xEof', 'xColumn'];

/**
 * Removing or replacing a module frees its eponymous table, which prepared statements go on pointing at. So they are
 * made to prepare again, which only one that is not running can do.
 */
function expireStatements(db: ConnectionState): void {
  if (!native.expireStatements(db.slot)) {
    throw misuse('A module cannot be added or removed while a statement is running or a blob is open', db.engine);
  }
}

/**
 * Adds or replaces a virtual table module, or removes it with `null`. Its methods are read now, and called on it.
 * @see https://sqlite.org/c3ref/create_module.html
 */
export function sqlite3_create_module<Table extends Vtab, Cursor extends object>(
  db: Connection,
  name: string,
  module: Module<Table, Cursor> | null,
): number {
  if (typeof module !== 'object') throw wrongType('module', 'an object or null', module);
  // Read before the connection is checked, since a getter could close it.
  const found = METHODS.map((key) => {
    const method = module?.[key] as ((...args: unknown[]) => unknown) | undefined;
    return module && REQUIRED.includes(key) ? callback(method, key) : callbackOrNull(method, key);
  });
  const methods = found.map((method) => method?.bind(module));
  const state = connectionOf(db, EXCLUSIVE);
  cString(name, 'name');
  if (!module && !state.engine.has('sqlite3_drop_modules')) throw unsupported(state.engine, 'removing a module');
  expireStatements(state);
  if (/^fts5$/i.test(name)) dropFts5Dependents(state);

  const present = found.reduce((bits, method, i) => (method ? bits | (1 << i) : bits), 0);
  const id = module ? state.callbacks.add(moduleCallee(methods)) : 0;
  const rc = native.createModule(state.slot, name, id, present, found[0] === found[1]);
  state.callbacks.dropForgotten();
  return finish(state.engine, rc);
}

/**
 * The same as {@link sqlite3_create_module}, since C's differs only by a destructor.
 * @see https://sqlite.org/c3ref/create_module.html
 */
export const sqlite3_create_module_v2: typeof sqlite3_create_module = sqlite3_create_module;

/**
 * Removes all modules, SQLite's own included, except those named.
 * @see https://sqlite.org/c3ref/drop_modules.html
 */
export function sqlite3_drop_modules(db: Connection, keepNames?: readonly string[] | null): number {
  if (!Array.isArray(keepNames ?? [])) throw wrongType('keepNames', 'an array or null', keepNames);
  const names = Array.from(keepNames ?? [], (name) => cString(name, 'Each name'));
  const state = connectionOf(db, EXCLUSIVE);
  expireStatements(state);
  if (!names.includes('fts5')) dropFts5Dependents(state);
  const rc = native.dropModules(state.slot, names);
  state.callbacks.dropForgotten();
  return finish(state.engine, rc);
}

function inside(db: Connection, kind: FrameKind, where: string): Frame {
  const { frame, engine } = connectionOf(db, DATA);
  if (frame?.kind !== kind) throw misuse(`This call works only inside ${where}`, engine);
  return frame;
}

/**
 * In `xCreate` or `xConnect`: declares the table's columns by a CREATE TABLE statement.
 * @see https://sqlite.org/c3ref/declare_vtab.html
 */
export function sqlite3_declare_vtab(db: Connection, sql: string): number {
  const state = inside(db, 'connect', 'xCreate or xConnect').owner;
  // Older engines compile whatever they are given.
  const tokens = new Tokens(cString(sql, 'sql'));
  if (tokens.next() !== 'create' || tokens.next() !== 'table') return finish(state.engine, c.SQLITE_ERROR);
  const declaration = sql.slice(0, firstStatementLength(sql));
  // PRAGMA integrity_check would take its primary key for a real index, and crash.
  const isOld = state.engine.versionNumber < CHECKS_ROWIDLESS_VTABS;
  if (isOld && tokens.restOfStatement('create', Infinity).includes('without')) {
    throw unsupported(state.engine, 'virtual tables WITHOUT ROWID');
  }
  return finish(state, native.sqlite3_declare_vtab(state.slot, declaration));
}

/**
 * In `xCreate` or `xConnect`: sets one of the SQLITE_VTAB_* options. Only CONSTRAINT_SUPPORT takes a value.
 * @see https://sqlite.org/c3ref/vtab_config.html
 */
export function sqlite3_vtab_config(db: Connection, op: typeof c.SQLITE_VTAB_CONSTRAINT_SUPPORT, value: number): number;
export function sqlite3_vtab_config(
  db: Connection,
  op: typeof c.SQLITE_VTAB_INNOCUOUS | typeof c.SQLITE_VTAB_DIRECTONLY | typeof c.SQLITE_VTAB_USES_ALL_SCHEMAS,
): number;
export function sqlite3_vtab_config(db: Connection, op: number, value?: number): number {
  const state = inside(db, 'connect', 'xCreate or xConnect').owner;
  intBetween(op, c.SQLITE_VTAB_CONSTRAINT_SUPPORT, c.SQLITE_VTAB_USES_ALL_SCHEMAS, 'op');
  const setting = op === c.SQLITE_VTAB_CONSTRAINT_SUPPORT ? int(value, 'value') : 0;
  return finish(state, native.vtabConfig(state.slot, op, setting));
}

/**
 * In `xUpdate`: the statement's conflict mode, as SQLITE_ROLLBACK, _IGNORE, _FAIL, _ABORT or _REPLACE.
 * @see https://sqlite.org/c3ref/vtab_on_conflict.html
 */
export function sqlite3_vtab_on_conflict(db: Connection): number {
  return native.sqlite3_vtab_on_conflict(inside(db, 'update', 'xUpdate').owner.slot);
}

/**
 * In `xColumn`: non-zero if an UPDATE leaves this column alone, so that it needs no result.
 * @see https://sqlite.org/c3ref/vtab_nochange.html
 */
export function sqlite3_vtab_nochange(ctx: Context): number {
  return native.sqlite3_vtab_nochange(frameOf(ctx).slot);
}

function walkList(list: Value, isFirst: boolean): { rc: number; value: Value | null } {
  const state = valueOf(list);
  const frame = state.owner;
  if (!(frame instanceof Frame) || frame.kind !== 'filter')
    throw misuse('An IN list is an argument of xFilter', frame.engine);
  const [rc, index] = native.vtabIn(frame.slot, nameOf(state), isFirst);
  return finish(frame.engine, { rc, value: lendValue(frame, index) });
}

/**
 * In `xFilter`: the first value of an IN list that `sqlite3_vtab_in` has asked for, or SQLITE_DONE.
 * @see https://sqlite.org/c3ref/vtab_in_first.html
 */
export function sqlite3_vtab_in_first(list: Value): { rc: number; value: Value | null } {
  return walkList(list, true);
}

/**
 * In `xFilter`: the next value of an IN list, or SQLITE_DONE. It takes the place of the one before.
 * @see https://sqlite.org/c3ref/vtab_in_first.html
 */
export function sqlite3_vtab_in_next(list: Value): { rc: number; value: Value | null } {
  return walkList(list, false);
}
