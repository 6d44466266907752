// Makes a whole VFS of the application's object: it fills in what was left out, and checks every answer.
import * as c from '../../generated/constants.js';
import { callbackOrNull, cString, int, int64, size64, wrongType } from '../base/arguments.js';
import { codeName } from '../base/errors.js';
import { isErrorCode } from '../state/result.js';
import { intResult, truthResult, wrongResult } from './callback-results.js';
import { locksIn, type Locks, type LockTable } from './vfs-locks.js';
import { opening, whileOpening } from './vfs-opening.js';
import type { FoundVfs, FoundVfsFile, Vfs } from './vfs-types.js';

type Method = (...args: unknown[]) => unknown;
type Opened = ReturnType<FoundVfs['xOpen']>;

/** The end of the year 9999, as `xCurrentTimeInt64` counts. */
const LAST_TIME = 464_269_060_799_999n;

/** The failures that a method has beside those of I/O. After any other, the pager would trust a cache that is wrong. */
const FAILURES: Partial<Record<string, readonly number[]>> = {
  xOpen: [c.SQLITE_CANTOPEN, c.SQLITE_READONLY, c.SQLITE_PERM, c.SQLITE_BUSY, c.SQLITE_NOMEM, c.SQLITE_ERROR],
  xFullPathname: [c.SQLITE_CANTOPEN, c.SQLITE_NOMEM, c.SQLITE_ERROR],
  xLock: [c.SQLITE_BUSY, c.SQLITE_PERM, c.SQLITE_READONLY],
  xFileControl: [c.SQLITE_NOTFOUND],
};

function codeOf(returned: unknown, method: string): number {
  if (returned === undefined || returned === c.SQLITE_OK) return c.SQLITE_OK;
  const rc = intResult(returned, method);
  if (rc === c.SQLITE_OK_SYMLINK && method === 'xFullPathname') return rc;
  const failures = [c.SQLITE_IOERR, c.SQLITE_FULL, ...(FAILURES[method] ?? [])];
  // SQLite takes a short read for a success, wherever it comes from.
  const isMisplaced = rc === c.SQLITE_IOERR_SHORT_READ && method !== 'xRead';
  if (isErrorCode(rc) && failures.includes(rc & 0xff) && !isMisplaced) return rc;
  throw new RangeError(`${method} returned ${rc}, but may fail only with ${failures.map(codeName).join(', ')}`);
}

/** The code of an answer with out-parameters, and those if it is a success. */
function answerOf(returned: unknown, method: string): [rc: number, fields?: Record<string, unknown>] {
  if (typeof returned !== 'object' || returned === null || !('rc' in returned)) {
    throw wrongResult(returned, method, 'an object with rc');
  }
  const rc = codeOf(intResult(returned.rc, method), method);
  return (rc & 0xff) === c.SQLITE_OK ? [rc, returned] : [rc];
}

function truthAnswer(returned: unknown, method: string): { rc: number; result: number } {
  const [rc, fields] = answerOf(returned, method);
  return { rc, result: fields ? truthResult(fields.result, `${method}, as result,`) : 0 };
}

/** Methods that come all together or not at all, bound to their object. */
function optional(object: object, ...names: string[]): (Method | undefined)[] {
  const methods = names.map((name) => callbackOrNull((object as Record<string, Method>)[name], name)?.bind(object));
  const missing = methods.indexOf(undefined);
  if (missing < 0 || !methods.some(Boolean)) return methods;
  throw new TypeError(`${names[missing]} is missing: ${names.join(', ')} go together`);
}

function required(object: object, name: string): Method {
  const [method] = optional(object, name);
  if (method) return method;
  throw wrongType(name, 'a function', undefined);
}

function completeFile(file: object, defaultLocks: Locks): [file: FoundVfsFile, isWritable: boolean] {
  const [read, fileSize] = [required(file, 'xRead'), required(file, 'xFileSize')];
  const [write, truncate] = optional(file, 'xWrite', 'xTruncate');
  const [lock, unlock, checkLock] = optional(file, 'xLock', 'xUnlock', 'xCheckReservedLock');
  const others = ['xClose', 'xSync', 'xFileControl', 'xSectorSize', 'xDeviceCharacteristics'];
  const [close, sync, control, sectorSize, characteristics] = others.flatMap((name) => optional(file, name));
  const complete: FoundVfsFile = {
    xClose() {
      defaultLocks.xUnlock(c.SQLITE_LOCK_NONE);
      return codeOf(close?.(), 'xClose');
    },
    xRead: (into, offset) => codeOf(read(into, BigInt(offset)), 'xRead'),
    xWrite: (bytes, offset) => (write ? codeOf(write(bytes, BigInt(offset)), 'xWrite') : c.SQLITE_IOERR_WRITE),
    xTruncate: (size) => (truncate ? codeOf(truncate(BigInt(size)), 'xTruncate') : c.SQLITE_IOERR_TRUNCATE),
    xSync: (flags) => codeOf(sync?.(flags), 'xSync'),
    xFileSize() {
      const [rc, fields] = answerOf(fileSize(), 'xFileSize');
      const size = fields ? BigInt(size64(fields.size, 'The size from xFileSize')) : 0n;
      // SQLite adds to it, and a pager counts pages in 32 bits.
      if (size >> 48n) throw new RangeError('The size from xFileSize must be under 2 ** 48');
      return { rc, size };
    },
    xLock: lock ? (level) => codeOf(lock(level), 'xLock') : defaultLocks.xLock,
    xUnlock: unlock ? (level) => codeOf(unlock(level), 'xUnlock') : defaultLocks.xUnlock,
    xCheckReservedLock: checkLock
      ? () => truthAnswer(checkLock(), 'xCheckReservedLock')
      : defaultLocks.xCheckReservedLock,
    xFileControl(op, value) {
      const [rc, fields] = control ? answerOf(control(op, value), 'xFileControl') : [c.SQLITE_NOTFOUND];
      return {
        rc,
        value: int(fields?.value ?? (typeof value === 'number' ? value : 0), 'The value from xFileControl'),
      };
    },
    xSectorSize() {
      const size = sectorSize ? intResult(sectorSize(), 'xSectorSize') : 4096;
      // SQLite divides by it, and would write a journal that it later refuses to roll back.
      if (size >= 0 && (size & (size - 1)) === 0) return size;
      throw new RangeError('xSectorSize must return a power of two');
    },
    xDeviceCharacteristics: () => (characteristics ? intResult(characteristics(), 'xDeviceCharacteristics') : 0),
  };
  return [complete, write !== undefined];
}

