// Compiled statements, and the cache that spares `db.run`, `db.get` and `db.all` a trip to the other thread.
import {
  prepareAsync,
  sqlite3_bind_parameter_count,
  sqlite3_bind_parameter_name,
  sqlite3_column_count,
  sqlite3_stmt_readonly,
  type Connection,
  type Statement,
} from 'sqlite-raw';
import { firstWords } from '../../shared/sql.js';
import { firstStatement, refuseIgnoredKey } from './sql.js';

const ROW_VERBS = ['select', 'insert', 'update', 'delete', 'replace', 'with', 'values'];
const TRANSACTION_VERBS = ['begin', 'commit', 'end', 'rollback', 'savepoint', 'release'];
const MOST_CACHED = 100;
const LONGEST_CACHED = 10_000;

/** A statement with all that has to be known of it while the connection is busy. */
export class Compiled {
  readonly parameterCount: number;
  readonly positions = new Map<string, number>();
  /** It reads or writes rows, and does nothing else. */
  readonly isOnRows: boolean;
  readonly isReadOnly: boolean;
  readonly controlsTransaction: boolean;
  readonly hasColumns: boolean;
  /** It has `$2` before `$1`, say. The core would warn of a list of values, which the application may not have given. */
  readonly isMisnumbered: boolean = false;
  private users = 1;

  constructor(
    readonly stmt: Statement,
    verb: string,
  ) {
    this.parameterCount = sqlite3_bind_parameter_count(stmt);
    for (let position = 1; position <= this.parameterCount; position++) {
      const name = sqlite3_bind_parameter_name(stmt, position);
      if (name === null) continue;
      this.positions.set(name, position);
      this.isMisnumbered ||= /^.\d+$/.test(name) && Number(name.slice(1)) !== position;
    }
    this.isOnRows = ROW_VERBS.includes(verb);
    this.isReadOnly = sqlite3_stmt_readonly(stmt) !== 0;
    this.controlsTransaction = TRANSACTION_VERBS.includes(verb);
    this.hasColumns = sqlite3_column_count(stmt) > 0;
  }

  share(): this {
    this.users++;
    return this;
  }

  /** The last user's finalizes it, as soon as the connection is free. */
  release(): void {
    if (--this.users === 0) this.stmt[Symbol.dispose]();
  }
}

/** The first statement of some SQL, if it has any. */
export async function compile(db: Connection, sql: string): Promise<Compiled | undefined> {
  const first = firstStatement(sql);
  refuseIgnoredKey(sql.slice(first.length));
  const [verb] = firstWords(first, 1);
  return verb === undefined ? undefined : new Compiled(await prepareAsync(db, first), verb);
}

/**
 * Any number of calls use one of its statements at a time, since each brings its values and leaves it reset. The core's
 * own cache lends a statement to one borrower, and so would compile a copy for each call in flight.
 */
export class Cache {
  /** The least recently used comes first. */
  private readonly entries = new Map<string, Compiled>();
  private newest: Compiled | undefined = undefined;

  take(sql: string): Compiled | undefined {
    const found = this.entries.get(sql);
    if (found && found !== this.newest) {
      this.entries.delete(sql);
      this.entries.set(sql, (this.newest = found));
    }
    return found?.share();
  }

  offer(sql: string, compiled: Compiled): void {
    // A pragma, for one, does its work as it is compiled.
    if (sql.length > LONGEST_CACHED || !(compiled.isOnRows || compiled.controlsTransaction)) return;
    this.drop(sql);
    if (this.entries.size === MOST_CACHED) this.drop(this.entries.keys().next().value as string);
    this.entries.set(sql, (this.newest = compiled.share()));
  }

  drop(sql: string): void {
    this.entries.get(sql)?.release();
    this.entries.delete(sql);
  }

  /** For a change after which the same SQL may compile to something else. SQLite does not notice them all. */
  clear(): void {
    for (const sql of this.entries.keys()) this.drop(sql);
  }
}
