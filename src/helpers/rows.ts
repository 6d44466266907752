// From cells in shared memory to JavaScript values and rows.
import { bufferOver, newBuffer } from '#host';
import { cellOf } from '../core/calls/stepping.js';
import { SQLITE_NOMEM } from '../generated/constants.js';
import { optionsObject } from '../core/base/arguments.js';
import { bigintAt, blobAt, doubleAt, numberAt, textAt, texts } from '../core/bridge/cells.js';
import { newFailure, toError } from '../core/state/failure.js';
import { f64, i32, native, u8 } from '../core/bridge/native.js';
import { stateOfStatement, type Statement, type StatementState } from '../core/state/statement-state.js';
import * as layout from '../generated/layout.js';
import type { Blobs, Cell, Integers, RowOptions, SqlValue, ValueOptions } from './row-types.js';

// The options as bits of one number, which is called a format.
const BIGINT = 1;
const EXACT_NUMBER = 2;
const ROUNDED = 4;
const BUFFER = 8;
const ARRAY = 16;
const VALUE = 32;
const NO_PROTOTYPE = 64;

export function unknownOption(name: string, value: unknown): TypeError {
  return new TypeError(`The option "${name}" cannot be ${typeof value === 'string' ? `"${value}"` : typeof value}`);
}

export function formatOf(options: RowOptions | undefined): number {
  if (options === undefined) return 0;
  const { as = 'object', integers = 'auto', blobs = 'Uint8Array', prototype } = optionsObject(options);
  let format = 0;
  if (as === 'array') format = ARRAY;
  else if (as === 'value') format = VALUE;
  else if (as !== 'object') throw unknownOption('as', as);
  if (integers === 'bigint') format |= BIGINT;
  else if (integers === 'number') format |= EXACT_NUMBER;
  else if (integers === 'rounded') format |= ROUNDED;
  else if (integers !== 'auto') throw unknownOption('integers', integers);
  if (blobs === 'Buffer') format |= BUFFER;
  else if (blobs !== 'Uint8Array') throw unknownOption('blobs', blobs);
  if (prototype === null) format |= NO_PROTOTYPE;
  else if (prototype !== undefined) throw unknownOption('prototype', prototype);
  return format;
}

function columnOf(cell: number): number {
  return ((cell - layout.FIRST_CELL) / layout.CELL_WORDS) % i32[layout.COLUMNS];
}

function readInteger(cell: number, format: number): number | bigint {
  if (format & BIGINT) return bigintAt(cell);
  const number = numberAt(cell);
  if (format & ROUNDED || Number.isSafeInteger(number)) return number;
  if (!(format & EXACT_NUMBER)) return bigintAt(cell);
  const integer = bigintAt(cell);
  const message = `Column ${columnOf(cell)} holds the integer ${integer}, which no number holds exactly`;
  throw Object.assign(new RangeError(message), { integer });
}

/** A cell that was left in the engine. The statement is still on its row. */
function readFromEngine(cell: number, state: StatementState, format: number): SqlValue {
  const isText = i32[cell] === layout.CELL_UNREAD_TEXT;
  const value = (isText ? native.columnText : native.columnBlob)(state.slot, columnOf(cell));
  if (value === null) throw toError(newFailure(SQLITE_NOMEM, state.engine));
  if (typeof value === 'string') return value;
  return format & BUFFER ? bufferOver(value) : new Uint8Array(value);
}

function bufferAt(cell: number): Uint8Array {
  const buffer = newBuffer(i32[cell + 3] - i32[cell + 2]);
  buffer.set(u8.subarray(layout.BLOBS_START + i32[cell + 2], layout.BLOBS_START + i32[cell + 3]));
  return buffer;
}

function readCell(cell: number, state: StatementState, format: number): SqlValue {
  switch (i32[cell]) {
    case layout.CELL_NULL:
      return null;
    case layout.CELL_INTEGER:
      return readInteger(cell, format);
    case layout.CELL_DOUBLE:
      return doubleAt(cell);
    case layout.CELL_TEXT:
    case layout.CELL_WIDE_TEXT:
      return textAt(cell);
    case layout.CELL_BLOB:
      return format & BUFFER ? bufferAt(cell) : blobAt(cell);
    default:
      return readFromEngine(cell, state, format);
  }
}

