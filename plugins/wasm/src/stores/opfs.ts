// A store in the origin-private file system of a browser. With one owner, the locks of its thread are all that it needs.
import * as raw from 'sqlite-raw';
import { SQLITE_CANTOPEN, SQLITE_OK, SqliteError, type Vfs, type VfsFile } from 'sqlite-raw';
import { guarded } from './guarded-file.js';
import { takeStore } from './opfs-lock.js';
import { HEADER_BYTES, writeAll, type Pool } from './opfs-pool.js';

/** The options of {@link opfs}. */
export interface OpfsOptions {
  /** Stores of different names are independent, and may have different owners. The default is `'default'`. */
  readonly name?: string;
  /** How many milliseconds to wait for another owner to close it. The default is 3000, which covers a reload. */
  readonly timeout?: number;
}

/** What {@link opfs} gives: a VFS, and the means to look after its files. */
export interface OpfsStore extends Vfs {
  /** The names of its databases, in order. */
  list(): string[];
  /** Deletes a database with its journal and WAL, and says whether there was one. Throws SQLITE_BUSY if it is open. */
  remove(name: string): boolean;
  /** Makes room to create this many files without a pause. A database takes one, and its journal or WAL another. */
  reserve(files: number): Promise<void>;
  /** Lets another tab or worker have the store. Throws SQLITE_BUSY while a database is open. */
  close(): void;
}

/** The files that are kept ready. They are replaced in the background as they are used. */
const SPARE = 8;
/** Even if every unit needs an escape, a name with its suffix fits the header. */
const LONGEST_NAME = 512;
const SIDE_FILE = /-(journal|wal|mj[\dA-F]{9})$/;

const failure = (message: string, code: number) => new SqliteError(message, code, { provider: 'wasm' });

