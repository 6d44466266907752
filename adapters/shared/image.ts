import { check, sqlite3_exec, sqlite3_serialize, type Connection } from 'sqlite-raw';
import { quoteName } from './sql.js';

/** The bytes of a database, or the error that explains why there are none. */
export function imageOf(db: Connection, schema: string): Uint8Array<ArrayBuffer> {
  const image = sqlite3_serialize(db, schema);
  if (image) return image;
  // No image is also how SQLite answers for an empty database, an unknown one, a lock and a wrong key.
  let isEmpty = false;
  check(sqlite3_exec(db, `PRAGMA ${quoteName(schema)}.page_count`, ([pages]) => void (isEmpty = pages === '0')));
  if (!isEmpty) throw new Error('Out of memory');
  return new Uint8Array(0);
}