/** Makes rows of one form. `narrow` is the string of their narrow texts. */
export interface RowBuilder {
  /** The row that starts at a cell. */
  one(cell: number, narrow: string, state: StatementState, format: number): unknown;
  /** Fills an array with the first rows. */
  many(rows: unknown[], narrow: string, state: StatementState, format: number): void;
}

/** A builder that needs no generated code. */
function plainBuilder(build: (cell: number, state: StatementState, format: number) => unknown): RowBuilder {
  return {
    one(cell, narrow, state, format) {
      texts.narrow = narrow;
      return build(cell, state, format);
    },
    many(rows, narrow, state, format) {
      texts.narrow = narrow;
      const stride = i32[layout.COLUMNS] * layout.CELL_WORDS;
      for (let i = 0; i < rows.length; i++) rows[i] = build(layout.FIRST_CELL + i * stride, state, format);
    },
  };
}

const valueBuilder = plainBuilder(readCell);
/** For a row without columns, such as PRAGMA incremental_vacuum gives. */
const nullBuilder = plainBuilder(() => null);

/** V8 keeps an object with more properties than this as a dictionary, however it is made. */
const MOST_GENERATED = 127;
const MOST_CACHED = 1000;
const objectBuilders = new Map<string, RowBuilder>();
const arrayBuilders: (RowBuilder | undefined)[] = [];
let mayGenerate = true;

/** The common cases of readCell, written out for one column so that the compiler learns that column's own types. */
function cellSource(column: number): string {
  const at = column * layout.CELL_WORDS;
  const [kind, low, high] = [0, 2, 3].map((word) => `i32[cell + ${at + word}]`);
  return `${kind} === ${layout.CELL_TEXT} ? narrow.slice(${low}, ${high})
    : ${kind} === ${layout.CELL_INTEGER} && ${high} === ${low} >> 31 && !(format & ${BIGINT}) ? ${low}
    : ${kind} === ${layout.CELL_DOUBLE} ? f64[(cell >> 1) + ${at / 2 + 1}]
    : ${kind} === ${layout.CELL_NULL} ? null
    : readCell(cell + ${at}, state, format)`;
}

/**
 * A builder that is one expression, which may use the variable `row`. A literal makes a row in a single allocation of
 * its final shape. The loop repeats the expression, which is too long for the compiler to inline.
 */
function generate(open: string, keys: readonly string[], close: string): RowBuilder | undefined {
  if (!mayGenerate || keys.length > MOST_GENERATED) return undefined;
  const fields = keys.map((key, column) => key + cellSource(column));
  const row = open + fields.join(', ') + close;
  const source = `const { i32, f64, readCell } = scope, empty = {};
    return {
      one: (cell, narrow, state, format, row) => (${row}),
      many(rows, narrow, state, format) {
        for (let i = 0, row, cell = ${layout.FIRST_CELL}; i < rows.length; i++, cell += ${keys.length * layout.CELL_WORDS}) rows[i] = ${row};
      },
    };`;
  try {
    return (new Function('scope', source) as (scope: object) => RowBuilder)({ i32, f64, readCell });
  } catch (error) {
    if (error instanceof RangeError) throw error;
    mayGenerate = false;
    return undefined;
  }
}

function arrayBuilder(count: number): RowBuilder {
  return (arrayBuilders[count] ??=
    generate('[', new Array<string>(count).fill(''), ']') ??
    plainBuilder((cell, state, format) => {
      const row = [];
      for (let i = 0; i < count; i++) row.push(readCell(cell + i * layout.CELL_WORDS, state, format));
      return row;
    }));
}

