// Copying a live database into another.
import { SQLITE_ERROR } from '../../generated/constants.js';
import { CONTROL, EXCLUSIVE, INSPECT } from '../../core/base/access-levels.js';
import { cString, int } from '../../core/base/arguments.js';
import { connectionOf, requireOneEngine, type Connection } from '../../core/state/connection-state.js';
import { misuse, native } from '../../core/bridge/native.js';
import { adopt, closeResource, KINDS, resourceOf, type Backup } from '../../core/state/resource.js';
import { finish } from '../../core/state/result.js';
import { MAY_BE_IN_BACKUP, SHARES_CACHE } from '../../core/state/gate.js';

/**
 * Starts a backup, or returns `null` and sets the destination's error. Until the backup is finished, the destination
 * throws MISUSE for anything but reading its state.
 * @see https://sqlite.org/c3ref/backup_finish.html
 */
export function sqlite3_backup_init(
  destination: Connection,
  destinationSchema: string,
  source: Connection,
  sourceSchema: string,
): Backup | null {
  const to = connectionOf(destination, EXCLUSIVE);
  const from = connectionOf(source, CONTROL);
  requireOneEngine(to.engine, from.engine);
  // Were it the same cache, the step would wait for a mutex that it holds itself.
  if (to !== from && to.is(SHARES_CACHE) && from.is(SHARES_CACHE)) {
    throw misuse('Open one side of a backup with SQLITE_OPEN_PRIVATECACHE: both may share a cache', to.engine);
  }
  cString(destinationSchema, 'destinationSchema');
  const slot = native.backupInit(to.slot, destinationSchema, from.slot, cString(sourceSchema, 'sourceSchema'));
  // Recorded so that check(sqlite3_errcode(destination), destination) has the message.
  if (slot === 0) finish(to, native.sqlite3_errcode(to.slot) || SQLITE_ERROR);
  else for (const side of [to, from]) side.mark(MAY_BE_IN_BACKUP);
  return adopt(KINDS.backup, to.engine, slot, to, from);
}

/**
 * Copies up to so many pages, or all that remain if it is negative. Returns SQLITE_DONE after the last.
 * SQLITE_BUSY and SQLITE_LOCKED may be tried again.
 * @see https://sqlite.org/c3ref/backup_finish.html
 */
export function sqlite3_backup_step(backup: Backup, pages: number): number {
  const { slot, engine } = resourceOf(KINDS.backup, backup, CONTROL);
  return finish(engine, native.backupStep(slot, int(pages, 'pages')));
}

/**
 * The pages that were still to be copied after the last step.
 * @see https://sqlite.org/c3ref/backup_finish.html
 */
export function sqlite3_backup_remaining(backup: Backup): number {
  return native.sqlite3_backup_remaining(resourceOf(KINDS.backup, backup, INSPECT).slot);
}

/**
 * The pages that the source had at the last step.
 * @see https://sqlite.org/c3ref/backup_finish.html
 */
export function sqlite3_backup_pagecount(backup: Backup): number {
  return native.sqlite3_backup_pagecount(resourceOf(KINDS.backup, backup, INSPECT).slot);
}

/**
 * Ends a backup, and undoes it if it was not done. Returns the code of a step that failed for good.
 * Finishing twice is harmless.
 * @see https://sqlite.org/c3ref/backup_finish.html
 */
export function sqlite3_backup_finish(backup: Backup | null): number {
  return closeResource(KINDS.backup, backup);
}
