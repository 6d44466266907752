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
import * as layout from '../../generated/layout.js';

/** The slot for a read from the engine. Only a read that converts outdates the copy of the row. */
function slotFor(state: StatementState, converts: boolean): number {
  if (converts) i32[layout.ROW_OWNER] = 0;
  return state.slot;
}

/**
 * The type of a cell: SQLITE_INTEGER, SQLITE_FLOAT, SQLITE_TEXT, SQLITE_BLOB or SQLITE_NULL.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_type(stmt: Statement, index: number): number {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  return cell === layout.NO_CELL ? native.sqlite3_column_type(state.slot, index) : i32[cell] & layout.TYPE_MASK;
}

/**
 * Reads a cell as an integer, and keeps its low 32 bits.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_int(stmt: Statement, index: number): number {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  if (i32[cell] === layout.CELL_INTEGER) return i32[cell + 2];
  return i32[cell] === layout.CELL_NULL ? 0 : native.sqlite3_column_int(state.slot, index);
}

/**
 * Reads a cell as a 64-bit integer.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_int64(stmt: Statement, index: number): bigint {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  if (i32[cell] === layout.CELL_INTEGER) return bigintAt(cell);
  return i32[cell] === layout.CELL_NULL ? 0n : native.sqlite3_column_int64(state.slot, index);
}

/**
 * Reads a cell as a floating-point number.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_double(stmt: Statement, index: number): number {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  if (i32[cell] === layout.CELL_DOUBLE) return doubleAt(cell);
  if (i32[cell] === layout.CELL_INTEGER) return numberAt(cell);
  return i32[cell] === layout.CELL_NULL ? 0 : native.sqlite3_column_double(state.slot, index);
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
  if (kind === layout.CELL_TEXT || kind === layout.CELL_WIDE_TEXT) return textAt(cell);
  return kind === layout.CELL_NULL
    ? null
    : native.columnText(slotFor(state, (kind & layout.TYPE_MASK) !== layout.CELL_TEXT), index);
}

/**
 * Reads a cell as bytes that are the caller's own, or `null` for SQL NULL. A text gives its UTF-8.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_blob(stmt: Statement, index: number): Uint8Array<ArrayBuffer> | null {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  const kind = i32[cell];
  if (kind === layout.CELL_BLOB) return blobAt(cell);
  if (kind === layout.CELL_NULL) return null;
  return bytesFrom(native.columnBlob(slotFor(state, (kind & layout.TYPE_MASK) !== layout.CELL_BLOB), index));
}

/**
 * The size of a blob, or of any other cell as UTF-8 text.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_bytes(stmt: Statement, index: number): number {
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  return i32[cell] === layout.CELL_BLOB
    ? i32[cell + 3] - i32[cell + 2]
    : native.sqlite3_column_bytes(state.slot, index);
}

/**
 * A cell as a value, which is good until the statement leaves its row.
 * @see https://sqlite.org/c3ref/column_blob.html
 */
export function sqlite3_column_value(stmt: Statement, index: number): Value {
  const state = stateOfStatement(stmt);
  // No row has that many columns, so the engine gives its NULL.
  return lendValue(state, cellOf(state, index) === layout.NO_CELL ? layout.MAX_CELLS : index) as Value;
}

/**
 * The number of columns that a statement's rows have.
 * @see https://sqlite.org/c3ref/column_count.html
 */
export function sqlite3_column_count(stmt: Statement): number {
  const state = stateOfStatement(stmt);
  if (i32[layout.ROW_OWNER] === state.slot && i32[layout.COLUMNS] > 0) return i32[layout.COLUMNS];
  return native.sqlite3_column_count(statementOf(stmt, INSPECT).slot);
}

/**
 * {@link sqlite3_column_count} while the statement is on a row, and otherwise 0.
 * @see https://sqlite.org/c3ref/data_count.html
 */
export function sqlite3_data_count(stmt: Statement): number {
  if (i32[layout.ROW_OWNER] === stateOfStatement(stmt).slot) return i32[layout.COLUMNS];
  return native.sqlite3_data_count(statementOf(stmt, INSPECT).slot);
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
  return native.sqlite3_column_decltype(statementOf(stmt, INSPECT).slot, int(index, 'index'));
}

/**
 * The schema that a column comes from, or `null` for an expression.
 * @see https://sqlite.org/c3ref/column_database_name.html
 */
export function sqlite3_column_database_name(stmt: Statement, index: number): string | null {
  return native.sqlite3_column_database_name(statementOf(stmt, INSPECT).slot, int(index, 'index'));
}

/**
 * The table that a column comes from, or `null` for an expression.
 * @see https://sqlite.org/c3ref/column_database_name.html
 */
export function sqlite3_column_table_name(stmt: Statement, index: number): string | null {
  return native.sqlite3_column_table_name(statementOf(stmt, INSPECT).slot, int(index, 'index'));
}

/**
 * The name that a column has in its table, or `null` for an expression.
 * @see https://sqlite.org/c3ref/column_database_name.html
 */
export function sqlite3_column_origin_name(stmt: Statement, index: number): string | null {
  return native.sqlite3_column_origin_name(statementOf(stmt, INSPECT).slot, int(index, 'index'));
}
