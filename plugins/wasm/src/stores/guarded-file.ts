import { SQLITE_MISUSE, SqliteError, type VfsFile } from 'sqlite-raw';

type Method = (first: unknown, offset: unknown) => unknown;

const isOutOfRange = (value: unknown): boolean => typeof value === 'bigint' && value >> 52n !== 0n;

/**
 * Refuses what SQLite would never ask, and a shim might. The descriptor or handle of a closed file may be another's by
 * now, and a negative offset may mean the current position, or a header.
 */
export function guarded(file: VfsFile): VfsFile {
  let isClosed = false;
  const guard =
    (name: string, method: Method): Method =>
    (first, offset) => {
      if (isClosed && name === 'xClose') return undefined;
      if (isClosed) throw new SqliteError('The file is closed', SQLITE_MISUSE, { provider: 'wasm' });
      if (isOutOfRange(first) || isOutOfRange(offset)) throw new RangeError(`${name} needs a place within a file`);
      isClosed = name === 'xClose';
      return method(first, offset);
    };
  const methods = Object.entries(file).map(([name, method]) => [name, guard(name, method as Method)]);
  return Object.fromEntries(methods) as VfsFile;
}
