// The operating system's VFS as an object to call. It checks nothing itself, since only SQLite is meant to call it, so
// these methods let through only what SQLite might ask. native/api/system_vfs.cc has the other half.
import { absolutePath } from '#host';
import * as c from '../../generated/constants.js';
import * as layout from '../../generated/layout.js';
import { bytes, cString, int, int64, intBetween, size64, type Int64 } from '../base/arguments.js';
import { misuse, native } from '../bridge/native.js';
import type { EngineState } from '../state/providers.js';
import { engineConflict } from './opening.js';
import { asBase } from './vfs-complete.js';
import { opening } from './vfs-opening.js';
import type { FoundVfs, FoundVfsFile } from './vfs-types.js';

const JOURNALS = c.SQLITE_OPEN_MAIN_JOURNAL | c.SQLITE_OPEN_WAL;
const LASTING = c.SQLITE_OPEN_MAIN_DB | c.SQLITE_OPEN_SUPER_JOURNAL | JOURNALS;
const TEMPORARY =
  c.SQLITE_OPEN_TEMP_DB | c.SQLITE_OPEN_TRANSIENT_DB | c.SQLITE_OPEN_TEMP_JOURNAL | c.SQLITE_OPEN_SUBJOURNAL;
const CREATE = c.SQLITE_OPEN_READWRITE | c.SQLITE_OPEN_CREATE;

function faultOfFlags(flags: number, hasName: boolean): string | undefined {
  const kind = flags & (LASTING | TEMPORARY);
  const mode = flags & (CREATE | c.SQLITE_OPEN_READONLY);
  const deletes = (flags & c.SQLITE_OPEN_DELETEONCLOSE) !== 0;
  if (kind === 0 || (kind & (kind - 1)) !== 0) return 'one kind of file, such as SQLITE_OPEN_MAIN_DB';
  if (mode !== CREATE && mode !== c.SQLITE_OPEN_READWRITE && mode !== c.SQLITE_OPEN_READONLY) {
    return 'SQLITE_OPEN_READONLY, or SQLITE_OPEN_READWRITE with or without CREATE';
  }
  if (mode !== CREATE && (deletes || flags & c.SQLITE_OPEN_EXCLUSIVE)) return 'CREATE with EXCLUSIVE or DELETEONCLOSE';
  if (!hasName && !deletes) return 'SQLITE_OPEN_DELETEONCLOSE for a file without a name';
  return deletes && kind & LASTING ? 'a temporary kind of file with SQLITE_OPEN_DELETEONCLOSE' : undefined;
}

function pathOf(name: string): string {
  if (cString(name, 'name') === '') throw new RangeError('name must not be empty');
  return name;
}

function position(value: Int64, name: string): Int64 {
  if (size64(value, name) > Number.MAX_SAFE_INTEGER) throw new RangeError(`${name} must be under 2 ** 53`);
  return value;
}

