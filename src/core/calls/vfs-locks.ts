// The locks of a file that has none of its own. They hold among the connections of one thread.
import * as c from '../../generated/constants.js';
import type { FoundVfsFile } from './vfs-types.js';

export type Locks = Pick<FoundVfsFile, 'xLock' | 'xUnlock' | 'xCheckReservedLock'>;

/** The level that each holder has, by the file's name. */
export type LockTable = Map<string | null, Map<Locks, number>>;

export function locksIn(table: LockTable, name: string | null): Locks {
  const held = (): number => table.get(name)?.get(locks) ?? c.SQLITE_LOCK_NONE;

  function hold(level: number): void {
    const holders = table.get(name) ?? new Map<Locks, number>();
    if (level === c.SQLITE_LOCK_NONE) holders.delete(locks);
    else holders.set(locks, level);
    if (holders.size === 0) table.delete(name);
    else table.set(name, holders);
  }

  function anotherHolds(level: number): boolean {
    for (const [holder, its] of table.get(name) ?? []) if (holder !== locks && its >= level) return true;
    return false;
  }

  const locks: Locks = {
    xLock(level) {
      if (level <= held()) return c.SQLITE_OK;
      if (anotherHolds(level === c.SQLITE_LOCK_SHARED ? c.SQLITE_LOCK_PENDING : c.SQLITE_LOCK_RESERVED)) {
        return c.SQLITE_BUSY;
      }
      if (level === c.SQLITE_LOCK_EXCLUSIVE && anotherHolds(c.SQLITE_LOCK_SHARED)) {
        // One that comes straight from SHARED is rolling a journal back, which others would take for a live writer's.
        if (held() === c.SQLITE_LOCK_RESERVED) hold(c.SQLITE_LOCK_PENDING);
        return c.SQLITE_BUSY;
      }
      hold(level);
      return c.SQLITE_OK;
    },
    xUnlock(level) {
      hold(Math.min(level, held()));
      return c.SQLITE_OK;
    },
    xCheckReservedLock: () => ({
      rc: c.SQLITE_OK,
      result: Number(held() >= c.SQLITE_LOCK_RESERVED || anotherHolds(c.SQLITE_LOCK_RESERVED)),
    }),
  };
  return locks;
}
