// Reading the current row, whose columns are numbered from 0.
//
// A step leaves a copy of the row in shared memory, and a cell that is read as its own type comes from there.
// Everything else is the engine's to answer: conversions, long cells, and an index out of range.
import { INSPECT } from '../../core/base/access-levels.js';
import { int } from '../../core/base/arguments.js';
import { bigintAt, blobAt, doubleAt, numberAt, textAt } from '../../core/bridge/cells.js';
import { bytesFrom, i32, native } from '../../core/bridge/native.js';
import {
  statementOf,
  stateOfStatement,
  type Statement,
  type StatementState,
} from '../../core/state/statement-state.js';
import { cellOf } from '../../core/calls/stepping.js';
import { lendValue, type Value } from '../../core/state/value-state.js';
import {
  CELL_BLOB,
  CELL_DOUBLE,
  CELL_INTEGER,
  CELL_NULL,
  CELL_TEXT,
  CELL_WIDE_TEXT,
  COLUMNS,
  MAX_CELLS,
  NO_CELL,
  ROW_OWNER,
  TYPE_MASK,
} from '../../generated/layout.js';

/** The slot for a read from the engine. Only a read that converts outdates the copy of the row. */
function slotFor(state: StatementState, converts: boolean): number {
  if (converts) i32[ROW_OWNER] = 0;
  return state.slot;
}

/**
 * The type of a cell: SQLITE_INTEGER, SQLITE_FLOAT, SQLITE_TEXT, SQLITE_BLOB or SQLITE_NULL.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_type(stmt: Statement, index: number): number {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  return cell === NO_CELL ? native.sqlite3_column_type(state.slot, index) : i32[cell] & TYPE_MASK;
}

/**
 * Reads a cell as an integer, and keeps its low 32 bits.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_int(stmt: Statement, index: number): number {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  if (i32[cell] === CELL_INTEGER) return i32[cell + 2];
  return i32[cell] === CELL_NULL ? 0 : native.sqlite3_column_int(state.slot, index);
}

/**
 * Reads a cell as a 64-bit integer.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_int64(stmt: Statement, index: number): bigint {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  if (i32[cell] === CELL_INTEGER) return bigintAt(cell);
  return i32[cell] === CELL_NULL ? 0n : native.sqlite3_column_int64(state.slot, index);
}

/**
 * Reads a cell as a floating-point number.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_double(stmt: Statement, index: number): number {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  if (i32[cell] === CELL_DOUBLE) return doubleAt(cell);
  if (i32[cell] === CELL_INTEGER) return numberAt(cell);
  return i32[cell] === CELL_NULL ? 0 : native.sqlite3_column_double(state.slot, index);
}

/**
 * Reads a cell as text, or `null` for SQL NULL.
 * Invalid UTF-8 becomes U+FFFD; use {@link sqlite3_column_blob} for the exact bytes.
 * Throws a RangeError for a text longer than a string can be.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_text(stmt: Statement, index: number): string | null {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  const kind = i32[cell];
  if (kind === CELL_TEXT || kind === CELL_WIDE_TEXT) return textAt(cell);
  return kind === CELL_NULL ? null : native.columnText(slotFor(state, (kind & TYPE_MASK) !== CELL_TEXT), index);
}

/**
 * Reads a cell as bytes that are the caller's own, or `null` for SQL NULL. A text gives its UTF-8.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_blob(stmt: Statement, index: number): Uint8Array<ArrayBuffer> | null {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  const kind = i32[cell];
  if (kind === CELL_BLOB) return blobAt(cell);
  if (kind === CELL_NULL) return null;
  return bytesFrom(native.columnBlob(slotFor(state, (kind & TYPE_MASK) !== CELL_BLOB), index));
}

/**
 * The size of a blob, or of any other cell as UTF-8 text.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_bytes(stmt: Statement, index: number): number {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  return i32[cell] === CELL_BLOB ? i32[cell + 3] - i32[cell + 2] : native.sqlite3_column_bytes(state.slot, index);
}

/**
 * A cell as a value, which is good until the statement leaves its row.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_value(stmt: Statement, index: number): Value {
  const state = stateOfStatement(stmt);
  // No row has that many columns, so the engine gives its NULL.
  return lendValue(state, cellOf(state, index) === NO_CELL ? MAX_CELLS : index) as Value;
}

/**
 * The number of columns that a statement's rows have.
 * @see https://sqlite.org/c3ref/column_count.html
 */
export function sqlite3_column_count(stmt: Statement): number {
  const state = stateOfStatement(stmt);
  if (i32[ROW_OWNER] === state.slot && i32[COLUMNS] > 0) return i32[COLUMNS];
  return native.sqlite3_column_count(statementOf(stmt, INSPECT).slot);
}

/**
 * {@link sqlite3_column_count} while the statement is on a row, and otherwise 0.
 * @see https://sqlite.org/c3ref/data_count.html
 */
export function sqlite3_data_count(stmt: Statement): number {
  if (i32[ROW_OWNER] === stateOfStatement(stmt).slot) return i32[COLUMNS];
  return native.sqlite3_data_count(statementOf(stmt, INSPECT).slot);
}

type ColumnFact = 'name' | 'decltype' | 'database_name' | 'table_name' | 'origin_name';

function describeColumn(what: ColumnFact, stmt: Statement, index: number): string | null {
  return native[`sqlite3_column_${what}`](statementOf(stmt, INSPECT).slot, int(index, 'index'));
}

/**
 * The name of a column, or `null` for an index out of range.
 * @see https://sqlite.org/c3ref/column_name.html
 */
export function sqlite3_column_name(stmt: Statement, index: number): string | null {
  return native.sqlite3_column_name(statementOf(stmt, INSPECT).slot, int(index, 'index'));
}

/**
 * The declared type of the table column that a column comes from, or `null` for an expression.
 * @see https://sqlite.org/c3ref/column_decltype.html
 */
export function sqlite3_column_decltype(stmt: Statement, index: number): string | null {
  return describeColumn('decltype', stmt, index);
}

/**
 * The schema that a column comes from, or `null` for an expression.
 * @see https://sqlite.org/c3ref/column_database_name.html
 */
export function sqlite3_column_database_name(stmt: Statement, index: number): string | null {
  return describeColumn('database_name', stmt, index);
}

/**
 * The table that a column comes from, or `null` for an expression.
 * @see https://sqlite.org/c3ref/column_database_name.html
 */
export function sqlite3_column_table_name(stmt: Statement, index: number): string | null {
  return describeColumn('table_name', stmt, index);
}

/**
 * The name that a column has in its table, or `null` for an expression.
 * @see https://sqlite.org/c3ref/column_database_name.html
 */
export function sqlite3_column_origin_name(stmt: Statement, index: number): string | null {
  return describeColumn('origin_name', stmt, index);
}