/** The one name of `a.db`, `/a.db` and `./b/../a.db`. */
function normalized(name: string): string {
  const parts: string[] = [];
  for (const part of name.split('/')) {
    if (part === '..') parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  return parts.join('/');
}

const isFull = (error: unknown): boolean => (error as Error).name === 'QuotaExceededError';

function unlessFull(write: () => void): number {
  try {
    write();
    return SQLITE_OK;
  } catch (error) {
    if (isFull(error)) return raw.SQLITE_FULL;
    throw error;
  }
}

function fileOn(handle: FileSystemSyncAccessHandle, xClose: () => void): VfsFile {
  const place = (offset: bigint): number => HEADER_BYTES + Number(offset);
  return guarded({
    xClose,
    xRead: (into, offset) =>
      handle.read(into, { at: place(offset) }) < into.length ? raw.SQLITE_IOERR_SHORT_READ : SQLITE_OK,
    xWrite: (bytes, offset) => unlessFull(() => writeAll(handle, bytes, place(offset))),
    xTruncate: (size) => unlessFull(() => handle.truncate(place(size))),
    xSync: () => unlessFull(() => handle.flush()),
    xFileSize: () => ({ rc: SQLITE_OK, size: handle.getSize() - HEADER_BYTES }),
    xDeviceCharacteristics: () => raw.SQLITE_IOCAP_POWERSAFE_OVERWRITE,
  });
}

function storeOn(pool: Pool, title: string, release: () => void): OpfsStore {
  const open = new Set<{ name: string }>();

  function requireOpen(): void {
    if (pool.isClosed) throw failure(`The store "${title}" has been closed`, SQLITE_CANTOPEN);
  }

  function requireUnused(only?: string): void {
    const user = [...open].find(({ name }) => name === (only ?? name));
    if (user) throw failure(`The database "${user.name}" is open. Close its connections first`, raw.SQLITE_BUSY);
  }

  function create(name: string): FileSystemSyncAccessHandle {
    const handle = pool.create(name);
    // If this fails, as for want of quota, the next one tries again.
    pool.reserve(SPARE).catch(() => {});
    if (handle) return handle;
    const cure = 'A browser makes files only asynchronously: await store.reserve(count) before creating many at once';
    throw failure(`The store "${title}" has no file ready for "${name}". ${cure}`, SQLITE_CANTOPEN);
  }

  return {
    zName: `opfs-${title}`,
    xFullPathname(name) {
      const path = normalized(name);
      return { rc: path === '' || path.length > LONGEST_NAME ? SQLITE_CANTOPEN : SQLITE_OK, path };
    },
    xOpen(name, flags) {
      requireOpen();
      // The engine keeps its temporary files in memory.
      if (name === null) return { rc: SQLITE_CANTOPEN };
      const exists = pool.named.has(name);
      if (exists ? flags & raw.SQLITE_OPEN_EXCLUSIVE : !(flags & raw.SQLITE_OPEN_CREATE))
        return { rc: SQLITE_CANTOPEN };
      const rc = exists ? SQLITE_OK : unlessFull(() => create(name));
      if (rc !== SQLITE_OK) return { rc };
      const use = { name };
      open.add(use);
      return { rc, file: fileOn(pool.named.get(name) as FileSystemSyncAccessHandle, () => void open.delete(use)) };
    },
    xAccess: (name) => ({ rc: SQLITE_OK, result: (pool.named.get(name)?.getSize() ?? 0) > HEADER_BYTES }),
    xDelete: (name) => pool.delete(name),

    list() {
      requireOpen();
      const isSideFile = (name: string) => SIDE_FILE.test(name) && pool.named.has(name.replace(SIDE_FILE, ''));
      return [...pool.named.keys()].filter((name) => !isSideFile(name)).sort();
    },
    remove(given) {
      if (typeof given !== 'string') throw new TypeError('name must be a string');
      requireOpen();
      const name = normalized(given);
      // The database goes first: without its journal it could be corrupt, and SQLite ignores the journal of an empty one.
      const files = [name, `${name}-journal`, `${name}-wal`].filter((each) => pool.named.has(each));
      for (const file of files) requireUnused(file);
      for (const file of files) pool.delete(file);
      return files[0] === name;
    },
    async reserve(files) {
      if (!Number.isSafeInteger(files) || files < 0) throw new RangeError('files must be a count');
      requireOpen();
      await pool.reserve(files);
    },
    close() {
      requireUnused();
      pool.close();
      release();
    },
  };
}

/**
 * Opens a store in the origin-private file system, for `wasm({ storage: opfs() })`. It needs a dedicated worker on a
 * secure origin. One worker has it at a time: another waits for `timeout`, and then rejects with SQLITE_BUSY.
 */
export async function opfs(options: OpfsOptions = {}): Promise<OpfsStore> {
  // A name that is overlooked would put the data into the default store.
  if (typeof options !== 'object' || !options || Object.keys(options).some((key) => !/^(name|timeout)$/.test(key))) {
    throw new TypeError('options must be an object with no more than "name" and "timeout"');
  }
  const { name = 'default', timeout = 3000 } = options;
  if (typeof name !== 'string' || !/^\w[\w.-]{0,63}$/.test(name)) {
    throw new TypeError('name must be up to 64 letters, digits, dots, hyphens and underscores');
  }
  if (typeof timeout !== 'number' || !(timeout >= 0)) throw new RangeError('timeout must be a number of milliseconds');
  if (!globalThis.FileSystemFileHandle?.prototype.createSyncAccessHandle) {
    throw new raw.ProviderError(
      'opfs() needs a dedicated worker of a page from https or localhost: nowhere else does a browser open files ' +
        'synchronously. Move the database into a new Worker(), or on Node use nodeFiles()',
      'ERR_PROVIDER_UNSUPPORTED',
    );
  }
  const { pool, release } = await takeStore(name, timeout);
  const store = storeOn(pool, name, release);
  try {
    await store.reserve(SPARE);
  } catch (error) {
    // What a full store holds must still be there to read and to delete.
    if (isFull(error)) return store;
    store.close();
    throw error;
  }
  return store;
}
