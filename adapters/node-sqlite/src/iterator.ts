// A statement's rows, one at a time. The core's iterator fixes its options at the start, and Node's follows the setters.
import { check, columnValue, SQLITE_ROW, sqlite3_column_name, sqlite3_step } from 'sqlite-raw';
import { mapColumns } from '../../shared/columns.js';
import { illegalConstructor, wrongState } from './errors.js';
import { Query } from './query.js';
import type { Row, RowIterator } from './types.js';
import { bareObject } from './values.js';

type Step = { done: boolean; value: unknown };

function step(done: boolean, value: unknown): Step {
  const result = bareObject<Step>();
  result.done = done;
  result.value = value;
  return result;
}

export class StatementSyncIterator {
  readonly #query: Query;
  readonly #run: number;
  #isDone = false;
  /** Read after the first step, which may have prepared the statement anew. */
  #names: string[] | undefined = undefined;

  constructor(query: Query) {
    if (!(query instanceof Query)) throw illegalConstructor();
    this.#query = query;
    this.#run = query.runs;
  }

  next(): Step {
    return this.#query.perform(this.#advance);
  }

  return(): Step {
    return this.#query.perform(this.#end);
  }

  readonly #advance = (query: Query): Step => {
    if (this.#isDone) return step(true, null);
    if (this.#run !== query.runs) throw wrongState('iterator was invalidated');
    const { stmt, options, modes } = query;
    query.isStepped = true;
    if (check(sqlite3_step(stmt), query.state.db) !== SQLITE_ROW) return this.#end(query);
    const names = (this.#names ??= mapColumns(stmt, (index) => sqlite3_column_name(stmt, index) ?? ''));
    if (modes.returnArrays)
      return step(
        false,
        names.map((_, index) => columnValue(stmt, index, options)),
      );
    const row = bareObject();
    for (let index = 0; index < names.length; index++) row[names[index]] = columnValue(stmt, index, options);
    return step(false, row);
  };

  readonly #end = (query: Query): Step => {
    const holdsStatement = !this.#isDone && this.#run === query.runs;
    this.#isDone = true;
    // A write with RETURNING commits here, which can fail.
    if (holdsStatement) check(query.reset(), query.state.db);
    return step(true, null);
  };
}

// Makes it iterable, and gives it the runtime's helpers, such as `toArray`.
Object.setPrototypeOf(StatementSyncIterator.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())));

/** @internal */
export const iteratorOver = (query: Query): RowIterator<Row> =>
  new StatementSyncIterator(query) as unknown as RowIterator<Row>;
