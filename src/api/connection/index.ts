/**
 * Opening and closing a database, running a script, and a connection's options, error, key and extensions.
 *
 * ```ts
 * import * as c from 'sqlite-raw';
 *
 * const { db } = c.check(c.sqlite3_open_v2('app.db', c.SQLITE_OPEN_READWRITE | c.SQLITE_OPEN_CREATE));
 * c.check(c.sqlite3_busy_timeout(db, 5000), db);
 * c.check(c.sqlite3_exec(db, 'create table t(a); insert into t values (1), (2)'), db);
 * console.log(c.sqlite3_changes(db)); // 2
 *
 * const { rc, errmsg } = c.sqlite3_exec(db, 'drop table missing');
 * console.log(c.codeName(rc), errmsg); // SQLITE_ERROR no such table: missing
 * c.check(c.sqlite3_close(db), db);
 * ```
 *
 * #### How these calls fail
 *
 * - A call returns its result code, alone or as `rc`. {@link check} turns a failing one into a {@link SqliteError}.
 * - A failed open usually still gives a `db`, which holds the message and must be closed. `check` does that.
 * - {@link sqlite3_close} returns `SQLITE_BUSY` while a statement or blob is open. {@link sqlite3_close_v2} leaves the
 *   closing of the file to the last of them.
 * - A closed connection throws `SQLITE_MISUSE`, and so does one with an async call in flight.
 * - A key for an engine that cannot encrypt throws a {@link ProviderError}.
 * @module connection
 */
export * from './auto-extension.js';
export * from './connection.js';
export * from './db-config.js';
export * from './error.js';
export * from './exec.js';
export * from './extension.js';
export * from './key.js';
export * from './open.js';
