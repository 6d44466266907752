// Read-only virtual tables whose rows come from a generator. Its parameters are the table's first, hidden columns.
import {
  check,
  SQLITE_CONSTRAINT,
  SQLITE_ERROR,
  SQLITE_INDEX_CONSTRAINT_EQ,
  SQLITE_INDEX_CONSTRAINT_LIMIT,
  SQLITE_INDEX_CONSTRAINT_OFFSET,
  SQLITE_OK,
  SQLITE_VTAB_DIRECTONLY,
  sqlite3_create_module,
  sqlite3_declare_vtab,
  sqlite3_vtab_config,
  type Connection,
  type IndexInfo,
  type Module,
  type Value,
  type VtabConstructor,
} from 'sqlite-raw';
import type { OptionBag } from './arguments.js';
import { quoteName } from '../../shared/sql.js';
import type { DatabaseState } from './state.js';
import { readDefinition, readRow, type TableShape } from './table-definition.js';
import { asBuffer, readValue } from '../../shared/values.js';
import { giveResult } from './values.js';

interface Table extends TableShape {
  readonly safeIntegers: boolean;
  readonly giver: string;
  zErrMsg?: string | null;
}

class Cursor {
  rowid = 0;
  /** The current row, or `undefined` past the last. */
  row: unknown[] | undefined = undefined;
  private args: unknown[] = [];
  private rows: Iterator<unknown> | undefined = undefined;

  constructor(readonly table: Table) {}

  /** `given` has a bit for each parameter that has one of `values`. */
  start(given: number, values: readonly Value[]): void {
    const { parameters, safeIntegers, rows } = this.table;
    let next = 0;
    this.args = parameters.map((_, i) => (given & (1 << i) ? readValue(values[next++], safeIntegers) : undefined));
    // The generator may write to its buffers, while the hidden columns must still show what was given.
    const copies = this.args.map((arg) => (Buffer.isBuffer(arg) ? asBuffer(new Uint8Array(arg)) : arg));
    // Nothing equals NULL.
    this.rows = copies.includes(null) ? undefined : rows(...copies);
    this.rowid = 0;
    this.advance();
  }

  advance(): void {
    const next = this.rows?.next();
    this.row = !next || next.done ? undefined : readRow(next.value, this.table.columns, this.table.giver);
    this.rowid++;
  }

  valueAt(column: number): unknown {
    return column < this.args.length ? this.args[column] : this.row?.[column - this.args.length];
  }
}

function plan(table: Table, info: IndexInfo): number {
  const constraintOf = new Map<number, number>();
  for (const [i, { iColumn, op, usable }] of info.aConstraint.entries()) {
    if (op === SQLITE_INDEX_CONSTRAINT_LIMIT || op === SQLITE_INDEX_CONSTRAINT_OFFSET) continue;
    if (iColumn < 0 || iColumn >= table.parameters.length) continue;
    if (op !== SQLITE_INDEX_CONSTRAINT_EQ) {
      table.zErrMsg = `virtual table parameter "${table.parameters[iColumn]}" can only be constrained by the '=' operator`;
      return SQLITE_ERROR;
    }
    // Makes the planner try an order of joins in which the value is known.
    if (!usable) return SQLITE_CONSTRAINT;
    if (!constraintOf.has(iColumn)) constraintOf.set(iColumn, i);
  }
  for (const [position, [column, i]] of [...constraintOf].sort(([a], [b]) => a - b).entries()) {
    info.idxNum |= 1 << column;
    Object.assign(info.aConstraintUsage[i], { argvIndex: position + 1, omit: 1 });
  }
  info.estimatedCost = info.estimatedRows = Math.floor(1e9 / (constraintOf.size + 1));
  return SQLITE_OK;
}

const METHODS: Omit<Module<Table, Cursor>, 'xConnect'> = {
  xBestIndex: plan,
  xOpen: (table) => ({ rc: SQLITE_OK, cursor: new Cursor(table) }),
  xFilter: (cursor, given, _, values) => cursor.start(given, values),
  xNext: (cursor) => cursor.advance(),
  xEof: (cursor) => cursor.row === undefined,
  xColumn: (cursor, ctx, column) => giveResult(ctx, cursor.valueAt(column), cursor.table.giver),
  xRowid: ({ rowid }) => ({ rc: SQLITE_OK, rowid }),
};

function declare(db: Connection, { parameters, columns, directOnly }: TableShape): void {
  const fields = [...parameters.map((name) => `${quoteName(name)} HIDDEN`), ...columns.map(quoteName)];
  check(sqlite3_declare_vtab(db, `CREATE TABLE x(${fields.join(', ')})`), db);
  if (directOnly) check(sqlite3_vtab_config(db, SQLITE_VTAB_DIRECTONLY), db);
}

/** Gives the shape of a table for the arguments of `xConnect`. */
function shaperOf(source: unknown, subject: string): (args: string[]) => TableShape {
  if (typeof source === 'object' && source !== null) {
    const shape = readDefinition(source as OptionBag, `${subject} used a table definition`);
    return () => shape;
  }
  if (typeof source !== 'function') {
    throw new TypeError('Expected second argument to be a function or a table definition object');
  }
  return ([module, database, table, ...args]) => {
    const definition: unknown = Reflect.apply(source, { module, database, table }, args);
    if (typeof definition !== 'object' || definition === null) {
      throw new TypeError(`${subject} did not return a table definition object`);
    }
    return readDefinition(definition as OptionBag, `${subject} returned a table definition`);
  };
}

/** A definition makes a table of this name. A function makes a module for CREATE VIRTUAL TABLE. */
export function defineTable(state: DatabaseState, name: string, source: unknown): void {
  if (name === '') throw new TypeError('Virtual table module name cannot be an empty string');
  const subject = `Virtual table module "${name}"`;
  const shapeFor = shaperOf(source, subject);
  const { safeIntegers } = state;
  const xConnect: VtabConstructor<Table> = (db, args) => {
    const shape = shapeFor(args);
    declare(db, shape);
    const vtab = { ...shape, safeIntegers: shape.safeIntegers ?? safeIntegers, giver: `${subject} yielded` };
    return { rc: SQLITE_OK, vtab };
  };
  // Were it xConnect itself, the module would also be a table.
  const xCreate: typeof xConnect | null = typeof source === 'function' ? (db, args) => xConnect(db, args) : null;
  state.requireIdle();
  state.work(() => check(sqlite3_create_module(state.db, name, { ...METHODS, xConnect, xCreate }), state.db));
}
