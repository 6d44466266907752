// Read-only virtual tables whose rows come from a function. Its parameters are the table's hidden columns.
import {
  check,
  SQLITE_CONSTRAINT,
  SQLITE_ERROR,
  SQLITE_INDEX_CONSTRAINT_EQ,
  SQLITE_OK,
  SQLITE_VTAB_DIRECTONLY,
  sqlite3_create_module,
  sqlite3_declare_vtab,
  sqlite3_errstr,
  sqlite3_vtab_config,
  type IndexInfo,
  type Module,
  type VtabConstructor,
} from 'sqlite-raw';
import { quoteName } from '../../shared/sql.js';
import { boolean, callback, isObject, mustBe, option, type Callback, type Options } from './arguments.js';
import { sqliteError, wrongType, wrongValue } from './errors.js';
import type { DatabaseState } from './state.js';
import type { VirtualTableColumn } from './types.js';
import { giveResult, readArgument } from './values.js';

const TYPES = ['INTEGER', 'TEXT', 'REAL', 'BLOB', 'ANY'];

function readColumn(column: unknown): VirtualTableColumn {
  if (!isObject(column)) throw wrongType('Each column in "options.columns" must be an object.');
  const { name, type, hidden = false } = column;
  if (typeof name !== 'string') throw wrongType('The column "name" property must be a string.');
  if (typeof type !== 'string') throw wrongType('The column "type" property must be a string.');
  if (typeof hidden !== 'boolean') throw wrongType('The column "hidden" property must be a boolean.');
  if (TYPES.includes(type)) return { name, type, hidden } as VirtualTableColumn;
  throw wrongValue(`The column "type" property must be one of 'INTEGER', 'TEXT', 'REAL', 'BLOB', or 'ANY'.`);
}

function broken(fault: string): Error {
  return sqliteError(`The "options.rows" ${fault}`, { errcode: SQLITE_ERROR, errstr: sqlite3_errstr(SQLITE_ERROR) });
}

class Cursor {
  rowid = 0;
  row: unknown = undefined;
  args: unknown[] = [];
  /** `undefined` past the last row. */
  rows: Options | undefined = undefined;

  /** `source` is an iterable, or an iterator. */
  start(source: unknown): void {
    if (!isObject(source)) throw broken('function must return an iterable object');
    const iterate = source[Symbol.iterator];
    const rows: unknown = typeof iterate === 'function' ? iterate.call(source) : source;
    if (!isObject(rows)) throw broken("iterable's Symbol.iterator method must return an object");
    this.rows = rows;
    this.rowid = 0;
    this.advance();
  }

  advance(): void {
    const rows = this.rows as Options;
    // An iterator that has failed or ended is not to be closed.
    this.rows = undefined;
    if (typeof rows.next !== 'function') throw broken('iterator must have a next() method');
    const next: unknown = rows.next();
    if (!isObject(next)) throw broken("iterator's next() method must return an object");
    if (next.done) return;
    this.rows = rows;
    this.row = next.value;
    this.rowid++;
  }

  close(): void {
    const { rows } = this;
    this.rows = undefined;
    if (typeof rows?.return === 'function') rows.return();
  }
}

/** Asks for the value of each hidden column that has one. `idxStr` lists which they are. */
function plan(hidden: readonly number[], info: IndexInfo): number {
  const given: number[] = [];
  for (const [parameter, column] of hidden.entries()) {
    const equals = info.aConstraint.filter(
      ({ iColumn, op }) => iColumn === column && op === SQLITE_INDEX_CONSTRAINT_EQ,
    );
    const chosen = equals.find(({ usable }) => usable);
    // Makes the planner try an order of joins in which the value is known.
    if (!chosen && equals.length > 0) return SQLITE_CONSTRAINT;
    if (!chosen) continue;
    Object.assign(info.aConstraintUsage[info.aConstraint.indexOf(chosen)], {
      argvIndex: given.push(parameter),
      omit: 1,
    });
  }
  info.idxNum = given.length;
  info.idxStr = given.join();
  info.estimatedCost = 1000 / 10 ** given.length;
  return SQLITE_OK;
}

function methodsFor(
  columns: VirtualTableColumn[],
  rows: Callback,
  bigInts: boolean,
): Omit<Module<object, Cursor>, 'xConnect'> {
  const [hidden, shown] = [true, false].map((kind) => [...columns.keys()].filter((i) => columns[i].hidden === kind));
  return {
    xBestIndex: (_, info) => plan(hidden, info),
    xOpen: () => ({ rc: SQLITE_OK, cursor: new Cursor() }),
    xClose: (cursor) => cursor.close(),
    xFilter(cursor, _, idxStr, values) {
      cursor.close();
      cursor.args = hidden.map(() => null);
      const given = idxStr?.split(',') ?? [];
      values.forEach((value, i) => (cursor.args[Number(given[i])] = readArgument(value, bigInts)));
      // The function may write to its blobs, while the hidden columns must still show what was given.
      cursor.start(rows(...cursor.args.map((arg) => (arg instanceof Uint8Array ? arg.slice() : arg))));
    },
    xNext: (cursor) => cursor.advance(),
    xEof: (cursor) => cursor.rows === undefined,
    xColumn({ args, row }, ctx, column) {
      if (columns[column].hidden) giveResult(ctx, args[hidden.indexOf(column)]);
      else giveResult(ctx, isObject(row) ? row[shown.indexOf(column)] : null);
    },
    xRowid: ({ rowid }) => ({ rc: SQLITE_OK, rowid }),
  };
}

/** The module is a table of its own name, and serves CREATE VIRTUAL TABLE too. */
export function defineModule(state: DatabaseState, name: string, options: Options): void {
  const listed = options.columns;
  if (!Array.isArray(listed)) throw mustBe('options.columns', 'an array');
  if (listed.length === 0) throw wrongValue('The "options.columns" array must not be empty.');
  const rows = callback(options.rows, 'options.rows');
  const directOnly = option(options, 'directOnly', boolean);
  const bigInts = option(options, 'useBigIntArguments', boolean) ?? false;
  const columns = Array.from(listed, readColumn);
  const fields = columns.map(({ name, type, hidden }) => `${quoteName(name)} ${type}${hidden ? ' HIDDEN' : ''}`);
  const xConnect: VtabConstructor<object> = (db) => {
    check(sqlite3_declare_vtab(db, `CREATE TABLE x(${fields.join(', ')})`), db);
    if (directOnly) check(sqlite3_vtab_config(db, SQLITE_VTAB_DIRECTONLY), db);
    return { rc: SQLITE_OK, vtab: {} };
  };
  const module = { ...methodsFor(columns, rows, bigInts), xConnect, xCreate: xConnect };
  state.work((db) => check(sqlite3_create_module(db, name, module), db));
}
