// Binding values to parameters, which are numbered from 1. A statement takes binds when it is new or reset.
import { INSPECT, RELEASE } from '../../core/base/access-levels.js';
import { bytes, cString, double, int, int64, size64, string, type Int64 } from '../../core/base/arguments.js';
import { bindBlob, bindDouble, bindInteger, bindNow, bindNull, bindText } from '../../core/calls/binds.js';
import { packCarray, type CarrayValues } from '../../core/calls/carray.js';
import { requireOneEngine } from '../../core/state/connection-state.js';
import { native } from '../../core/bridge/native.js';
import { statementOf, stateOfStatement, type Statement } from '../../core/state/statement-state.js';
import { nameOf, valueOf, type Value } from '../../core/state/value-state.js';

export type { CarrayValues };

/**
 * Binds NULL.
 * @see https://sqlite.org/c3ref/bind_blob.html
 */
export function sqlite3_bind_null(stmt: Statement, index: number): number {
  return bindNull(stateOfStatement(stmt), index);
}

/**
 * Binds a 32-bit integer.
 * @see https://sqlite.org/c3ref/bind_blob.html
 */
export function sqlite3_bind_int(stmt: Statement, index: number, value: number): number {
  return bindInteger(stateOfStatement(stmt), index, int(value, 'value'));
}

/**
 * Binds a 64-bit integer.
 * @see https://sqlite.org/c3ref/bind_blob.html
 */
export function sqlite3_bind_int64(stmt: Statement, index: number, value: Int64): number {
  return bindInteger(stateOfStatement(stmt), index, int64(value, 'value'));
}

/**
 * Binds a REAL. As in C, NaN becomes NULL, and the infinities and -0 stay what they are.
 * @see https://sqlite.org/c3ref/bind_blob.html
 */
export function sqlite3_bind_double(stmt: Statement, index: number, value: number): number {
  return bindDouble(stateOfStatement(stmt), index, double(value, 'value'));
}

/**
 * Binds a text, NULs included, or NULL. A lone surrogate becomes U+FFFD.
 * @see https://sqlite.org/c3ref/bind_blob.html
 */
export function sqlite3_bind_text(stmt: Statement, index: number, value: string | null): number {
  const state = stateOfStatement(stmt);
  return value === null ? bindNull(state, index) : bindText(state, index, string(value, 'value'));
}

/**
 * Binds a copy of some bytes, or NULL. An empty array is an empty blob.
 * @see https://sqlite.org/c3ref/bind_blob.html
 */
export function sqlite3_bind_blob(stmt: Statement, index: number, value: ArrayBufferView | null): number {
  const state = stateOfStatement(stmt);
  return value === null ? bindNull(state, index) : bindBlob(state, index, bytes(value, 'value'));
}

/**
 * Binds a blob of zeros, which takes no memory. A negative size is 0.
 * @see https://sqlite.org/c3ref/bind_blob.html
 */
export function sqlite3_bind_zeroblob(stmt: Statement, index: number, size: number): number {
  return bindNow(stateOfStatement(stmt), index, int(size, 'size'), native.sqlite3_bind_zeroblob);
}

/**
 * {@link sqlite3_bind_zeroblob} that returns SQLITE_TOOBIG for a size over the length limit.
 * @see https://sqlite.org/c3ref/bind_blob.html
 */
export function sqlite3_bind_zeroblob64(stmt: Statement, index: number, size: Int64): number {
  return bindNow(stateOfStatement(stmt), index, size64(size, 'size'), native.sqlite3_bind_zeroblob64);
}

/**
 * Binds a copy of a value.
 * @see https://sqlite.org/c3ref/bind_blob.html
 */
export function sqlite3_bind_value(stmt: Statement, index: number, value: Value): number {
  const state = stateOfStatement(stmt);
  const source = valueOf(value);
  requireOneEngine(state.engine, source.owner.engine);
  return bindNow(state, index, nameOf(source), native.sqlite3_bind_value);
}

/**
 * Binds a copy of a list to the argument of `carray`, as in `where id in carray(?)`. Anywhere else the parameter is
 * NULL. The items decide the type: numbers are integers if all are safe ones, and a text must not contain NUL.
 * @see https://sqlite.org/c3ref/carray_bind.html
 */
export function sqlite3_carray_bind(stmt: Statement, index: number, values: CarrayValues): number {
  const state = stateOfStatement(stmt);
  const packed = packCarray(values);
  return bindNow(state, index, null, (slot, at) => native.bindArray(slot, at, ...packed));
}

/**
 * Sets all parameters to NULL. A running statement keeps its values to the end of that run, since it points into them.
 * @see https://sqlite.org/c3ref/clear_bindings.html
 */
export function sqlite3_clear_bindings(stmt: Statement): number {
  const state = statementOf(stmt, RELEASE);
  if (state.guard && !native.sqlite3_stmt_busy(state.slot)) state.guard.clear();
  return native.clearBindings(state.slot);
}

/**
 * The highest parameter index of a statement.
 * @see https://sqlite.org/c3ref/bind_parameter_count.html
 */
export function sqlite3_bind_parameter_count(stmt: Statement): number {
  const state = statementOf(stmt, INSPECT);
  return state.isLent ? native.sqlite3_bind_parameter_count(state.slot) : state.parameterCount;
}

/**
 * A parameter's name with its prefix, or `null` for a plain `?`.
 * @see https://sqlite.org/c3ref/bind_parameter_name.html
 */
export function sqlite3_bind_parameter_name(stmt: Statement, index: number): string | null {
  return native.sqlite3_bind_parameter_name(statementOf(stmt, INSPECT).slot, int(index, 'index'));
}

/**
 * The index of the parameter with this name and prefix, or 0.
 * @see https://sqlite.org/c3ref/bind_parameter_index.html
 */
export function sqlite3_bind_parameter_index(stmt: Statement, name: string): number {
  return native.sqlite3_bind_parameter_index(statementOf(stmt, INSPECT).slot, cString(name, 'name'));
}
