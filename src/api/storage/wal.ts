// The write-ahead log: its hook, checkpoints and snapshots.
import { SQLITE_MISUSE } from '../../generated/constants.js';
import { CONTROL, EXCLUSIVE, INSPECT } from '../../core/base/access-levels.js';
import { cString, cStringOrNull, int } from '../../core/base/arguments.js';
import { codeResult } from '../../core/calls/callback-results.js';
import { connectionOf, requireOneEngine, type Connection } from '../../core/state/connection-state.js';
import { swapHook } from '../../core/calls/hook.js';
import { native } from '../../core/bridge/native.js';
import { adopt, closeResource, KINDS, resourceOf, type Snapshot } from '../../core/state/resource.js';
import { finish, type Result } from '../../core/state/result.js';
import { HOOK_WAL } from '../../generated/layout.js';

/** Returns SQLITE_OK or nothing. It may run statements and checkpoints. A throw is rethrown, and undoes nothing. */
export type WalHook = (db: Connection, schema: string, pages: number) => number | void;

/**
 * Sets the hook that runs after each commit to a WAL database, and returns the previous one.
 * It takes the place of automatic checkpoints.
 * @see https://sqlite.org/c3ref/wal_hook.html
 */
export function sqlite3_wal_hook(db: Connection, callback?: WalHook | null): WalHook | null {
  return swapHook(db, HOOK_WAL, callback, (hook) => ({
    allows: CONTROL,
    run: (_, schema: string, pages: number) => codeResult(hook(db, schema, pages), 'The WAL hook'),
  }));
}

/**
 * Checkpoints whenever a commit leaves this many pages in the log, or never if it is not positive.
 * It takes the place of the WAL hook.
 * @see https://sqlite.org/c3ref/wal_autocheckpoint.html
 */
export function sqlite3_wal_autocheckpoint(db: Connection, pages: number): number {
  return native.sqlite3_wal_autocheckpoint(connectionOf(db, EXCLUSIVE).slot, int(pages, 'pages'));
}

/**
 * A passive checkpoint of a schema, or of all.
 * @see https://sqlite.org/c3ref/wal_checkpoint.html
 */
export function sqlite3_wal_checkpoint(db: Connection, schema?: string | null): number {
  const state = connectionOf(db, CONTROL);
  return finish(state, native.sqlite3_wal_checkpoint(state.slot, cStringOrNull(schema, 'schema')));
}

/**
 * A checkpoint in one of the SQLITE_CHECKPOINT_* modes. `log` is the number of frames in the log, and `checkpointed`
 * how many of them are now in the database. Both are -1 for a database that is not in WAL mode.
 * @see https://sqlite.org/c3ref/wal_checkpoint_v2.html
 */
export function sqlite3_wal_checkpoint_v2(
  db: Connection,
  schema: string | null,
  mode: number,
): { rc: number; log: number; checkpointed: number } {
  const state = connectionOf(db, CONTROL);
  const args = [cStringOrNull(schema, 'schema'), int(mode, 'mode')] as const;
  const [rc, log, checkpointed] = native.sqlite3_wal_checkpoint_v2(state.slot, ...args);
  const fields = { rc, log, checkpointed };
  return rc === SQLITE_MISUSE ? finish(state.engine, fields) : finish(state, fields);
}

/**
 * Records the state of a WAL database that the connection's open transaction sees.
 * @see https://sqlite.org/c3ref/snapshot_get.html
 */
export function sqlite3_snapshot_get(db: Connection, schema: string): Result<{ snapshot: Snapshot }> {
  const { slot, engine } = connectionOf(db, CONTROL);
  const [rc, created] = native.snapshotGet(slot, cString(schema, 'schema'));
  return finish(engine, { rc, snapshot: adopt(KINDS.snapshot, engine, created) });
}

/**
 * Makes the connection's open transaction read the database as it was at a snapshot.
 * @see https://sqlite.org/c3ref/snapshot_open.html
 */
export function sqlite3_snapshot_open(db: Connection, schema: string, snapshot: Snapshot): number {
  const { slot, engine } = connectionOf(db, CONTROL);
  const state = resourceOf(KINDS.snapshot, snapshot, INSPECT);
  requireOneEngine(engine, state.engine);
  return finish(engine, native.sqlite3_snapshot_open(slot, cString(schema, 'schema'), state.slot));
}

/**
 * Negative if the first snapshot is the older, zero if they are the same, and positive if it is the newer.
 * @see https://sqlite.org/c3ref/snapshot_cmp.html
 */
export function sqlite3_snapshot_cmp(a: Snapshot, b: Snapshot): number {
  const [first, second] = [a, b].map((each) => resourceOf(KINDS.snapshot, each, INSPECT));
  requireOneEngine(first.engine, second.engine);
  return native.sqlite3_snapshot_cmp(first.slot, second.slot);
}

/**
 * Makes the snapshots in a log that outlived its connections available again.
 * @see https://sqlite.org/c3ref/snapshot_recover.html
 */
export function sqlite3_snapshot_recover(db: Connection, schema: string): number {
  const { slot, engine } = connectionOf(db, CONTROL);
  return finish(engine, native.sqlite3_snapshot_recover(slot, cString(schema, 'schema')));
}

/**
 * Frees a snapshot. Freeing twice is harmless.
 * @see https://sqlite.org/c3ref/snapshot_free.html
 */
export function sqlite3_snapshot_free(snapshot: Snapshot | null): void {
  closeResource(KINDS.snapshot, snapshot);
}
