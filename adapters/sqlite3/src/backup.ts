import type { EventEmitter } from 'node:events';
import {
  backupStepAsync,
  check,
  closeAsync,
  SQLITE_BUSY,
  SQLITE_DONE,
  SQLITE_ERROR,
  SQLITE_LOCKED,
  SQLITE_OK,
  SQLITE_OPEN_READWRITE,
  sqlite3_backup_finish,
  sqlite3_backup_init,
  sqlite3_backup_pagecount,
  sqlite3_backup_remaining,
  sqlite3_errcode,
  SqliteError,
  type Backup as BackupHandle,
  type Connection as Handle,
} from 'sqlite-raw';
import { Call, expect, optionalCallback, type Callback } from './call.js';
import { Child } from './child.js';
import { connections, CREATING, openFile, type Connection } from './connection.js';
import { defineFixed, Emitter } from './emitter.js';
import { sqliteError } from './errors.js';

export class Backup extends Emitter {
  declare readonly filenameIsDest: boolean;
  readonly #connection: Connection;
  readonly #child: Child;
  /** Until it is finished. */
  #open: { backup: BackupHandle; file: Handle } | undefined;
  #retryErrors: unknown[] = [];
  #progress = { remaining: -1, pageCount: -1 };
  #isCompleted = false;
  #isFailed = false;
  /** What has finished it, and what later steps fail with. */
  #failure: unknown;

  constructor(db: EventEmitter, ...[filename, sourceName, destName, filenameIsDest, callback]: unknown[]) {
    super();
    const connection = connections.get(db);
    expect(connection !== undefined, 'Database object expected');
    expect(typeof filename === 'string', 'Filename expected');
    expect(typeof sourceName === 'string', 'Source database name expected');
    expect(typeof destName === 'string', 'Destination database name expected');
    expect(typeof filenameIsDest === 'boolean', 'Direction flag expected');
    expect(callback === undefined || typeof callback === 'function', 'Callback expected');
    defineFixed(this, { filename, sourceName, destName, filenameIsDest });
    this.#connection = connection;
    this.#child = new Child(connection, 'Backup is already finished');
    const call = new Call('sqlite3.Backup.Initialize', db, callback as Callback | undefined);
    this.#child.begin(this, {
      call,
      writes: () => !filenameIsDest,
      runAlone: () => this.#begin(filename, sourceName, destName, filenameIsDest),
      report: (error) => {
        this.#isFailed = this.#child.isStillborn = error !== null;
        call.settle(error);
      },
    });
  }

  get idle(): boolean {
    return this.#child.isIdle;
  }

  get completed(): boolean {
    return this.#isCompleted;
  }

  get failed(): boolean {
    return this.#isFailed;
  }

  get remaining(): number {
    return this.#progress.remaining;
  }

  get pageCount(): number {
    return this.#progress.pageCount;
  }

  /** The codes after which it can be stepped again. If there are none at all, only `finish` finishes it. */
  get retryErrors(): unknown[] {
    return this.#retryErrors;
  }

  set retryErrors(codes: unknown) {
    if (!Array.isArray(codes)) throw new Error('retryErrors must be an array');
    this.#retryErrors = codes;
  }

  step(pages: unknown, callback?: unknown): this {
    expect(typeof pages === 'number', 'Argument 0 must be an integer');
    const call = new Call('sqlite3.Backup.Step', this, optionalCallback(callback, 1));
    const retryErrors = [...this.#retryErrors];
    this.#child.add({
      call,
      runAlone: () => this.#step(pages | 0, retryErrors),
      report: (error) => (error ? call.fail(error) : call.reply(null, this.#isCompleted)),
    });
    return this;
  }

  finish(callback?: unknown): this {
    const call = new Call('sqlite3.Backup.Finish', this, optionalCallback(callback, 0));
    this.#child.addLast({
      call,
      runAlone: () => this.#finish(),
      report: (error) => (error ? call.fail(error) : call.reply()),
    });
    return this;
  }

  async #begin(filename: string, sourceName: string, destName: string, isDest: boolean): Promise<void> {
    // SQLCipher 4 refuses this itself, in these words. Version 3 would write plaintext.
    if (isDest && this.#connection.interlock.wasGivenKey && sourceName.toLowerCase() === 'main') {
      throw sqliteError(SQLITE_ERROR, 'backup is not supported with encrypted databases');
    }
    // To restore from a file that had to be created would empty the database.
    const file = await openFile(filename, isDest ? CREATING : SQLITE_OPEN_READWRITE);
    try {
      if (!isDest) this.#connection.cache.clear();
      const [to, from] = isDest ? [file, this.#connection.handle] : [this.#connection.handle, file];
      const backup = sqlite3_backup_init(to, destName, from, sourceName);
      if (!backup) throw check(sqlite3_errcode(to), to);
      this.#open = { backup, file };
      this.#connection.children++;
      if (!isDest) this.#connection.unreleased = [];
    } catch (error) {
      await closeAsync(file);
      throw error;
    }
  }

  async #step(pages: number, retryErrors: readonly unknown[]): Promise<void> {
    if (!this.#open && this.#isCompleted) return;
    if (!this.#open) throw this.#failure;
    const { backup } = this.#open;
    let code;
    try {
      code = await backupStepAsync(backup, pages);
      this.#isCompleted ||= code === SQLITE_DONE;
    } catch (error) {
      code = error instanceof SqliteError ? error.errcode : -1;
      throw (this.#failure = error);
    } finally {
      this.#progress = { remaining: sqlite3_backup_remaining(backup), pageCount: sqlite3_backup_pagecount(backup) };
      if (code !== SQLITE_OK && retryErrors.length > 0 && !retryErrors.includes(code)) await this.#finish();
    }
  }

  async #finish(): Promise<void> {
    if (!this.#open) return;
    const { backup, file } = this.#open;
    this.#open = undefined;
    this.#isFailed = !this.#isCompleted;
    this.#connection.children--;
    // Its code is that of a step, which has reported it.
    sqlite3_backup_finish(backup);
    if (!this.filenameIsDest) this.#connection.endRestore();
    await closeAsync(file);
  }
}

/** `db.backup(filename, callback?)` or `db.backup(filename, sourceName, destName, filenameIsDest, callback?)`. */
export function startBackup(db: EventEmitter, args: readonly unknown[]): Backup {
  const backup = new Backup(db, ...(args.length > 2 ? args : [args[0], 'main', 'main', true, args[1]]));
  backup.retryErrors = [SQLITE_BUSY, SQLITE_LOCKED];
  return backup;
}
