// A store in Node's file system.
import * as raw from 'sqlite-raw';
import { SQLITE_CANTOPEN, SQLITE_OK, type Vfs, type VfsFile } from 'sqlite-raw';
import { builtin, hasNode } from '../runtime/node.js';
import { guarded } from './guarded-file.js';
import { Ownership } from './node-owner.js';

const isOneOf = (error: unknown, ...codes: string[]): boolean => codes.includes((error as { code: string }).code);
const isDenied = (error: unknown): boolean => isOneOf(error, 'EACCES', 'EPERM', 'EROFS');
const isFull = (error: unknown): boolean => isOneOf(error, 'ENOSPC', 'EDQUOT');

/** Gives a result code, as the VFS of a native engine does. */
function attempt(failure: number, write: () => void): number {
  try {
    write();
    return SQLITE_OK;
  } catch (error) {
    return isFull(error) ? raw.SQLITE_FULL : failure;
  }
}

/** Makes it last that a file has been created or deleted. Not every system can. */
function syncFolderOf(path: string): void {
  const fs = builtin('node:fs');
  let folder;
  try {
    fs.fsyncSync((folder = fs.openSync(builtin('node:path').dirname(path), 'r')));
  } catch {
    // SQLite goes on too.
  } finally {
    if (folder !== undefined) fs.closeSync(folder);
  }
}

function fileOn(descriptor: number, path: string, isNew: boolean, onClose?: () => void): VfsFile {
  const fs = builtin('node:fs');
  return guarded({
    xClose() {
      fs.closeSync(descriptor);
      onClose?.();
    },
    xRead(into, offset) {
      for (let done = 0, count; done < into.length; done += count) {
        count = fs.readSync(descriptor, into, done, into.length - done, Number(offset) + done);
        if (count === 0) return raw.SQLITE_IOERR_SHORT_READ;
      }
    },
    xWrite: (bytes, offset) =>
      attempt(raw.SQLITE_IOERR_WRITE, () => {
        for (let done = 0; done < bytes.length;) {
          done += fs.writeSync(descriptor, bytes, done, bytes.length - done, Number(offset) + done);
        }
      }),
    xTruncate: (size) => attempt(raw.SQLITE_IOERR_TRUNCATE, () => fs.ftruncateSync(descriptor, Number(size))),
    xSync: () =>
      attempt(raw.SQLITE_IOERR_FSYNC, () => {
        fs.fsyncSync(descriptor);
        if (isNew) syncFolderOf(path);
        isNew = false;
      }),
    xFileSize: () => ({ rc: SQLITE_OK, size: fs.fstatSync(descriptor).size }),
    xDeviceCharacteristics: () => raw.SQLITE_IOCAP_POWERSAFE_OVERWRITE,
  });
}

/** The path without links, also of a file that is yet to be created. */
function realPath(name: string): string {
  const fs = builtin('node:fs');
  const { basename, dirname, join, resolve } = builtin('node:path');
  try {
    return fs.realpathSync.native(name);
  } catch (error) {
    if (!isOneOf(error, 'ENOENT')) throw error;
    const folder = fs.realpathSync.native(dirname(name));
    const isLink = fs.lstatSync(name, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink ? realPath(resolve(folder, fs.readlinkSync(name))) : join(folder, basename(name));
  }
}

function open(owners: Ownership, path: string, flags: number): ReturnType<Vfs['xOpen']> {
  const fs = builtin('node:fs');
  const { O_CREAT, O_EXCL, O_RDONLY, O_RDWR } = fs.constants;
  const isDatabase = (flags & raw.SQLITE_OPEN_MAIN_DB) !== 0;
  const creates = (flags & raw.SQLITE_OPEN_CREATE ? O_CREAT : 0) | (flags & raw.SQLITE_OPEN_EXCLUSIVE ? O_EXCL : 0);
  const writes = (flags & raw.SQLITE_OPEN_READWRITE) !== 0;
  // A journal shows what its database holds, and so may be read by no one else.
  const mode = fs.statSync(path.replace(/-(journal|wal)$/, ''), { throwIfNoEntry: false })?.mode ?? 0o644;
  let giveUp;
  try {
    if (fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) return { rc: SQLITE_CANTOPEN };
    try {
      if (isDatabase) giveUp = owners.take(path);
    } catch (error) {
      // In a folder that may not be written, a file can only be read.
      if (writes || !(isDenied(error) || isFull(error))) throw error;
    }
    const descriptor = fs.openSync(path, writes ? O_RDWR | creates : O_RDONLY, mode & 0o777);
    return { rc: SQLITE_OK, file: fileOn(descriptor, path, creates !== 0 && !isDatabase, giveUp), outFlags: flags };
  } catch (error) {
    giveUp?.();
    if (error instanceof raw.SqliteError) throw error;
    if (!writes || !isDatabase || !isDenied(error)) return { rc: isFull(error) ? raw.SQLITE_FULL : SQLITE_CANTOPEN };
    const writing = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE;
    return open(owners, path, (flags & ~writing) | raw.SQLITE_OPEN_READONLY);
  }
}

let store: Vfs | undefined;

/**
 * A store of ordinary files, for `wasm({ storage: nodeFiles() })` on Node.
 *
 * **A file must have one owner.** Node cannot take the locks that SQLite uses, so a native SQLite does not see that the
 * file is in use, and using it with both at once corrupts it. That includes the `sqlite3` shell and backup tools.
 * Another thread or process that comes through `nodeFiles()` is refused with SQLITE_BUSY.
 */
export function nodeFiles(): Vfs {
  if (!hasNode) {
    throw new raw.ProviderError(
      "nodeFiles() needs Node's file system. In a browser, use opfs()",
      'ERR_PROVIDER_UNSUPPORTED',
    );
  }
  const fs = builtin('node:fs');
  const owners = new Ownership();
  return (store ??= {
    zName: 'node-files',
    xOpen: (name, flags) => (name === null ? { rc: SQLITE_CANTOPEN } : open(owners, name, flags)),
    xFullPathname(name) {
      try {
        return { rc: SQLITE_OK, path: realPath(name) };
      } catch {
        return { rc: SQLITE_CANTOPEN };
      }
    },
    xAccess: (name) => ({ rc: SQLITE_OK, result: (fs.statSync(name, { throwIfNoEntry: false })?.size ?? 0) > 0 }),
    xDelete(name, syncsFolder) {
      fs.rmSync(name, { force: true });
      if (syncsFolder) syncFolderOf(name);
    },
  });
}
