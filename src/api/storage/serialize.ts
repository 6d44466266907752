// A database to and from bytes.
import { SQLITE_BUSY, SQLITE_DESERIALIZE_RESIZEABLE } from '../../generated/constants.js';
import { CONTROL, EXCLUSIVE } from '../../core/base/access-levels.js';
import { bytes, cStringOrNull, int } from '../../core/base/arguments.js';
import { connectionOf, type Connection, type ConnectionState } from '../../core/state/connection-state.js';
import { eponymousTableOn } from '../../core/guards/eponymous.js';
import { bytesFrom, native } from '../../core/bridge/native.js';
import { afterCallbacks, finish } from '../../core/state/result.js';
import { ProviderError } from '../../core/base/errors.js';
import { DROPS_EPONYMOUS_TABLES } from '../../generated/quirks.js';

/**
 * The bytes of a schema's database, by default `main`, or `null` for an unknown schema or a failure.
 * They are a copy even with SQLITE_SERIALIZE_NOCOPY. An encrypted database gives plaintext.
 * @see https://sqlite.org/c3ref/serialize.html
 */
export function sqlite3_serialize(db: Connection, schema?: string | null, flags = 0): Uint8Array<ArrayBuffer> | null {
  const { slot } = connectionOf(db, CONTROL);
  return afterCallbacks(bytesFrom(native.serialize(slot, cStringOrNull(schema, 'schema'), int(flags, 'flags'))));
}

/** Older engines do not let go of their eponymous tables. */
function requireReplaceable(db: ConnectionState, schema: string | null): void {
  const { engine } = db;
  if (!engine.has('sqlite3_deserialize') || engine.versionNumber >= DROPS_EPONYMOUS_TABLES) return;
  const table = eponymousTableOn(db, schema);
  if (table === undefined) return;
  throw new ProviderError(
    `The provider "${engine.name}" (SQLite ${engine.version}) would crash at the next use of ${table} if this ` +
      'connection\'s main database were replaced. Deserialize into a new connection, or use "@sqlite-raw/bundled".',
    'ERR_PROVIDER_UNSUPPORTED',
  );
}

/**
 * Replaces a schema with an in-memory copy of `data`. `flags` is SQLITE_DESERIALIZE_RESIZEABLE unless given.
 * The bytes of a WAL database are taken as those of one with a rollback journal.
 * Returns SQLITE_BUSY while the connection has a transaction, a running statement, an open blob or a backup.
 * On an older engine it throws for `main` once the connection has used a table-valued function, such as `json_each`.
 * @see https://sqlite.org/c3ref/deserialize.html
 */
export function sqlite3_deserialize(
  db: Connection,
  schema: string | null,
  data: ArrayBufferView,
  flags: number = SQLITE_DESERIALIZE_RESIZEABLE,
): number {
  const state = connectionOf(db, EXCLUSIVE);
  const { slot, engine } = state;
  const args = [cStringOrNull(schema, 'schema'), bytes(data, 'data'), int(flags, 'flags')] as const;
  // Not every version of SQLite checks this before it frees the pages in use.
  if (!native.isQuiet(slot)) return finish(engine, SQLITE_BUSY);
  requireReplaceable(state, args[0]);
  const rc = native.deserialize(slot, ...args);
  // Older versions would run statements that were compiled for the schema that they have just freed.
  native.expireStatements(slot);
  return finish(engine, rc);
}
