// What a database shares with its statements, iterators and backups, and the rules on which calls it takes when.
import {
  check,
  SQLITE_DBCONFIG_DEFENSIVE,
  sqlite3_close_v2,
  sqlite3_db_config,
  sqlite3_finalize,
  sqlite3_next_stmt,
  sqlite3_prepare_v2,
  type Connection,
  type Statement,
} from 'sqlite-raw';
import type { Callback } from './arguments.js';
import { LateDefaults } from './defaults.js';
import { translate } from './errors.js';
import { expandedSql } from './expanded-sql.js';
import { withoutKey } from '../../shared/key.js';
import { hasStatement, untilNul } from '../../shared/sql.js';

const BUSY = 'This database connection is busy executing a query';

export interface Compiled {
  readonly stmt: Statement;
  readonly setsJournalMode: boolean;
}

export class DatabaseState {
  isOpen = true;
  /** SQLite is at work, so a call now comes from a callback. */
  isBusy = false;
  safeIntegers = false;
  iterators = 0;
  readonly defaults: LateDefaults;
  /** Ends each backup that is under way. */
  readonly backups = new Set<() => void>();
  private isUnsafe = false;
  private isDefensiveDue = false;

  constructor(
    readonly db: Connection,
    readonly verbose: Callback | undefined,
    readonly timeout: number,
  ) {
    this.defaults = new LateDefaults(db);
  }

  requireOpen(): void {
    if (!this.isOpen) throw new TypeError('The database connection is not open');
  }

  requireNotBusy(): void {
    if (this.isBusy) throw new TypeError(BUSY);
  }

  /** For a call that reads. */
  requireReadable(): void {
    this.requireOpen();
    this.requireNotBusy();
  }

  /** For a call that may write, which only unsafe mode allows under an iterator. */
  requireWritable(): void {
    this.requireReadable();
    if (this.iterators > 0 && !this.isUnsafe) throw new TypeError(BUSY);
  }

  /** For a call that changes the connection itself. */
  requireIdle(): void {
    this.requireReadable();
    if (this.iterators > 0) throw new TypeError(BUSY);
  }

  /** Runs calls to the core: busy meanwhile, and with better-sqlite3's errors. */
  work<T>(calls: () => T): T {
    this.isBusy = true;
    try {
      return calls();
    } catch (error) {
      throw translate(error);
    } finally {
      this.isBusy = false;
      this.catchUp();
    }
  }

  /** Does what had to wait. The caller has cleared `isBusy` itself, since at the end of the stack this call may fail. */
  catchUp(): void {
    if (this.defaults.isSyncDue) this.defaults.followJournalMode();
    if (this.isDefensiveDue) this.setUnsafe(this.isUnsafe);
  }

  setUnsafe(isUnsafe: boolean): void {
    this.isUnsafe = isUnsafe;
    // The core lets no callback reconfigure its connection, so that waits for the statement's end.
    this.isDefensiveDue = this.isBusy;
    if (!this.isBusy) sqlite3_db_config(this.db, SQLITE_DBCONFIG_DEFENSIVE, isUnsafe ? 0 : 1);
  }

  log(stmt: Statement): void {
    const { verbose } = this;
    verbose?.(withoutKey(expandedSql(stmt)));
  }

  /** Compiles the first statement of some SQL, if it has one. */
  compileFirst(sql: string): { stmt: Statement | null; setsJournalMode: boolean; tail: string } {
    const setsJournalMode = this.defaults.beforePrepare(sql);
    const { stmt, tail } = check(sqlite3_prepare_v2(this.db, sql));
    this.defaults.afterPrepare();
    return { stmt, setsJournalMode, tail };
  }

  /** Compiles exactly one statement. */
  compile(sql: string): Compiled {
    const { stmt, setsJournalMode, tail } = this.work(() => this.compileFirst(untilNul(sql)));
    if (!stmt) throw new RangeError('The supplied SQL string contains no statements');
    if (!hasStatement(tail)) return { stmt, setsJournalMode };
    sqlite3_finalize(stmt);
    throw new RangeError('The supplied SQL string contains more than one statement');
  }

  /** Nobody finalizes a statement in this API, and any that is left would keep the file open. */
  close(): void {
    this.work(() => {
      for (const end of this.backups) end();
      for (let stmt; (stmt = sqlite3_next_stmt(this.db));) sqlite3_finalize(stmt);
      check(sqlite3_close_v2(this.db), this.db);
      this.isOpen = this.isDefensiveDue = this.defaults.isSyncDue = false;
    });
  }
}
