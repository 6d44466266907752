// The calls that work only inside a virtual table's `xBestIndex`.
import { int } from '../../core/base/arguments.js';
import { native } from '../../core/bridge/native.js';
import { afterCallbacks, finish, type Result } from '../../core/state/result.js';
import { lendValue, type Value } from '../../core/state/value-state.js';
import { planning } from '../../core/calls/vtab-plan.js';
import type { IndexInfo } from '../../core/calls/vtab-types.js';

/**
 * In `xBestIndex`: the name of the collation by which a constraint compares.
 * @see https://sqlite.org/c3ref/vtab_collation.html
 */
export function sqlite3_vtab_collation(info: IndexInfo, constraint: number): string {
  return afterCallbacks(native.sqlite3_vtab_collation(planning(info, constraint).slot, constraint) as string);
}

/**
 * In `xBestIndex`: how far the rows need to be ordered, from 0 (fully) to 3 (only distinct).
 * @see https://sqlite.org/c3ref/vtab_distinct.html
 */
export function sqlite3_vtab_distinct(info: IndexInfo): number {
  return native.sqlite3_vtab_distinct(planning(info).slot);
}

/**
 * In `xBestIndex`: whether a constraint is an IN list that `xFilter` could get all at once.
 * `handle` asks for that (1), declines it (0), or does neither (-1).
 * @see https://sqlite.org/c3ref/vtab_in.html
 */
export function sqlite3_vtab_in(info: IndexInfo, constraint: number, handle: number): number {
  return native.sqlite3_vtab_in(planning(info, constraint).slot, constraint, int(handle, 'handle'));
}

/**
 * In `xBestIndex`: the right-hand side of a constraint, or SQLITE_NOTFOUND if that is not known yet.
 * @see https://sqlite.org/c3ref/vtab_rhs_value.html
 */
export function sqlite3_vtab_rhs_value(info: IndexInfo, constraint: number): Result<{ value: Value }> {
  const frame = planning(info, constraint);
  const [rc, index] = native.vtabRhsValue(frame.slot, constraint);
  return finish(frame.engine, { rc, value: lendValue(frame, index) });
}
