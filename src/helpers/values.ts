// From JavaScript values to a statement's parameters.
import { RELEASE } from '../core/base/access-levels.js';
import { bytes, int64, isBytes, lengthOf, wrongType } from '../core/base/arguments.js';
import { bindList } from '../core/calls/bind-list.js';
import { bindBlob, bindDouble, bindInteger, bindNull, bindText } from '../core/calls/binds.js';
import { finishOrThrow } from '../core/state/result.js';
import { statementOf, type Statement, type StatementState } from '../core/state/statement-state.js';
import { warnOnce } from '../core/bridge/native.js';

/** A value that can be bound. A boolean binds as 1 or 0. */
export type BindValue = number | bigint | string | boolean | Uint8Array | null;

/** A statement's values: a list by position, or an object by name, with or without the prefix. */
export type BindValues = readonly BindValue[] | Readonly<Record<string, BindValue>>;

/** A {@link BindValue}, or bytes in any typed array or DataView. */
export type Bindable = BindValue | ArrayBufferView;

/** What the helpers take: {@link BindValues}, or any other list or object of {@link Bindable}s, such as an interface's. */
export type Values<Given = BindValues> =
  | readonly Bindable[]
  | Readonly<Record<string, Bindable>>
  | (Given & object & { readonly [Name in keyof Given]: Bindable });

/** The keys of the last object that was bound, in order, and which of them each parameter takes. */
interface NamePlan {
  readonly keys: readonly string[];
  /** Absent when the keys are in the parameters' own order. */
  readonly keyOfParameter: readonly number[] | undefined;
}

/** Stands for values that could not be taken. Binding it throws the error. */
export class Refused {
  constructor(readonly error: unknown) {}
}

function label(state: StatementState, index: number): string {
  return `parameter ${state.parameterNames()[index - 1] ?? index}`;
}

function makePlan(state: StatementState, values: object): NamePlan {
  if (Symbol.iterator in values || ArrayBuffer.isView(values))
    throw wrongType('values', 'an array or a plain object', values);
  const keys = Object.keys(values);
  const positions = new Map(keys.map((key, position) => [key, position]));
  const keyOfParameter = Array.from({ length: state.parameterCount }, (_, i) => {
    const name = state.parameterNames()[i];
    const position = name === null ? undefined : (positions.get(name) ?? positions.get(name.slice(1)));
    if (position === undefined) throw new RangeError(`No value was given for ${label(state, i + 1)}`);
    return position;
  });
  const used = new Set(keyOfParameter);
  const surplus = keys.find((_, position) => !used.has(position));
  if (surplus !== undefined) throw new RangeError(`The statement has no parameter for the value named "${surplus}"`);
  const isInOrder = keys.length === keyOfParameter.length && keyOfParameter.every((position, i) => position === i);
  return { keys, keyOfParameter: isInOrder ? undefined : keyOfParameter };
}

/** The values of an object that has exactly these keys in this order. `for...in` is the quickest way to both. */
function readKeys(values: Record<string, unknown>, keys: readonly string[]): unknown[] | undefined {
  const found = new Array<unknown>(keys.length);
  let count = 0;
  for (const key in values) {
    if (key !== keys[count] || !Object.prototype.hasOwnProperty.call(values, key)) return undefined;
    found[count++] = values[key];
  }
  return count === keys.length && count > 0 ? found : undefined;
}

function byName(state: StatementState, values: Record<string, unknown>): unknown[] {
  let plan = state.namePlan as NamePlan | undefined;
  let found = plan && readKeys(values, plan.keys);
  if (!plan || !found) {
    if (values instanceof Refused) throw values.error;
    state.namePlan = plan = makePlan(state, values);
    found = plan.keys.map((key) => values[key]);
  }
  const inKeyOrder = found;
  return plan.keyOfParameter?.map((position) => inKeyOrder[position]) ?? inKeyOrder;
}

const alreadyInOrder = new WeakSet<object>();

/** Marks a list as made here, perhaps from values by name, so that its order earns no warning. */
export function ownList(state: StatementState, list: BindValue[]): BindValue[] {
  if (state.mayBeNumbered) alreadyInOrder.add(list);
  return list;
}

