// Registers the VFSes of vfs.mjs for one test.
import * as c from 'sqlite-raw';
import { onTestFinished } from 'vitest';
import { tempFile, track } from './cleanup.mjs';
import { memoryVfs, shimVfs, SYSTEM_VFS } from './vfs.mjs';

export const CREATE = c.SQLITE_OPEN_READWRITE | c.SQLITE_OPEN_CREATE;

let count = 0;

/** Each function that registers gives `{ vfs, path, open }`, where `open()` opens `path` through the VFS. */
export function vfsFixtures({ engine }) {
  function register(vfs, { makeDefault = 0, path = 'test.db' } = {}) {
    c.check(engine.sqlite3_vfs_register(vfs, makeDefault));
    onTestFinished(() => void engine.sqlite3_vfs_unregister(vfs));
    const open = (name = path, flags = CREATE) => track(c.check(engine.sqlite3_open_v2(name, flags, vfs.zName)).db);
    return { vfs, path, open };
  }
  const inMemory = () => register(memoryVfs(`memory${++count}`));
  const shim = (around, base) =>
    register(shimVfs(`shim${++count}`, engine.sqlite3_vfs_find(base ?? SYSTEM_VFS), around), {
      path: base ? 'test.db' : tempFile(),
    });
  /** Both kinds of storage, each under a shim. */
  const kinds = [
    ['real files', (around) => shim(around)],
    ['a store', (around) => shim(around, inMemory().vfs.zName)],
  ];
  return { register, inMemory, shim, kinds };
}
