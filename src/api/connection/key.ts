// Encryption keys, for SQLCipher and other engines with a codec.
import { EXCLUSIVE } from '../../core/base/access-levels.js';
import { bytes, cStringOrNull, wrongType } from '../../core/base/arguments.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import { native, unsupported } from '../../core/bridge/native.js';
import { newFailure } from '../../core/state/failure.js';
import { finish } from '../../core/state/result.js';
import { noteKey } from '../../core/guards/shared-cache.js';

/** A passphrase, as text or bytes. The form `"x'…'"` with 64 hex digits is a raw key to SQLCipher. */
export type Key = string | Uint8Array;

function setKey(name: string, db: Connection, schema: string | null, key: Key | ArrayBufferView): number {
  const state = connectionOf(db, EXCLUSIVE);
  const { slot, engine } = state;
  if (!engine.encrypts) throw unsupported(engine, name, true);
  if (typeof key !== 'string' && !ArrayBuffer.isView(key)) throw wrongType('key', 'a string or a Uint8Array', key);
  const keyBytes = typeof key === 'string' ? new TextEncoder().encode(key) : bytes(key, 'key');
  noteKey(state);
  const rc = finish(engine, native.key(slot, cStringOrNull(schema, 'schema'), keyBytes, name.includes('rekey'), name));
  if (rc !== 0 && keyBytes.length === 0) state.failure = { ...newFailure(rc, engine), hint: 'The key is empty' };
  return rc;
}

/**
 * Gives the main database its key. Call it before the first read: a wrong key shows then, as SQLITE_NOTADB.
 * Throws ERR_PROVIDER_UNSUPPORTED on an engine that cannot encrypt, and MISUSE on a connection with a shared cache.
 * @see https://www.zetetic.net/sqlcipher/sqlcipher-api/#sqlite3_key
 */
export function sqlite3_key(db: Connection, key: Key | ArrayBufferView): number {
  return setKey('sqlite3_key', db, 'main', key);
}

/**
 * {@link sqlite3_key} for a schema by name.
 * @see https://www.zetetic.net/sqlcipher/sqlcipher-api/#sqlite3_key
 */
export function sqlite3_key_v2(db: Connection, schema: string | null, key: Key | ArrayBufferView): number {
  return setKey('sqlite3_key_v2', db, schema, key);
}

/**
 * Encrypts the main database anew with another key, or returns SQLITE_BUSY if it cannot have the file to itself.
 * Throws MISUSE for a plain database: `sqlcipher_export` encrypts one.
 * @see https://www.zetetic.net/sqlcipher/sqlcipher-api/#sqlite3_rekey
 */
export function sqlite3_rekey(db: Connection, key: Key | ArrayBufferView): number {
  return setKey('sqlite3_rekey', db, 'main', key);
}

/**
 * {@link sqlite3_rekey} for a schema by name.
 * @see https://www.zetetic.net/sqlcipher/sqlcipher-api/#sqlite3_rekey
 */
export function sqlite3_rekey_v2(db: Connection, schema: string | null, key: Key | ArrayBufferView): number {
  return setKey('sqlite3_rekey_v2', db, schema, key);
}
