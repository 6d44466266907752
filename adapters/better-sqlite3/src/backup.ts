// Copies a database to a file, a few pages in each turn of the event loop.
import {
  check,
  SQLITE_BUSY,
  SQLITE_DONE,
  SQLITE_OPEN_CREATE,
  SQLITE_OPEN_READWRITE,
  sqlite3_backup_finish,
  sqlite3_backup_init,
  sqlite3_backup_pagecount,
  sqlite3_backup_remaining,
  sqlite3_backup_step,
  sqlite3_close_v2,
  sqlite3_db_filename,
  sqlite3_errcode,
  type Backup,
  type Connection,
} from 'sqlite-raw';
import { refuseKeyOptions } from 'sqlite-raw/sql';
import { functionOption, optionsArgument, schemaOption, stringArgument, type Callback } from './arguments.js';
import { SqliteError } from './errors.js';
import { isUri, openFile } from './open.js';
import type { DatabaseState } from './state.js';
import type { BackupMetadata } from './types.js';

// An import would become a `require`, which a bundle that is an ES module lacks.
const { existsSync, rmSync, statSync } = process.getBuiltinModule('node:fs');
const { dirname, isAbsolute, resolve, sep } = process.getBuiltinModule('node:path');
// Not the global ones, which a test runner may have replaced with fakes that never fire.
const { setImmediate, setTimeout } = process.getBuiltinModule('node:timers');

const USUAL_PAGES = 100;
const MOST_PAGES = 2 ** 31 - 1;
const LOCK_PAUSE_MS = 5;
const SHORTEST_LOCK_WAIT_MS = 1000;

function isSameFile(...paths: [string, string]): boolean {
  const [a, b] = paths.map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return a !== undefined && a.ino !== 0n && a.ino === b?.ino && a.dev === b.dev;
}

class Transfer {
  isDone = false;
  isLockedOut = false;
  /** The least size of a step. It doubles whenever writes to the source have undone half of one. */
  private floor = 0;
  private remaining = Infinity;
  private lockWaitMs = 0;
  private readonly isNewFile: boolean;
  private destination: Connection | null = null;
  private backup: Backup | null = null;

  constructor(
    private readonly path: string,
    private readonly timeout: number,
  ) {
    this.isNewFile = !isUri(path) && !existsSync(path);
  }

  start(source: Connection, schema: string): void {
    const destination = (this.destination = openFile(this.path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE));
    if (isSameFile(sqlite3_db_filename(source, schema) ?? '', sqlite3_db_filename(destination, 'main') ?? '')) {
      throw new SqliteError('source and destination must be distinct', 'SQLITE_ERROR');
    }
    this.backup = sqlite3_backup_init(destination, 'main', source, schema);
    if (!this.backup) check(sqlite3_errcode(destination), destination);
  }

  step(asked: number): BackupMetadata {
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

function destinationPath(filename: unknown): string {
  const path = stringArgument(filename, 'first').trim();
  if (path === '') throw new TypeError('Backup filename cannot be an empty string');
  if (path === ':memory:') throw new TypeError('Invalid backup filename ":memory:"');
  if (isUri(path) || isAbsolute(path)) return path;
  // The working directory may change before the copy starts. Only on Windows is `link/..` the same as `.`.
  return sep === '/' ? `${process.cwd()}/${path}` : resolve(path);
}

/** The size of the next step, which `progress` may set. */
function nextRate(progress: Callback | undefined, status: BackupMetadata, rate: number): number {
  const asked = progress?.(status);
  if (asked === undefined) return rate;
  if (typeof asked !== 'number' || Number.isNaN(asked)) {
    throw new TypeError('Expected progress callback to return a number or undefined');
  }
  return Math.max(0, Math.min(MOST_PAGES, Math.round(asked)));
}

function pause(isLockedOut: boolean): Promise<void> {
  return new Promise((resume) => (isLockedOut ? setTimeout(resume, LOCK_PAUSE_MS) : setImmediate(resume)));
}

export async function backUp(state: DatabaseState, filename: unknown, given: unknown): Promise<BackupMetadata> {
  const path = destinationPath(filename);
  const options = optionsArgument(given ?? {}, 'second');
  refuseKeyOptions(options, 'Attach the copy with its key instead');
  const [schema, progress] = [schemaOption(options), functionOption(options, 'progress')];
  if (!existsSync(dirname(path))) throw new TypeError('Cannot save backup because the directory does not exist');

  await pause(false);
  state.requireOpen();
  const transfer = new Transfer(path, state.timeout);
  state.backups.add(transfer.end);
  try {
    state.work(() => transfer.start(state.db, schema));
    // The first step copies nothing, so that `progress` can choose the size of every real one.
    for (let pages = 0, rate = USUAL_PAGES; ; pages = rate) {
      await pause(transfer.isLockedOut);
      state.requireOpen();
      const status = state.work(() => transfer.step(pages));
      if (transfer.isDone) return status;
      rate = nextRate(progress, status, rate);
    }
  } finally {
    state.backups.delete(transfer.end);
    transfer.end();
  }
}