/** To SQLite `$2` is a name like any other, so an array fills it first if it comes first. */
function warnOfNumbers(state: StatementState): void {
  const names = state.parameterNames();
  state.mayBeNumbered = false;
  const at = names.findIndex((name, i) => /^[$:@]\d+$/.test(name ?? '') && Number(name?.slice(1)) !== i + 1);
  if (at < 0 || /^.0+$/.test(names[0] ?? '')) return;
  warnOnce(
    `The parameter ${names[at]} gets value ${at + 1} of the array, since SQLite numbers such parameters in the order ` +
      `in which they first appear. Write ?${names[at]?.slice(1)}, or give an object of values by name.`,
  );
}

/** One value for each parameter, in order. Their types are not checked yet. */
export function byPosition(state: StatementState, values: unknown): readonly unknown[] {
  if (Array.isArray(values)) {
    const { length } = values;
    if (state.mayBeNumbered && !alreadyInOrder.has(values)) warnOfNumbers(state);
    if (length === state.parameterCount) return values;
    throw new RangeError(
      length < state.parameterCount
        ? `No value was given for ${label(state, length + 1)}`
        : `The statement has no parameter ${state.parameterCount + 1}, but ${length} values were given`,
    );
  }
  if (typeof values !== 'object' || values === null) throw wrongType('values', 'an array or an object', values);
  return byName(state, values as Record<string, unknown>);
}

/** Returns a value that can be bound, and throws for any other. */
export function bindable(state: StatementState, index: number, value: unknown): BindValue {
  if (typeof value === 'number' || typeof value === 'string' || typeof value === 'boolean' || value === null)
    return value;
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return value;
  if (isBytes(value) && lengthOf(value) > 0) return value;
  const name = `The value for ${label(state, index)}`;
  if (typeof value === 'bigint') return int64(value, name);
  if (ArrayBuffer.isView(value)) return bytes(value, name);
  throw wrongType(name, 'a number, bigint, string, boolean, typed array or null', value);
}

function bindAny(state: StatementState, index: number, value: BindValue): number {
  if (typeof value === 'string') return bindText(state, index, value);
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return bindDouble(state, index, value);
  if (value === null) return bindNull(state, index);
  if (typeof value === 'object') return bindBlob(state, index, value);
  return bindInteger(state, index, typeof value === 'boolean' ? Number(value) : value);
}

function bindOne(state: StatementState, index: number, value: unknown): void {
  const rc = bindAny(state, index, bindable(state, index, value));
  if (rc !== 0) finishOrThrow(state.db, rc);
}

export function bindAll(state: StatementState, values: unknown): void {
  bindList(state, byPosition(state, values), bindOne);
}

/** A checked copy of some values, which later changes to them do not reach. */
export function captureValues(state: StatementState, values: unknown): BindValue[] {
  const list = byPosition(state, values);
  const copy: BindValue[] = [];
  for (let i = 0; i < state.parameterCount; i++) {
    const value = bindable(state, i + 1, list[i]);
    copy.push(typeof value === 'object' && value !== null ? new Uint8Array(value) : value);
  }
  return ownList(state, copy);
}

/** {@link captureValues} for a call that reports wrong values only when their turn comes. */
export function captureOrRefuse(state: StatementState, values: unknown): BindValue[] | Refused {
  try {
    return captureValues(state, values);
  } catch (error) {
    return new Refused(error);
  }
}

/**
 * Binds all of a statement's parameters. Safe integers and bigints bind as INTEGER, and other numbers as REAL.
 * A missing or surplus value is a RangeError, and a value of another type a TypeError; both name the parameter.
 * @example
 * ```ts
 * import { bindValues, check, prepare, sqlite3_expanded_sql, sqlite3_open } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * using stmt = prepare(db, 'select :name, :count, :isNew');
 * bindValues(stmt, { name: 'Can', count: 3, isNew: true });
 * console.log(sqlite3_expanded_sql(stmt)); // select 'Can', 3, 1
 * ```
 */
export function bindValues<Given = BindValues>(stmt: Statement, values: Values<Given>): void {
  bindAll(statementOf(stmt, RELEASE), values);
}
