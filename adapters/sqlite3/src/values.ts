// From the arguments of a call to the values of a statement's parameters.
import {
  check,
  SQLITE_RANGE,
  sqlite3_bind_blob,
  sqlite3_bind_double,
  sqlite3_bind_int64,
  sqlite3_bind_null,
  sqlite3_bind_text,
  type Connection,
  type Statement,
} from 'sqlite-raw';
import { sqliteError } from './errors.js';

const { isDate, isRegExp } = process.getBuiltinModule('node:util').types;

/** A whole number that is to be a REAL. The core's helpers would bind it as an INTEGER. */
export class Real {
  constructor(readonly value: number) {}
}

export type Value = null | number | bigint | string | Uint8Array | Real;

/** A value with the position or the name of its parameter. `undefined` leaves the parameter NULL, if there is one. */
export type Argument = readonly [parameter: number | string, value: Value | undefined];

function real(value: number): number | Real {
  return Number.isSafeInteger(value) ? new Real(value) : value;
}

function convert(value: unknown): Value | undefined {
  switch (typeof value) {
    case 'string':
    case 'bigint':
      return value;
    case 'number':
      return (value | 0) === value ? value : real(value);
    case 'boolean':
      return Number(value);
    case 'undefined':
    case 'symbol':
      return undefined;
  }
  if (value === null) return null;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice();
  if (isDate(value)) return real(Number(value));
  return isRegExp(value) ? String(value) : '[object Object]';
}

function isBag(value: unknown): value is Record<string, unknown> {
  return Object(value) === value && !ArrayBuffer.isView(value) && !isDate(value) && !isRegExp(value);
}

/** Copies the values of a call: a list, one array, or one object by name or position. */
export function readArguments(args: readonly unknown[]): Argument[] {
  const [first] = args;
  const found: Argument[] = [];
  if (Array.isArray(first) || !isBag(first)) {
    const list = Array.isArray(first) ? first : args;
    for (let i = 0; i < list.length; i++) found.push([i + 1, convert(list[i])]);
  } else {
    for (const key in first) found.push([(Number(key) | 0) === Number(key) ? Number(key) : key, convert(first[key])]);
  }
  return found;
}

/** Fills `values`, which has a place for each parameter. After a failure it has those that came before. */
export function place(args: readonly Argument[], positions: ReadonlyMap<string, number>, values: Value[]): void {
  for (const [parameter, value] of args) {
    if (value === undefined) continue;
    const position = typeof parameter === 'number' ? parameter : (positions.get(parameter) ?? 0);
    if (position < 1 || position > values.length) throw sqliteError(SQLITE_RANGE, 'column index out of range');
    values[position - 1] = value;
  }
}

function bindOne(stmt: Statement, position: number, value: Value): number {
  if (value === null) return sqlite3_bind_null(stmt, position);
  if (value instanceof Real) return sqlite3_bind_double(stmt, position, value.value);
  if (typeof value === 'string') return sqlite3_bind_text(stmt, position, value);
  if (typeof value === 'object') return sqlite3_bind_blob(stmt, position, value);
  if (typeof value === 'number' && (value | 0) !== value) return sqlite3_bind_double(stmt, position, value);
  return sqlite3_bind_int64(stmt, position, value);
}

export function bindAll(db: Connection, stmt: Statement, values: readonly Value[]): void {
  values.forEach((value, i) => check(bindOne(stmt, i + 1, value), db));
}
