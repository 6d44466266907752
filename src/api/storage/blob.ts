// Reading and writing part of a blob in place.
import { DATA, INSPECT } from '../../core/base/access-levels.js';
import { bytes, cString, int, int64, type Int64 } from '../../core/base/arguments.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import { native } from '../../core/bridge/native.js';
import { adopt, closeResource, KINDS, resourceOf, type BlobHandle } from '../../core/state/resource.js';
import { finish, type Result } from '../../core/state/result.js';

/**
 * Opens the blob or text in one cell of a rowid table: for reading, and for writing if `flags` is non-zero.
 * @see https://sqlite.org/c3ref/blob_open.html
 */
export function sqlite3_blob_open(
  db: Connection,
  schema: string,
  table: string,
  column: string,
  rowid: Int64,
  flags: number,
): Result<{ blob: BlobHandle }> {
  const state = connectionOf(db, DATA);
  state.requireOwnTransaction();
  const names = [cString(schema, 'schema'), cString(table, 'table'), cString(column, 'column')] as const;
  const [rc, slot] = native.blobOpen(state.slot, ...names, int64(rowid, 'rowid'), int(flags, 'flags'));
  const blob = adopt(KINDS.blob, state.engine, slot, state);
  try {
    return finish(state, { rc, blob });
  } catch (error) {
    closeResource(KINDS.blob, blob);
    throw error;
  }
}

/**
 * Moves an open blob to the same column of another row.
 * @see https://sqlite.org/c3ref/blob_reopen.html
 */
export function sqlite3_blob_reopen(blob: BlobHandle, rowid: Int64): number {
  const { slot, parents } = resourceOf(KINDS.blob, blob, DATA);
  return finish(parents[0], native.blobReopen(slot, int64(rowid, 'rowid')));
}

/**
 * The size of an open blob.
 * @see https://sqlite.org/c3ref/blob_bytes.html
 */
export function sqlite3_blob_bytes(blob: BlobHandle): number {
  return native.sqlite3_blob_bytes(resourceOf(KINDS.blob, blob, INSPECT).slot);
}

/**
 * Fills all of `into` from `offset` on. Returns SQLITE_ERROR if the blob ends first.
 * @see https://sqlite.org/c3ref/blob_read.html
 */
export function sqlite3_blob_read(blob: BlobHandle, into: ArrayBufferView, offset: number): number {
  const { slot, parents } = resourceOf(KINDS.blob, blob, DATA);
  return finish(parents[0], native.blobRead(slot, bytes(into, 'into'), int(offset, 'offset')));
}

/**
 * Writes all of `data` from `offset` on. A blob cannot grow this way: that gives SQLITE_ERROR.
 * @see https://sqlite.org/c3ref/blob_write.html
 */
export function sqlite3_blob_write(blob: BlobHandle, data: ArrayBufferView, offset: number): number {
  const { slot, parents } = resourceOf(KINDS.blob, blob, DATA);
  return finish(parents[0], native.blobWrite(slot, bytes(data, 'data'), int(offset, 'offset')));
}

/**
 * Closes a blob, which commits its writes unless a transaction is open. Closing twice is harmless.
 * @see https://sqlite.org/c3ref/blob_close.html
 */
export function sqlite3_blob_close(blob: BlobHandle | null): number {
  return closeResource(KINDS.blob, blob);
}