/**
 * A frozen copy that a shim can stand on. Frozen fields could be replaced neither by a `Proxy` nor by an assignment to an
 * object that inherits them, so these are accessors.
 */
export function asBase(vfs: FoundVfs): FoundVfs {
  const base = {};
  for (const [key, value] of Object.entries<unknown>({ ...vfs })) {
    function set(this: object, own: unknown): void {
      Object.defineProperty(this, key, { value: own, writable: true, enumerable: true, configurable: true });
    }
    Object.defineProperty(base, key, { get: () => value, set, enumerable: true });
  }
  return Object.freeze(base as FoundVfs);
}

let lastNumber = 0;

export function completeVfs(vfs: Vfs, zName: string): FoundVfs {
  const open = required(vfs, 'xOpen');
  const [remove, access] = optional(vfs, 'xDelete', 'xAccess');
  const [fullPathname, clock] = ['xFullPathname', 'xCurrentTimeInt64'].flatMap((name) => optional(vfs, name));
  const number = ++lastNumber;
  const locks: LockTable = new Map();

  function adopt(name: string | null, flags: number, { file, outFlags }: Record<string, unknown>): Opened {
    if (typeof file !== 'object' || file === null) throw wrongType('The file from xOpen', 'an object', file);
    const [complete, isWritable] = completeFile(file, locksIn(name === null ? new Map() : locks, name));
    const granted = int(outFlags ?? flags, 'The outFlags from xOpen');
    const isReadOnly = !isWritable || ((granted | flags) & c.SQLITE_OPEN_READONLY) !== 0;
    // It would never find the journal of a commit that was cut short.
    if (!isReadOnly && name !== null && !access) throw new TypeError('A VFS that writes needs xAccess and xDelete');
    const readOnly = (flags & ~(c.SQLITE_OPEN_READWRITE | c.SQLITE_OPEN_CREATE)) | c.SQLITE_OPEN_READONLY;
    // SQLite would give other bits, such as SQLITE_OPEN_MEMORY, a meaning of its own.
    return { rc: c.SQLITE_OK, file: complete, outFlags: isReadOnly ? readOnly : flags };
  }

  const complete: FoundVfs = {
    zName,
    xOpen: (name, flags) =>
      whileOpening(opening ?? { parameters: [] }, (current) => {
        const [rc, fields] = answerOf(open(name, flags), 'xOpen');
        if (!fields) return { rc, file: null, outFlags: 0 };
        if (flags & c.SQLITE_OPEN_MAIN_DB) current.index ??= `${number} ${name}`;
        try {
          return adopt(name, flags, fields);
        } catch (error) {
          // The file is open, and nobody else has it to close.
          const file = fields.file as Partial<FoundVfsFile> | null | undefined;
          if (typeof file?.xClose === 'function') file.xClose();
          throw error;
        }
      }),
    xDelete: (name, syncDir) => (remove ? codeOf(remove(name, syncDir), 'xDelete') : c.SQLITE_IOERR_DELETE),
    xAccess: (name, flags) => truthAnswer(access ? access(name, flags) : { rc: c.SQLITE_OK, result: 0 }, 'xAccess'),
    xFullPathname(name) {
      const [rc, fields] = answerOf(fullPathname ? fullPathname(name) : { rc: 0, path: name }, 'xFullPathname');
      const path = fields ? cString(fields.path, 'The path from xFullPathname') : null;
      // To the pager that is a temporary file, and the data would be gone with its connection.
      if (path === '') throw new RangeError('The path from xFullPathname must not be empty');
      return { rc, path };
    },
  };
  if (!clock) return asBase(complete);
  const xCurrentTimeInt64 = (): { rc: number; time: bigint } => {
    const [rc, fields] = answerOf(clock(), 'xCurrentTimeInt64');
    const time = fields ? BigInt(int64(fields.time, 'The time from xCurrentTimeInt64')) : 0n;
    if (time >= 0n && time <= LAST_TIME) return { rc, time };
    throw new RangeError('The time from xCurrentTimeInt64 must not be negative, or after the year 9999');
  };
  return asBase({ ...complete, xCurrentTimeInt64 });
}
