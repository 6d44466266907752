// Tags for template literals, which bind their values and keep the statements that were used last.
import type { DatabaseSync } from './database.js';
import { illegalConstructor, wrongType, wrongValue } from './errors.js';
import { iteratorOver } from './iterator.js';
import { allRows, effects, firstRow, Query } from './query.js';
import { DatabaseState } from './state.js';
import type * as api from './types.js';

function sqlOf(parts: unknown, valueCount: number): string {
  if (!Array.isArray(parts)) throw wrongType('First argument must be an array of strings (template literal).');
  let sql = '';
  for (let i = 0; i < parts.length; i++) {
    const part: unknown = parts[i];
    if (typeof part !== 'string') throw wrongType('Template literal parts must be strings.');
    sql += i < valueCount ? `${part}?` : part;
  }
  return sql;
}

export class SQLTagStore {
  declare readonly capacity: number;
  declare readonly db: DatabaseSync;
  declare readonly size: number;
  readonly #state: DatabaseState;
  /** By their SQL, from the one that has been unused for longest. */
  readonly #queries = new Map<string, Query>();

  /** @internal */
  constructor(state: DatabaseState, db: DatabaseSync, capacity: number) {
    if (!(state instanceof DatabaseState)) throw illegalConstructor();
    this.#state = state;
    Object.defineProperties(this, {
      capacity: { enumerable: true, get: () => capacity },
      db: { enumerable: true, get: () => db },
      size: { enumerable: true, get: () => this.#queries.size },
    });
  }

  get(parts: TemplateStringsArray, ...values: api.SQLInputValue[]): api.Row | undefined {
    return this.#queryFor(parts, values.length).perform(firstRow, values) as api.Row | undefined;
  }

  all(parts: TemplateStringsArray, ...values: api.SQLInputValue[]): api.Row[] {
    return this.#queryFor(parts, values.length).perform(allRows, values) as api.Row[];
  }

  iterate(parts: TemplateStringsArray, ...values: api.SQLInputValue[]): api.RowIterator<api.Row> {
    return this.#queryFor(parts, values.length).perform(iteratorOver, values);
  }

  run(parts: TemplateStringsArray, ...values: api.SQLInputValue[]): api.StatementResultingChanges {
    return this.#queryFor(parts, values.length).perform(effects, values);
  }

  /** An iterator may still have one of the statements, so they are left to the garbage collector. */
  clear(): void {
    this.#queries.clear();
  }

  #queryFor(parts: unknown, valueCount: number): Query {
    const state = this.#state;
    const queries = this.#queries;
    state.requireUsable();
    const sql = sqlOf(parts, valueCount);
    const kept = queries.get(sql);
    const query = kept && !kept.isFinalized ? kept : new Query(state, sql, state.settings.modes, true, true);
    queries.delete(sql);
    queries.set(sql, query);
    if (queries.size > this.capacity) queries.delete(queries.keys().next().value as string);
    if (query.binder.count === valueCount) return query;
    throw wrongValue('SQLite parameters must be bound using template literal placeholders.');
  }
}
