// Binding, stepping, reading and resetting in one call, and in as few crossings as the rows allow.
import { hot, misuse } from '../core/bridge/native.js';
import { stateOfStatement, type Statement, type StatementState } from '../core/state/statement-state.js';
import { FETCH_BATCH, FETCH_FIRST, FETCH_NEXT, FETCH_ONLY } from '../generated/layout.js';
import type { Blobs, Cell, Chosen, Integers, Row, RowForm } from './row-types.js';
import { formatOf } from './rows.js';
import { abandon, afterRun, setFetchInput, begin, finishEarly, joinBatches, takeRow, takeRows } from './run.js';
import { captureOrRefuse, type BindValues, type Values } from './values.js';

/**
 * The first row of a statement, or `undefined`. Without `values` it keeps the current bindings.
 * Throws a `SqliteError` if the statement fails or is still running, and always leaves it reset.
 * @example
 * ```ts
 * import { check, prepare, queryRow, sqlite3_open } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * using stmt = prepare(db, 'select :n as n where :n > 0');
 * console.log(queryRow(stmt, { n: 7 })); // { n: 7 }
 * console.log(queryRow(stmt, { n: -7 })); // undefined
 * ```
 */
export function queryRow<
  Form extends RowForm = 'object',
  Declared = unknown,
  I extends Integers = Integers,
  B extends Blobs = Blobs,
  Given = BindValues,
>(
  stmt: Statement<Declared>,
  values?: Values<Given>,
  options?: Chosen<Form, I, B>,
): Row<Form, Declared, Cell<I, B>> | undefined {
  const format = formatOf(options);
  const state = stateOfStatement(stmt);
  begin(state, values);
  try {
    setFetchInput(state, state.changesRows ? FETCH_ONLY : FETCH_FIRST);
    const texts = hot.fetch();
    const isOnRow = afterRun(state);
    const row = takeRow(state, texts, format);
    if (isOnRow) finishEarly(state);
    return row as Row<Form, Declared, Cell<I, B>> | undefined;
  } catch (error) {
    throw abandon(state, error);
  }
}

/**
 * All rows of a statement. Otherwise like {@link queryRow}.
 * @example
 * ```ts
 * import { check, prepare, queryRows, sqlite3_open } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * using stmt = prepare(db, `select 1 as id, 'a' as name union all select 2, 'b'`);
 * console.log(queryRows(stmt)); // [ { id: 1, name: 'a' }, { id: 2, name: 'b' } ]
 * console.log(queryRows(stmt, [], { as: 'value', integers: 'bigint' })); // [ 1n, 2n ]
 * ```
 */
export function queryRows<
  Form extends RowForm = 'object',
  Declared = unknown,
  I extends Integers = Integers,
  B extends Blobs = Blobs,
  Given = BindValues,
>(stmt: Statement<Declared>, values?: Values<Given>, options?: Chosen<Form, I, B>): Row<Form, Declared, Cell<I, B>>[] {
  const format = formatOf(options);
  const state = stateOfStatement(stmt);
  begin(state, values);
  const batches: unknown[][] = [];
  try {
    for (let more = true; more;) {
      setFetchInput(state, FETCH_BATCH);
      const texts = hot.fetch();
      more = afterRun(state);
      batches.push(takeRows(state, texts, format));
    }
    return joinBatches(batches) as Row<Form, Declared, Cell<I, B>>[];
  } catch (error) {
    throw abandon(state, error);
  }
}

/** Throws unless the statement is still where an iterator left it, and may be stepped now. */
export function requireResumable(state: StatementState, epoch: number): void {
  state.requireAccess(state.traits.access);
  if (state.epoch !== epoch) throw misuse('The statement was stepped or reset under its iterator', state.engine);
}

const IteratorPrototype = Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]())) as object;

/** What a generator would be, at less than its cost for each row. */
class RowIterator<T> implements IterableIterator<T> {
  readonly #state: StatementState;
  readonly #values: unknown;
  readonly #format: number;
  #stage: 'new' | 'running' | 'done' = 'new';
  #epoch = 0;

  constructor(state: StatementState, values: unknown, format: number) {
    this.#state = state;
    this.#values = values;
    this.#format = format;
  }

  next(): IteratorResult<T, undefined> {
    const state = this.#state;
    if (this.#stage === 'done') return { value: undefined, done: true };
    if (this.#stage === 'new') begin(state, this.#values);
    else if (state.isGated() || state.epoch !== this.#epoch) requireResumable(state, this.#epoch);
    this.#stage = 'running';
    try {
      setFetchInput(state, FETCH_NEXT);
      const texts = hot.fetch();
      if (!afterRun(state)) this.#stage = 'done';
      this.#epoch = state.epoch;
      const row = takeRow(state, texts, this.#format) as T | undefined;
      return row === undefined ? { value: undefined, done: true } : { value: row, done: false };
    } catch (error) {
      this.#stage = 'done';
      throw abandon(state, error);
    }
  }

  return(): IteratorResult<T, undefined> {
    const holdsStatement = this.#stage === 'running' && this.#state.epoch === this.#epoch;
    if (holdsStatement && this.#state.db.postpones(this)) return { value: undefined, done: true };
    if (holdsStatement) this.#state.requireAccess(this.#state.traits.access);
    this.#stage = 'done';
    if (holdsStatement) finishEarly(this.#state);
    return { value: undefined, done: true };
  }

  [Symbol.iterator](): this {
    return this;
  }

  [Symbol.dispose](): void {
    this.return();
  }
}

// Gives it the runtime's iterator helpers, such as `map` and `take`.
Object.setPrototypeOf(RowIterator.prototype, IteratorPrototype);

/**
 * A statement's rows, one at a time and never reading ahead. It copies the values now, starts at the first `next`, and
 * holds the statement from then until its rows end or it is returned, as a `for...of` loop does.
 * Otherwise like {@link queryRow}.
 * @example
 * ```ts
 * import { check, iterateRows, prepare, sqlite3_open } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * using endless = prepare(db, 'with recursive n(i) as (select 1 union all select i * 2 from n) select i from n');
 * const powers = [];
 * for (const { i } of iterateRows(endless)) {
 *   if (powers.push(i) === 4) break; // Leaving the loop resets the statement.
 * }
 * console.log(powers); // [ 1, 2, 4, 8 ]
 * ```
 */
export function iterateRows<
  Form extends RowForm = 'object',
  Declared = unknown,
  I extends Integers = Integers,
  B extends Blobs = Blobs,
  Given = BindValues,
>(
  stmt: Statement<Declared>,
  values?: Values<Given>,
  options?: Chosen<Form, I, B>,
): IterableIterator<Row<Form, Declared, Cell<I, B>>> & Disposable {
  const format = formatOf(options);
  const state = stateOfStatement(stmt);
  state.requireOpen();
  return new RowIterator(state, values === undefined ? undefined : captureOrRefuse(state, values), format);
}
