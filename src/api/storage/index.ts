/**
 * Backups, reading and writing part of a blob, a database to and from bytes, and the write-ahead log.
 *
 * ```ts
 * import * as c from 'sqlite-raw';
 *
 * using db = c.check(c.sqlite3_open(':memory:')).db;
 * c.check(c.sqlite3_exec(db, `create table file(data); insert into file values (x'0a0b0c0d')`), db);
 *
 * using copy = c.check(c.sqlite3_open(':memory:')).db;
 * const backup = c.sqlite3_backup_init(copy, 'main', db, 'main');
 * if (!backup) throw new Error(c.sqlite3_errmsg(copy));
 * console.log(c.codeName(c.sqlite3_backup_step(backup, -1))); // SQLITE_DONE
 * c.check(c.sqlite3_backup_finish(backup), copy);
 *
 * using blob = c.check(c.sqlite3_blob_open(copy, 'main', 'file', 'data', 1, 0), copy).blob;
 * const middle = new Uint8Array(2);
 * c.check(c.sqlite3_blob_read(blob, middle, 1), copy);
 * console.log(middle.join()); // 11,12
 * ```
 *
 * #### How these calls fail
 *
 * - {@link sqlite3_backup_init} and {@link sqlite3_serialize} give `null`. The other calls that can fail return a code.
 * - A backup's error is on its destination, which throws for anything but reading its state until the backup is
 *   finished. A step that gave `SQLITE_BUSY` or `SQLITE_LOCKED` can be tried again.
 * - Reading or writing a blob gives `SQLITE_ERROR` past its end, and `SQLITE_ABORT` once its row has changed.
 * - {@link sqlite3_deserialize} returns `SQLITE_BUSY` while the connection has a transaction, running statement, open
 *   blob or backup.
 * @module storage
 */
export * from './backup.js';
export * from './blob.js';
export * from './serialize.js';
export * from './wal.js';
