// Two defaults that better-sqlite3 compiles in, and that only a pragma can set here: its cache size, and
// synchronous=NORMAL in WAL mode. Both pragmas read the file, which must not happen before a key is given. So they
// wait until one of the application's own statements has made SQLite read it.
import {
  check,
  SQLITE_DBSTATUS_SCHEMA_USED,
  sqlite3_db_status,
  sqlite3_exec,
  sqlite3_get_autocommit,
  type Connection,
} from 'sqlite-raw';
import { mainPragma } from '../../shared/sql.js';

const CACHE_SIZE = -16000;
const [NORMAL, FULL] = ['1', '2'];

export class LateDefaults {
  /** The cache size has been set. */
  isApplied = false;
  /** The synchronous level may not fit the journal mode. */
  isSyncDue = false;
  /** Who chose the synchronous level. */
  private syncOwner: 'engine' | 'adapter' | 'application' = 'engine';

  constructor(private readonly db: Connection) {}

  /** Returns whether the statement may change the journal mode. Pragmas read and set values as they are prepared. */
  beforePrepare(sql: string): boolean {
    const pragma = mainPragma(sql);
    if (!pragma) return false;
    // Inside a transaction SQLite refuses to set the level.
    if (pragma.name === 'synchronous' && pragma.sets && sqlite3_get_autocommit(this.db)) this.syncOwner = 'application';
    if (!this.isApplied && (pragma.name === 'cache_size' || pragma.name === 'synchronous')) this.apply();
    return pragma.name === 'journal_mode';
  }

  afterPrepare(): void {
    if (!this.isApplied && sqlite3_db_status(this.db, SQLITE_DBSTATUS_SCHEMA_USED, 0).current > 0) this.apply();
  }

  /** Makes the synchronous level fit the journal mode, as soon as no transaction is open. */
  followJournalMode(): void {
    if (this.syncOwner !== 'application' && !sqlite3_get_autocommit(this.db)) return;
    this.isSyncDue = false;
    if (this.syncOwner === 'application') return;
    const isWal = this.pragma('journal_mode') === 'wal';
    if (isWal === (this.syncOwner === 'adapter')) return;
    // Any other level was set through the raw connection, or compiled into the engine.
    if (this.pragma('synchronous') !== (isWal ? FULL : NORMAL)) return;
    this.pragma(`synchronous = ${isWal ? NORMAL : FULL}`);
    this.syncOwner = isWal ? 'adapter' : 'engine';
  }

  private apply(): void {
    check(sqlite3_exec(this.db, `PRAGMA main.cache_size = ${CACHE_SIZE}`));
    this.isApplied = true;
    this.isSyncDue = this.pragma('journal_mode') === 'wal';
    if (this.isSyncDue) this.followJournalMode();
  }

  /** A failure gives `null`: it must not become the error of the application's statement, which has already run. */
  private pragma(text: string): string | null {
    let answer: string | null = null;
    sqlite3_exec(this.db, `PRAGMA main.${text}`, ([value]) => void (answer = value));
    return answer;
  }
}
