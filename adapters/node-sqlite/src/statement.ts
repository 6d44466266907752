// The StatementSync class.
import {
  SQLITE_STMTSTATUS_AUTOINDEX,
  SQLITE_STMTSTATUS_FILTER_HIT,
  SQLITE_STMTSTATUS_FILTER_MISS,
  SQLITE_STMTSTATUS_FULLSCAN_STEP,
  SQLITE_STMTSTATUS_MEMUSED,
  SQLITE_STMTSTATUS_REPREPARE,
  SQLITE_STMTSTATUS_RUN,
  SQLITE_STMTSTATUS_SORT,
  SQLITE_STMTSTATUS_VM_STEP,
  sqlite3_expanded_sql,
  sqlite3_sql,
  sqlite3_stmt_status,
} from 'sqlite-raw';
import { describeColumns } from '../../shared/columns.js';
import { withoutKey } from '../../shared/key.js';
import { boolean, string } from './arguments.js';
import { illegalConstructor, sqliteError, wrongValue } from './errors.js';
import { iteratorOver } from './iterator.js';
import type { Modes } from './open.js';
import { allRows, effects, firstRow, Query } from './query.js';
import type * as api from './types.js';
import { bareObject } from './values.js';

const COUNTERS: Readonly<Record<api.StatementCounter, number>> = {
  fullscanStep: SQLITE_STMTSTATUS_FULLSCAN_STEP,
  sort: SQLITE_STMTSTATUS_SORT,
  autoindex: SQLITE_STMTSTATUS_AUTOINDEX,
  vmStep: SQLITE_STMTSTATUS_VM_STEP,
  reprepare: SQLITE_STMTSTATUS_REPREPARE,
  run: SQLITE_STMTSTATUS_RUN,
  filterMiss: SQLITE_STMTSTATUS_FILTER_MISS,
  filterHit: SQLITE_STMTSTATUS_FILTER_HIT,
  memused: SQLITE_STMTSTATUS_MEMUSED,
};

/** A prepared statement, which `prepare` makes. */
export class StatementSync implements Disposable {
  declare readonly sourceSQL: string;
  /** The SQL with the values of the last run written in. A key is left out. */
  declare readonly expandedSQL: string;
  readonly #query: Query;

  /** Node has its getters on each instance. */
  static readonly #getters: PropertyDescriptorMap & ThisType<StatementSync> = {
    sourceSQL: {
      enumerable: true,
      get(this: StatementSync): string {
        return sqlite3_sql(this.#query.requireLive());
      },
    },
    expandedSQL: {
      enumerable: true,
      get(this: StatementSync): string {
        const sql = sqlite3_expanded_sql(this.#query.requireLive());
        if (sql === null) throw sqliteError('Expanded SQL text would exceed configured limits');
        return withoutKey(sql);
      },
    },
  };

  /** @internal */
  constructor(query: Query) {
    if (!(query instanceof Query)) throw illegalConstructor();
    this.#query = query;
    Object.defineProperties(this, StatementSync.#getters);
  }

  iterate(...args: api.StatementArguments): api.RowIterator<api.Row> {
    return this.#query.perform(iteratorOver, args);
  }

  all(...args: api.StatementArguments): api.Row[] {
    return this.#query.perform(allRows, args) as api.Row[];
  }

  get(...args: api.StatementArguments): api.Row | undefined {
    return this.#query.perform(firstRow, args) as api.Row | undefined;
  }

  run(...args: api.StatementArguments): api.StatementResultingChanges {
    return this.#query.perform(effects, args);
  }

  columns(): api.StatementColumnMetadata[] {
    return describeColumns(this.#query.requireLive()).map(({ column, database, name, table, type }) =>
      Object.assign(bareObject<object>(), { column, database, name, table, type }),
    );
  }

  stat(counter: api.StatementCounter): number {
    const stmt = this.#query.requireLive();
    if (Object.hasOwn(COUNTERS, string(counter, 'counter'))) return sqlite3_stmt_status(stmt, COUNTERS[counter], 0);
    throw wrongValue('The "counter" argument is not a valid statistic name.');
  }

  resetStats(): void {
    const stmt = this.#query.requireLive();
    for (const counter of Object.values(COUNTERS)) {
      try {
        sqlite3_stmt_status(stmt, counter, 1);
      } catch (error) {
        // An older engine has no such counter to reset.
        if (!(error instanceof RangeError)) throw error;
      }
    }
  }

  setAllowBareNamedParameters(enabled: boolean): void {
    this.#set('allowBareNamedParameters', enabled);
  }

  setAllowUnknownNamedParameters(enabled: boolean): void {
    this.#set('allowUnknownNamedParameters', enabled, 'enabled');
  }

  setReadBigInts(enabled: boolean): void {
    this.#set('readBigInts', enabled);
  }

  setReturnArrays(enabled: boolean): void {
    this.#set('returnArrays', enabled);
  }

  close(): void {
    this.#query.close();
  }

  [Symbol.dispose](): void {
    if (!this.#query.isFinalized) this.#query.close();
  }

  #set(mode: keyof Modes, enabled: boolean, name: string = mode): void {
    this.#query.requireLive();
    this.#query.setMode(mode, boolean(enabled, name));
  }
}
