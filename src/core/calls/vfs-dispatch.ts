// Calls the methods of this thread's VFSes for native code. native/runtime/vfs_file.h has the other half.
import * as c from '../../generated/constants.js';
import * as layout from '../../generated/layout.js';
import { NOTHING } from '../base/access-levels.js';
import { refuseSharedVfs } from '../guards/vfs.js';
import { isKeyName } from '../parse/keys.js';
import type { Callee } from '../state/frame.js';
import { IN_VFS, thread } from '../state/gate.js';
import type { EngineState } from '../state/providers.js';
import type { Registration, VfsRegistry } from '../state/vfs-registry.js';
import { whileOpening } from './vfs-opening.js';
import type { FoundVfs, FoundVfsFile } from './vfs-types.js';

type Answer = number | [rc: number, ...values: unknown[]];

/** The files that SQLite has open, by their number. */
const files = new Map<number, { file: FoundVfsFile; owner: Registration<FoundVfs>; registry: VfsRegistry }>();
let lastNumber = 0;

/** Lets go of a VFS that is no longer listed, once it has no file open. */
export function dropIfUnused(registry: VfsRegistry, { vfs, isListed, openFiles }: Registration<FoundVfs>): void {
  if (!isListed && openFiles === 0) registry.byName.delete(vfs.zName);
}

/** Throws at the end of the stack. */
function requireStack(frames: number): number {
  return frames === 0 ? 0 : requireStack(frames - 1) + 1;
}

function close(number: number): number {
  // One that ran out of stack halfway would keep its locks for good. If it never starts, the next open makes up for it.
  requireStack(200);
  const open = files.get(number);
  if (!open) return c.SQLITE_OK;
  files.delete(number);
  open.owner.openFiles--;
  dropIfUnused(open.registry, open.owner);
  return open.file.xClose();
}

function open(
  registry: VfsRegistry,
  owner: Registration<FoundVfs>,
  ...[name, flags, texts, unclosed]: [string | null, number, string[], number[]]
): Answer {
  unclosed.forEach(close);
  const all = texts.flatMap((text, i) => (i % 2 === 0 ? [[text, texts[i + 1]] as const] : []));
  if (all.findLast(([key]) => key === 'cache')?.[1] === 'shared') refuseSharedVfs(registry.engine);
  // A key is the codec's alone, and a shim that logs what it is given would show it.
  const parameters = all.filter(([key]) => !isKeyName(key));
  // Counted from now, since xOpen may unregister its own VFS.
  owner.openFiles++;
  try {
    return whileOpening({ parameters }, (opening) => {
      const { rc, file, outFlags } = owner.vfs.xOpen(name, flags);
      if (!file) return rc;
      const number = (lastNumber = (lastNumber % 0x7fffffff) + 1);
      files.set(number, { file, owner, registry });
      owner.openFiles++;
      try {
        return [rc, number, outFlags, file.xSectorSize(), file.xDeviceCharacteristics(), opening.index];
      } catch (error) {
        close(number);
        throw error;
      }
    });
  } finally {
    owner.openFiles--;
    dropIfUnused(registry, owner);
  }
}

function callVfs(registry: VfsRegistry<FoundVfs>, method: number, zName: string, args: never[]): Answer | null {
  const owner = registry.byName.get(zName);
  if (method === layout.VFS_CURRENT_TIME) {
    const answer = owner?.vfs.xCurrentTimeInt64?.();
    return answer?.rc === c.SQLITE_OK ? [answer.rc, answer.time] : c.SQLITE_OK;
  }
  if (!owner) return null;
  if (method === layout.VFS_OPEN) return open(registry, owner, args[0], args[1], args[2], args[3]);
  if (method === layout.VFS_DELETE) return owner.vfs.xDelete(args[0], args[1]);
  if (method === layout.VFS_ACCESS) {
    const { rc, result } = owner.vfs.xAccess(args[0], args[1]);
    return [rc, result];
  }
  const { rc, path } = owner.vfs.xFullPathname(args[0]);
  return path === null ? rc : [rc, path];
}

function callFile(method: number, number: number, a: never, b: never): Answer {
  if (method === layout.VFS_CLOSE) return close(number);
  const { file } = files.get(number) as { file: FoundVfsFile };
  switch (method) {
    case layout.VFS_READ: {
      // New each time, so that a VFS may keep it as its cache.
      const into = new Uint8Array(a as number);
      const rc = file.xRead(into, b);
      return rc === c.SQLITE_OK || rc === c.SQLITE_IOERR_SHORT_READ ? [rc, into] : rc;
    }
    case layout.VFS_WRITE:
      return file.xWrite(new Uint8Array(a as ArrayBuffer), b);
    case layout.VFS_TRUNCATE:
      return file.xTruncate(a);
    case layout.VFS_SYNC:
      return file.xSync(a);
    case layout.VFS_LOCK:
      return file.xLock(a);
    case layout.VFS_UNLOCK:
      return file.xUnlock(a);
    case layout.VFS_FILE_SIZE: {
      const { rc, size } = file.xFileSize();
      return [rc, size];
    }
    case layout.VFS_CHECK_RESERVED_LOCK: {
      const { rc, result } = file.xCheckReservedLock();
      return [rc, result];
    }
    default: {
      const { rc, value } = file.xFileControl(a, b);
      return [rc, value];
    }
  }
}

/** The callee of HOOK_VFS. Its subject is the name of a VFS, or the number of a file. */
export function vfsCallee(registry: VfsRegistry<FoundVfs>): Callee<EngineState> {
  return {
    allows: NOTHING,
    run(_, method: number, subject: string | number, a: never, b: never, c: never, d: never) {
      thread.gate = IN_VFS;
      try {
        if (typeof subject === 'number') return callFile(method, subject, a, b);
        return callVfs(registry, method, subject, [a, b, c, d]);
      } finally {
        thread.gate = 0;
      }
    },
  };
}
