// All that a database shares with its statements and backups.
import {
  check,
  closeAsync,
  execAsync,
  openAsync,
  SQLITE_DBCONFIG_DEFENSIVE,
  SQLITE_DBCONFIG_DQS_DDL,
  SQLITE_DBCONFIG_DQS_DML,
  SQLITE_DBCONFIG_ENABLE_FKEY,
  SQLITE_MISUSE,
  SQLITE_OPEN_CREATE,
  SQLITE_OPEN_FULLMUTEX,
  SQLITE_OPEN_READONLY,
  SQLITE_OPEN_READWRITE,
  SQLITE_OPEN_URI,
  sqlite3_busy_timeout,
  sqlite3_close,
  sqlite3_db_config,
  sqlite3_enable_load_extension,
  sqlite3_get_autocommit,
  sqlite3_load_extension,
  type Connection as Handle,
} from 'sqlite-raw';
import { untilNul } from '../../shared/sql.js';
import { Cache, type Compiled } from './compiled.js';
import { sqliteError } from './errors.js';
import { Interlock } from './interlock.js';
import { Lane } from './lane.js';
import { Order } from './order.js';
import { refuseIgnoredKey } from './sql.js';

export const CREATING = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
const BUSY_TIMEOUT = 1000;

export async function openFile(filename: string, mode: number): Promise<Handle> {
  if (![SQLITE_OPEN_READONLY, SQLITE_OPEN_READWRITE, CREATING].includes(mode & (SQLITE_OPEN_READONLY | CREATING))) {
    throw sqliteError(SQLITE_MISUSE, 'bad parameter or other API misuse');
  }
  // As in node-sqlite3, a name is a URI only on request.
  const path = filename.startsWith('file:') && !(mode & SQLITE_OPEN_URI) ? `./${filename}` : filename;
  // One thread at a time uses it, and under the mutex a trace callback could not read its statement.
  return openAsync(path, mode & ~SQLITE_OPEN_FULLMUTEX);
}

export class Connection {
  /** Set by `open`, before which no other task runs. */
  handle!: Handle;
  readonly interlock: Interlock = new Interlock(() => sqlite3_get_autocommit(this.handle) === 0);
  readonly lane: Lane = new Lane(this.interlock);
  readonly order: Order = new Order((action) => this.lane.attempt(action));
  readonly cache = new Cache();
  /** Its statements and backups that have not ended. */
  children = 0;
  /** While a backup writes into it, and the core refuses even to finalize: the statements that wait for that. */
  unreleased: Compiled[] | undefined = undefined;

  /** Reads nothing from the file, which may be waiting for its key. */
  async open(filename: string, mode: number): Promise<void> {
    const db = (this.handle = await openFile(filename, mode));
    sqlite3_busy_timeout(db, BUSY_TIMEOUT);
    // SQLite's own defaults, which an engine may have been built to change. An old one has no such options.
    sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_FKEY, 0);
    sqlite3_db_config(db, SQLITE_DBCONFIG_DEFENSIVE, 0);
    sqlite3_db_config(db, SQLITE_DBCONFIG_DQS_DDL, 1);
    sqlite3_db_config(db, SQLITE_DBCONFIG_DQS_DML, 1);
  }

  exec(sql: string): Promise<void> {
    const script = untilNul(sql);
    refuseIgnoredKey(sql.slice(script.length));
    if (/create|drop|alter|attach|detach|pragma/i.test(script)) this.cache.clear();
    return execAsync(this.handle, script);
  }

  loadExtension(filename: string): void {
    const { handle } = this;
    this.cache.clear();
    // Only for now, so that SQL cannot load one.
    check(sqlite3_enable_load_extension(handle, 1), handle);
    try {
      check(sqlite3_load_extension(handle, filename));
    } finally {
      sqlite3_enable_load_extension(handle, 0);
    }
  }

  release(compiled: Compiled): void {
    this.children--;
    if (this.unreleased) this.unreleased.push(compiled);
    else compiled.release();
  }

  endRestore(): void {
    for (const compiled of this.unreleased ?? []) compiled.release();
    this.unreleased = undefined;
  }

  async close(): Promise<void> {
    this.cache.clear();
    // Only the blocking form refuses, which it will unless they have all been collected.
    if (this.children > 0) check(sqlite3_close(this.handle), this.handle);
    else await closeAsync(this.handle);
  }
}

/** By their `Database`. */
export const connections = new WeakMap<object, Connection>();
