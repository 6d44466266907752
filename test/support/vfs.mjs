// VFSes to test with. This file does not import vitest, so that child processes and workers can load it.
import * as c from 'sqlite-raw';

/** The operating system's VFS, which is not the default on every engine. */
export const SYSTEM_VFS =
  process.env.SQLITE_RAW_TEST_LIBRARY === 'wasm' ? 'node-files' : process.platform === 'win32' ? 'win32' : 'unix';

/** The bytes of one file. */
export class Bytes {
  data = new Uint8Array(0);
  size = 0;

  read(into, at) {
    into.set(this.data.subarray(at, Math.min(at + into.length, this.size)));
    return at + into.length > this.size ? c.SQLITE_IOERR_SHORT_READ : c.SQLITE_OK;
  }

  write(bytes, at) {
    if (at + bytes.length > this.size) this.resize(at + bytes.length);
    this.data.set(bytes, at);
  }

  resize(size) {
    if (size > this.data.length) {
      const larger = new Uint8Array(2 * size);
      larger.set(this.data);
      this.data = larger;
    }
    this.data.fill(0, size, this.size);
    this.size = size;
  }

  get contents() {
    return Buffer.from(this.data.slice(0, this.size));
  }
}

/** A store in memory that leaves out all it may. `files` maps names to {@link Bytes}. */
export function memoryVfs(zName, files = new Map()) {
  return {
    zName,
    files,
    xOpen(name, flags) {
      if (!files.has(name) && !(flags & c.SQLITE_OPEN_CREATE)) return { rc: c.SQLITE_CANTOPEN };
      const bytes = files.get(name) ?? new Bytes();
      if (name !== null) files.set(name, bytes);
      const file = {
        xRead: (into, offset) => bytes.read(into, Number(offset)),
        xWrite: (data, offset) => bytes.write(data, Number(offset)),
        xTruncate: (size) => bytes.resize(Number(size)),
        xFileSize: () => ({ rc: 0, size: bytes.size }),
      };
      return { rc: 0, file };
    },
    xDelete: (name) => void files.delete(name),
    xAccess: (name) => ({ rc: 0, result: files.has(name) }),
  };
}

/** Sends each call of `base` and of its files through `around(method, call, args, the file's name)`. */
export function shimVfs(zName, base, around = (_, call) => call()) {
  const wrap = (object, name) =>
    Object.fromEntries(
      Object.entries(object)
        .filter(([, method]) => typeof method === 'function')
        .map(([key, method]) => [key, (...args) => around(key, () => method(...args), args, name)]),
    );
  function xOpen(name, flags) {
    const opened = base.xOpen(name, flags);
    return { ...opened, file: opened.file && wrap(opened.file, name) };
  }
  return { ...wrap({ ...base, xOpen }), zName };
}
