// The iterator of `Statement.iterate`. It locks its statement from the moment it is made until its rows end.
import { iterateRows } from 'sqlite-raw';
import { translate } from './errors.js';
import { Query } from './query.js';
import { expanderOf, type Expander } from './rows.js';

export class StatementIterator implements IterableIterator<unknown> {
  readonly statement: object;
  readonly #query: Query;
  /** Gone when it has ended. */
  #rows: Iterator<unknown> | undefined;
  #hasStarted = false;
  #expand: Expander | undefined;

  constructor(query: Query, statement: object) {
    if (!(query instanceof Query)) throw new TypeError('Disabled constructor');
    this.statement = statement;
    this.#query = query;
    this.#rows = iterateRows(query.stmt, undefined, query.options);
    query.isLocked = true;
    query.state.iterators++;
  }

  next(): IteratorResult<unknown> {
    const { state } = this.#query;
    state.requireNotBusy();
    const rows = this.#rows;
    if (!rows) return { value: undefined, done: true };
    let result;
    state.isBusy = true;
    try {
      result = this.#hasStarted ? rows.next() : this.#start(rows);
    } catch (error) {
      state.isBusy = false;
      this.#end();
      throw translate(error);
    }
    state.isBusy = false;
    if (result.done) this.#end();
    else if (this.#expand) result.value = this.#expand(result.value);
    return result;
  }

  return(): IteratorResult<unknown> {
    this.#query.state.requireNotBusy();
    if (this.#rows) this.#end();
    return { value: undefined, done: true };
  }

  [Symbol.iterator](): this {
    return this;
  }

  #start(rows: Iterator<unknown>): IteratorResult<unknown> {
    const { state, stmt, mode } = this.#query;
    this.#hasStarted = true;
    if (state.verbose) state.log(stmt);
    const result = rows.next();
    if (mode === 'expand') this.#expand = expanderOf(stmt);
    return result;
  }

  #end(): void {
    const query = this.#query;
    // A reset can run callbacks: the `result` of a window function, or a commit's hooks.
    query.state.isBusy = true;
    try {
      this.#rows?.return?.();
    } catch (error) {
      throw translate(error);
    } finally {
      this.#rows = undefined;
      query.isLocked = query.state.isBusy = false;
      query.state.iterators--;
      query.finish();
    }
  }
}