function systemFile(engine: EngineState, slot: number, sectorSize: number, characteristics: number): FoundVfsFile {
  // Every method refers to this, so the collector closes the file when the last of them is gone.
  const state = { isOpen: true, lock: c.SQLITE_LOCK_NONE as number };
  native.watch(slot, layout.KIND_FILE, state);

  function call<Answer = number>(method: number, a?: Uint8Array | Int64, b?: Int64): Answer {
    if (!state.isOpen) throw misuse('The file is closed', engine);
    return native.systemFile(slot, method, a, b) as Answer;
  }

  return {
    xClose() {
      if (!state.isOpen) return c.SQLITE_OK;
      const rc = native.release(slot, layout.KIND_FILE);
      state.isOpen = false;
      if (opening?.index === slot) opening.index = undefined;
      return rc;
    },
    xRead: (into, offset) => call(layout.VFS_READ, bytes(into, 'into'), position(offset, 'offset')),
    xWrite: (data, offset) => call(layout.VFS_WRITE, bytes(data, 'bytes'), position(offset, 'offset')),
    xTruncate: (size) => call(layout.VFS_TRUNCATE, position(size, 'size')),
    xSync(flags) {
      const kind = int(flags, 'flags') & ~c.SQLITE_SYNC_DATAONLY;
      if (kind === c.SQLITE_SYNC_NORMAL || kind === c.SQLITE_SYNC_FULL) return call(layout.VFS_SYNC, flags);
      throw new RangeError('flags must hold SQLITE_SYNC_NORMAL or SQLITE_SYNC_FULL');
    },
    xFileSize() {
      const [rc, size] = call<[number, bigint]>(layout.VFS_FILE_SIZE);
      return { rc, size };
    },
    // Out of order, it would miscount the locks that all connections of the process share.
    xLock(level) {
      intBetween(level, c.SQLITE_LOCK_SHARED, c.SQLITE_LOCK_EXCLUSIVE, 'level');
      if (level === c.SQLITE_LOCK_PENDING) throw new RangeError('SQLITE_LOCK_PENDING cannot be asked for');
      if (level > c.SQLITE_LOCK_SHARED && state.lock === c.SQLITE_LOCK_NONE && state.isOpen) {
        throw misuse('A file must have SQLITE_LOCK_SHARED before any higher lock', engine);
      }
      const rc = call(layout.VFS_LOCK, level);
      if (rc === c.SQLITE_OK) state.lock = Math.max(state.lock, level);
      return rc;
    },
    xUnlock(level) {
      const rc = call(layout.VFS_UNLOCK, intBetween(level, c.SQLITE_LOCK_NONE, c.SQLITE_LOCK_SHARED, 'level'));
      state.lock = Math.min(state.lock, level);
      return rc;
    },
    xCheckReservedLock() {
      const [rc, result] = call<[number, number]>(layout.VFS_CHECK_RESERVED_LOCK);
      return { rc, result };
    },
    xFileControl(op, given) {
      const argument = op === c.SQLITE_FCNTL_SIZE_HINT ? position(given, 'value') : int64(given, 'value');
      const [rc, value] = call<[number, number]>(layout.VFS_FILE_CONTROL, int(op, 'op'), argument);
      return { rc, value };
    },
    xSectorSize: () => sectorSize,
    xDeviceCharacteristics: () => characteristics,
  };
}

function open(engine: EngineState, vfs: string, name: string | null, flags: number): ReturnType<FoundVfs['xOpen']> {
  const path = name === null ? null : absolutePath(pathOf(name));
  const fault = faultOfFlags(int(flags, 'flags'), path !== null);
  if (fault) throw new RangeError(`flags must hold ${fault}`);
  // It looks for a journal's database before the last dash. Old engines run off the name if there is none.
  const isStray = flags & JOURNALS && !/-\w*$/.test(path ?? '');
  const asked = isStray ? (flags & ~JOURNALS) | c.SQLITE_OPEN_SUPER_JOURNAL : flags;
  const parameters = (opening?.parameters ?? []).map(([key, value]) => `${key}\0${value}\0`).join('');
  const [rc, slot, outFlags, holder, ...traits] = native.systemOpen(engine.slot, vfs, path, asked, parameters);
  if (holder !== null) throw engineConflict(engine, path ?? '', holder);
  if (slot === 0) return { rc, file: null, outFlags: 0 };
  if (opening && flags & c.SQLITE_OPEN_MAIN_DB) opening.index ??= slot;
  return { rc, file: systemFile(engine, slot, ...traits), outFlags };
}

/** A native VFS. Only the system's can be called: others keep pointers that they find beside a file's name. */
export function nativeVfs(engine: EngineState, zName: string): FoundVfs {
  function callable(): string {
    if (/^(unix|win32)(-|$)/.test(zName)) return zName;
    throw misuse(`The VFS "${zName}" cannot be called from JavaScript. Only the operating system's can`, engine);
  }
  return asBase({
    zName,
    xOpen: (name, flags) => open(engine, callable(), name, flags),
    xDelete: (name, syncDir) => native.systemDelete(engine.slot, callable(), pathOf(name), int(syncDir, 'syncDir')),
    xAccess(name, flags) {
      intBetween(flags, c.SQLITE_ACCESS_EXISTS, c.SQLITE_ACCESS_READWRITE, 'flags');
      const [rc, result] = native.systemAccess(engine.slot, callable(), pathOf(name), flags);
      return { rc, result };
    },
    xFullPathname(name) {
      const [rc, path] = native.systemFullPathname(engine.slot, callable(), pathOf(name));
      return { rc, path: (rc & 0xff) === c.SQLITE_OK ? path : null };
    },
  });
}
