// Tracks which connections may share a cache, since SQLite has no call to ask, and keeps keys off them.
//
// SQLCipher's codec belongs to the cache, but points at the connection that gave the key. Once that one is closed or has
// detached the file, the others read freed memory.
import type { ConnectionState } from '../state/connection-state.js';
import { misuse } from '../bridge/native.js';
import type { EngineState } from '../state/providers.js';
import { SHARES_CACHE } from '../state/gate.js';

export function refuseKeyedCache(engine: EngineState): never {
  throw misuse(
    'A connection cannot have both a key and a shared cache, which can crash SQLCipher. Open it with SQLITE_OPEN_PRIVATECACHE',
    engine,
  );
}

/** A connection that joins a cache does not know that its encoding is fixed, and would change it for all the others. */
export function guardEncoding(db: ConnectionState, encoding: string): void {
  // The default, which some libraries spell out for every connection.
  if (!db.is(SHARES_CACHE) || /^utf-?8$/i.test(encoding)) return;
  throw misuse('PRAGMA encoding can only be UTF-8 on a connection with a shared cache', db.engine);
}

/** To be called before a connection is given a key for any of its databases. */
export function noteKey(db: ConnectionState): void {
  if (db.is(SHARES_CACHE)) refuseKeyedCache(db.engine);
  db.hasKey = true;
}

/** To be called before any of a connection's databases is opened with a shared cache. */
export function noteSharedCache(db: ConnectionState): void {
  if (db.hasKey) refuseKeyedCache(db.engine);
  db.mark(SHARES_CACHE);
}
