import { check, current, sqlite3_key, type Connection, type Key } from 'sqlite-raw';

/** Applies the option `key` as `openAsync` does: an empty one is an error where the engine encrypts, and none elsewhere. */
export function applyKey(db: Connection, key: unknown): void {
  if (key || (key === '' && current().has('sqlite3_key'))) check(sqlite3_key(db, key as Key), db);
}
