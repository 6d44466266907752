// What a VFS is made of. docs/vfs.md tells how the parts work together.
import type { Int64 } from '../base/arguments.js';
import type { Truth } from './callback-results.js';

/**
 * A result code with out-parameters, which only a success needs.
 * @inline
 */
type Answer<Fields> = { rc: number } & { [Name in keyof Fields]?: Fields[Name] | null };

/**
 * An open file of a {@link Vfs}: C's `sqlite3_file` and `sqlite3_io_methods` in one. A method that returns only a code
 * may return nothing for SQLITE_OK. It fails with SQLITE_IOERR, one of its extended codes, SQLITE_FULL, or a throw.
 * @see https://sqlite.org/c3ref/io_methods.html
 */
export interface VfsFile {
  /** The last call on the file. */
  xClose?(): number | void;
  /** Fills `into`, which starts as zeros. Returns SQLITE_IOERR_SHORT_READ if the file ends before `into` does. */
  xRead(into: Uint8Array, offset: bigint): number | void;
  /** `bytes` is the file's to keep. Without this method and `xTruncate`, the file is read-only. */
  xWrite?(bytes: Uint8Array, offset: bigint): number | void;
  /** Sets the size of the file. */
  xTruncate?(size: bigint): number | void;
  /** Makes all earlier writes survive a loss of power. `flags` has SQLITE_SYNC_*. */
  xSync?(flags: number): number | void;
  /** The size in bytes. */
  xFileSize(): Answer<{ size: Int64 }>;
  /** May return SQLITE_BUSY. Without the three methods for locks, those hold among this thread's connections. */
  xLock?(level: number): number | void;
  /** Lowers the lock to SQLITE_LOCK_SHARED or SQLITE_LOCK_NONE. */
  xUnlock?(level: number): number | void;
  /** Whether any connection holds more than SQLITE_LOCK_SHARED. */
  xCheckReservedLock?(): Answer<{ result: Truth }>;
  /** Gets the SQLITE_FCNTL_* operations whose argument is a number or nothing. The default is SQLITE_NOTFOUND. */
  xFileControl?(op: number, value: Int64): Answer<{ value: number }>;
  /** Asked once, when the file is opened. The default is 4096. */
  xSectorSize?(): number;
  /** Some of SQLITE_IOCAP_*. Asked once, when the file is opened. The default is none. */
  xDeviceCharacteristics?(): number;
}

/**
 * Where and how databases are stored: C's `sqlite3_vfs`. Its methods and those of its files are synchronous, and may
 * use no connection.
 * @see https://sqlite.org/c3ref/vfs.html
 */
export interface Vfs {
  readonly zName: string;
  /** `name` is `null` for a temporary file. `outFlags` is `flags` unless it is given. */
  xOpen(name: string | null, flags: number): Answer<{ file: VfsFile; outFlags: number }>;
  /** This and `xAccess` may be left out if no named file can be written. */
  xDelete?(name: string, syncDir: number): number | void;
  /** Whether the file exists, or with SQLITE_ACCESS_READWRITE can be written. */
  xAccess?(name: string, flags: number): Answer<{ result: Truth }>;
  /** Gives each file one name, by which its locks and its journal go. The default is the name as it is. */
  xFullPathname?(name: string): Answer<{ path: string }>;
  /** The Julian day number times 86,400,000. The default is the engine's clock. */
  xCurrentTimeInt64?(): Answer<{ time: Int64 }>;
}

/** A file of a {@link FoundVfs}. It has every method, and none needs its `this`. */
export interface FoundVfsFile {
  /** Closing twice is harmless for a file of the system. */
  readonly xClose: () => number;
  /** After SQLITE_IOERR_SHORT_READ, the rest of `into` is zeros if it was before. */
  readonly xRead: (into: Uint8Array, offset: Int64) => number;
  /** Gives SQLITE_IOERR_WRITE if the file is read-only. */
  readonly xWrite: (bytes: Uint8Array, offset: Int64) => number;
  /** Sets the size of the file. */
  readonly xTruncate: (size: Int64) => number;
  /** `flags` has SQLITE_SYNC_NORMAL or SQLITE_SYNC_FULL. */
  readonly xSync: (flags: number) => number;
  /** The size in bytes. */
  readonly xFileSize: () => { rc: number; size: bigint };
  /** Raises the lock. SQLITE_LOCK_SHARED comes first. */
  readonly xLock: (level: number) => number;
  /** Lowers the lock to SQLITE_LOCK_SHARED or SQLITE_LOCK_NONE. */
  readonly xUnlock: (level: number) => number;
  /** Whether any connection holds more than SQLITE_LOCK_SHARED. */
  readonly xCheckReservedLock: () => { rc: number; result: number };
  /** Gives SQLITE_NOTFOUND for an operation that the file does not know. */
  readonly xFileControl: (op: number, value: Int64) => { rc: number; value: number };
  /** The most that one write can damage when the power is lost. */
  readonly xSectorSize: () => number;
  /** Some of SQLITE_IOCAP_*. */
  readonly xDeviceCharacteristics: () => number;
}

/** What `sqlite3_vfs_find` gives. No method needs its `this`, so a shim can spread it and replace a few. */
export interface FoundVfs {
  readonly zName: string;
  /** Within the `xOpen` of a shim, the file gets the URI parameters and gives the WAL index. */
  readonly xOpen: (name: string | null, flags: number) => { rc: number; file: FoundVfsFile | null; outFlags: number };
  /** With `syncDir`, the deletion survives a loss of power. */
  readonly xDelete: (name: string, syncDir: number) => number;
  /** Whether the file exists, or with SQLITE_ACCESS_READWRITE can be written. */
  readonly xAccess: (name: string, flags: number) => { rc: number; result: number };
  /** The one name by which the file goes. */
  readonly xFullPathname: (name: string) => { rc: number; path: string | null };
  /** Only if it has a clock of its own. */
  readonly xCurrentTimeInt64?: () => { rc: number; time: bigint };
}
