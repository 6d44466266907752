import { sqlite3_backup_finish, sqlite3_backup_init } from '../api/storage/backup.js';
import { SQLITE_DONE, SQLITE_ERROR } from '../generated/constants.js';
import { CONTROL } from '../core/base/access-levels.js';
import { callbackOrNull, int, intBetween, optionsObject } from '../core/base/arguments.js';
import { requireOneEngine, stateOfConnection, type Connection } from '../core/state/connection-state.js';
import { newFailure, toError } from '../core/state/failure.js';
import { misuse, native } from '../core/bridge/native.js';
import { refuseKeyOptions } from '../core/parse/keys.js';
import { KINDS, resourceOf, stateOfResource, type Backup } from '../core/state/resource.js';
import { isFailure, markForeign, rethrow } from '../core/state/result.js';
import { signalOf, type AsyncOptions, type Plan, type Steps } from './plan.js';
import { schedule } from './scheduler.js';

/** How far {@link backupAsync} has come. */
export interface BackupProgress {
  readonly totalPages: number;
  readonly remainingPages: number;
}

/** The options of {@link backupAsync}. */
export interface BackupOptions extends AsyncOptions {
  /** Called after each step, the last one included. If it throws, the backup stops and rejects with that. */
  readonly onProgress?: (progress: BackupProgress) => void;
  /**
   * 256 by default. Other connections can write to the source only between steps, which makes SQLite start again.
   * After a step that gained at most half its size the steps double, so that the backup ends.
   */
  readonly pagesPerStep?: number;
  /** `main` by default. */
  readonly sourceSchema?: string;
  /** `main` by default. */
  readonly destinationSchema?: string;
}

function* step(backup: Backup, pages: number): Steps<number> {
  const { slot, engine } = resourceOf(KINDS.backup, backup, CONTROL);
  const rc = (yield (...job) => native.backupStepAsync(...job, slot, pages)) as number;
  rethrow();
  if (isFailure(rc)) throw toError(newFailure(rc, engine));
  return rc;
}

/**
 * `sqlite3_backup_step` on another thread. It gives SQLITE_OK or SQLITE_DONE, and leaves both connections free between
 * steps. After a rejection the backup is still to be finished.
 * @example
 * ```ts
 * import { backupStepAsync, execAsync, openAsync, sqlite3_backup_init, SQLITE_DONE } from 'sqlite-raw';
 *
 * await using source = await openAsync(':memory:');
 * await using copy = await openAsync(':memory:');
 * await execAsync(source, 'create table t(a)');
 * using backup = sqlite3_backup_init(copy, 'main', source, 'main')!;
 * console.log((await backupStepAsync(backup, -1)) === SQLITE_DONE); // true
 * ```
 */
export async function backupStepAsync(backup: Backup, pages: number, options?: AsyncOptions): Promise<number> {
  const { parents } = stateOfResource(KINDS.backup, backup);
  return schedule({ connections: parents, signal: signalOf(options) }, step(backup, int(pages, 'pages')));
}

/**
 * Copies a database on another thread, and occupies both connections meanwhile.
 * A failure or an abort leaves the destination as it was.
 * @example
 * ```ts
 * import { backupAsync, closeAsync, execAsync, openAsync } from 'sqlite-raw';
 *
 * const source = await openAsync(':memory:');
 * const copy = await openAsync(':memory:');
 * await execAsync(source, 'create table t(a)');
 * const remaining: number[] = [];
 * await backupAsync(copy, source, { pagesPerStep: 1, onProgress: (now) => remaining.push(now.remainingPages) });
 * console.log(remaining); // [ 1, 0 ]
 * await Promise.all([closeAsync(source), closeAsync(copy)]);
 * ```
 */
export async function backupAsync(destination: Connection, source: Connection, options?: BackupOptions): Promise<void> {
  const [to, from] = [destination, source].map((db) => stateOfConnection(db));
  const { onProgress, pagesPerStep = 256, sourceSchema = 'main', destinationSchema = 'main' } = optionsObject(options);
  const signal = signalOf(options);
  refuseKeyOptions(optionsObject(options), 'Give the destination its key first');
  const report = callbackOrNull(onProgress, 'onProgress');
  intBetween(pagesPerStep, 1, 0x7fffffff, 'pagesPerStep');
  requireOneEngine(to.engine, from.engine);
  if (to === from) throw misuse('A backup needs two different connections', to.engine);

  const plan: Plan = { connections: [to, from], signal };
  function* copy(): Steps<void> {
    const backup = sqlite3_backup_init(destination, destinationSchema, source, sourceSchema);
    if (!backup) throw toError(to.failure ?? newFailure(SQLITE_ERROR, to.engine));
    try {
      for (let rc = 0, pages = pagesPerStep, before = Infinity; rc !== SQLITE_DONE;) {
        plan.signal?.throwIfAborted();
        rc = yield* step(backup, pages);
        const { slot } = stateOfResource(KINDS.backup, backup);
        const totalPages = native.sqlite3_backup_pagecount(slot);
        const remainingPages = native.sqlite3_backup_remaining(slot);
        if (before - remainingPages <= pages / 2) pages = Math.min(2 * pages, 0x7fffffff);
        before = remainingPages;
        try {
          report?.({ totalPages, remainingPages });
        } catch (error) {
          throw markForeign(error);
        }
      }
    } finally {
      sqlite3_backup_finish(backup);
    }
  }
  return schedule(plan, copy());
}
