// A backup that runs on the JavaScript thread, a step in each turn of the event loop, so that its source stays usable.
// Under its own name, the core's error would make the bundler rename an adapter's class of that name.
import {
  check,
  current,
  SQLITE_BUSY,
  SQLITE_DONE,
  SQLITE_ERROR,
  SqliteError as CoreError,
  sqlite3_backup_finish,
  sqlite3_backup_init,
  sqlite3_backup_pagecount,
  sqlite3_backup_remaining,
  sqlite3_backup_step,
  sqlite3_close_v2,
  sqlite3_db_filename,
  sqlite3_errcode,
  sqlite3_exec,
  type Backup,
  type BackupProgress,
  type Connection,
} from 'sqlite-raw';
import { quoteName } from './sql.js';

// An import would become a `require`, which a bundle that is an ES module lacks.
const { existsSync, rmSync, statSync } = process.getBuiltinModule('node:fs');
// Not the global ones, which a test runner may have replaced with fakes that never fire.
const { setImmediate, setTimeout } = process.getBuiltinModule('node:timers');

export const MOST_PAGES = 2 ** 31 - 1;
const LOCK_PAUSE_MS = 5;
const SHORTEST_LOCK_WAIT_MS = 1000;

function isSameFile(...paths: [string, string]): boolean {
  const [a, b] = paths.map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return a !== undefined && a.ino !== 0n && a.ino === b?.ino && a.dev === b.dev;
}

function isEncrypted(db: Connection, schema: string): boolean {
  let hasCipher = false;
  const pragma = `PRAGMA ${quoteName(schema)}.cipher_page_size`;
  if (current().has('sqlite3_key')) sqlite3_exec(db, pragma, () => void (hasCipher = true));
  return hasCipher;
}

export class Transfer {
  isDone = false;
  isLockedOut = false;
  /** The least size of a step. It doubles whenever writes to the source have undone half of one. */
  private floor = 0;
  private remaining = Infinity;
  private lockWaitMs = 0;
  private readonly isNewFile: boolean;
  private destination: Connection | null = null;
  private backup: Backup | null = null;

  /** Make it before the destination is opened. `timeout` is how long it waits for a lock, in milliseconds. */
  constructor(
    path: string,
    isUri: boolean,
    private readonly timeout: number,
  ) {
    this.isNewFile = !isUri && !existsSync(path);
  }

  /** It takes the destination over, and closes it in `end`. */
  start(destination: Connection, target: string, source: Connection, schema: string): void {
    this.destination = destination;
    if (isSameFile(sqlite3_db_filename(source, schema) ?? '', sqlite3_db_filename(destination, 'main') ?? '')) {
      throw new CoreError('source and destination must be distinct', SQLITE_ERROR);
    }
    // SQLCipher 4 says this itself, but version 3 would write the plaintext.
    if (isEncrypted(source, schema) && !isEncrypted(destination, target)) {
      throw new CoreError('backup is not supported with encrypted databases', SQLITE_ERROR);
    }
    this.backup = sqlite3_backup_init(destination, target, source, schema);
    if (!this.backup) check(sqlite3_errcode(destination), destination);
  }

  /** Waits for the time of the next step. */
  pause(): Promise<void> {
    return new Promise((resume) => (this.isLockedOut ? setTimeout(resume, LOCK_PAUSE_MS) : setImmediate(resume)));
  }

  step(asked: number): BackupProgress {
    const backup = this.backup as Backup;
    const pages = asked === 0 ? 0 : Math.max(asked, this.floor);
    // Not Date, which a test runner may have stopped.
    const start = process.uptime();
    const rc = sqlite3_backup_step(backup, pages);
    this.isLockedOut = (rc & 0xff) === SQLITE_BUSY;
    this.lockWaitMs = this.isLockedOut ? this.lockWaitMs + LOCK_PAUSE_MS + 1000 * (process.uptime() - start) : 0;
    const waitsOn = this.isLockedOut && this.lockWaitMs < Math.max(this.timeout, SHORTEST_LOCK_WAIT_MS);
    this.isDone = !waitsOn && check(rc) === SQLITE_DONE;
    const [totalPages, remainingPages] = [sqlite3_backup_pagecount(backup), sqlite3_backup_remaining(backup)];
    if (waitsOn) return { totalPages, remainingPages };
    if (pages > 0 && this.remaining - remainingPages <= pages / 2) this.floor = Math.min(2 * pages, MOST_PAGES);
    this.remaining = remainingPages;
    return { totalPages, remainingPages };
  }

  /** An unfinished copy leaves no new file behind, and an old one as it was. */
  readonly end = (): void => {
    if (!this.destination) return;
    sqlite3_backup_finish(this.backup);
    // A link leads elsewhere, and a file that is not empty by now has been filled by someone else.
    const file = sqlite3_db_filename(this.destination, 'main') ?? '';
    sqlite3_close_v2(this.destination);
    this.destination = null;
    if (this.isNewFile && !this.isDone && statSync(file, { throwIfNoEntry: false })?.size === 0)
      rmSync(file, { force: true });
  };
}