function generateObjects(names: readonly string[], inherits: boolean): RowBuilder | undefined {
  // Names enter the code only as string literals. In brackets, "__proto__" is a name like any other.
  const keys = names.map((name) => JSON.stringify(name));
  const fields = keys.map((key) => (!inherits ? `row[${key}] = ` : key === '"__proto__"' ? `[${key}]: ` : `${key}: `));
  if (inherits) return generate('{', fields, '}');
  // Without the spread V8 makes a slow dictionary, as it does for `Object.create(null)`.
  return generate('(row = { ...empty, __proto__: null }, ', fields, fields.length > 0 ? ', row)' : 'row)');
}

/** A copy of the template has its final shape at once, and every name as its own, so that no store meets a setter. */
function copyingBuilder(names: readonly string[], inherits: boolean): RowBuilder {
  const template = Object.fromEntries<SqlValue>(names.map((name) => [name, null]));
  return plainBuilder((cell, state, format) => {
    const row = { ...template };
    for (let i = 0; i < names.length; i++) row[names[i]] = readCell(cell + i * layout.CELL_WORDS, state, format);
    return inherits ? row : Object.setPrototypeOf(row, null);
  });
}

function makeObjectBuilder(names: readonly string[], inherits: boolean): RowBuilder {
  return generateObjects(names, inherits) ?? copyingBuilder(names, inherits);
}

function objectBuilder(state: StatementState, inherits: boolean): RowBuilder {
  const names = Array.from({ length: i32[layout.COLUMNS] }, (_, i) => native.sqlite3_column_name(state.slot, i));
  if (names.includes(null)) throw toError(newFailure(SQLITE_NOMEM, state.engine));
  // Statements with the same names share a builder, so that preparing anew does not mean compiling anew.
  const key = `${inherits}:${names.length}:${names.join('\0')}`;
  let builder = objectBuilders.get(key);
  if (!builder) {
    if (objectBuilders.size === MOST_CACHED) objectBuilders.clear();
    objectBuilders.set(key, (builder = makeObjectBuilder(names as string[], inherits)));
  }
  return builder;
}

/** Whether rows can fail to be built, which then needs a reset. */
export function mayRefuseRows(format: number): boolean {
  return (format & EXACT_NUMBER) !== 0;
}

/** The SHAPE whose rows {@link builderFor} can build without a native call: -1 for any, and -2 for none. */
export function knownShape(state: StatementState, format: number): number {
  if (format & (VALUE | ARRAY)) return -1;
  return state.shape >= 0 && state.shape % 2 === (format & NO_PROTOTYPE ? 1 : 0) ? state.shape >> 1 : -2;
}

/** The builder for the rows that a fetch has just left. */
export function builderFor(state: StatementState, format: number): RowBuilder {
  if (format & VALUE) return i32[layout.COLUMNS] === 0 ? nullBuilder : valueBuilder;
  if (format & ARRAY) return arrayBuilder(i32[layout.COLUMNS]);
  const inherits = !(format & NO_PROTOTYPE);
  const shape = 2 * i32[layout.SHAPE] + (inherits ? 0 : 1);
  if (state.shape !== shape) {
    state.buildObject = objectBuilder(state, inherits);
    state.shape = shape;
  }
  return state.buildObject as RowBuilder;
}

/**
 * Reads a cell of the current row as its own type. With no current row, or out of range, it is `null`.
 * @example
 * ```ts
 * import { check, columnValue, prepare, sqlite3_open, sqlite3_step } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * using stmt = prepare(db, `select 1.5, 'text', 9007199254740993`);
 * check(sqlite3_step(stmt), db);
 * console.log([0, 1, 2].map((index) => columnValue(stmt, index))); // [ 1.5, 'text', 9007199254740993n ]
 * ```
 */
export function columnValue<I extends Integers = Integers, B extends Blobs = Blobs>(
  stmt: Statement,
  index: number,
  options?: ValueOptions & { readonly integers?: I; readonly blobs?: B },
): Cell<I, B> {
  const format = formatOf(options);
  const state = stateOfStatement(stmt);
  const cell = cellOf(state, index);
  return cell === layout.NO_CELL ? null : (readCell(cell, state, format) as Cell<I, B>);
}
