// Brings a database up to date. `user_version` counts the migrations that it has had.
//
//   migrate(db, ['create table artist(name)', 'alter table artist add born']);
import { exec, prepare, queryRow, sqlite3_finalize, SqliteError, transaction } from 'sqlite-raw';

/** @typedef {import('sqlite-raw').Connection} Connection */

/** @param {Connection} db */
function versionOf(db) {
  const stmt = prepare(db, 'pragma user_version');
  try {
    return Number(queryRow(stmt, [], { as: 'value' }));
  } finally {
    sqlite3_finalize(stmt);
  }
}

/**
 * Runs the migrations that the database has not had, each in a transaction. One that fails leaves no trace.
 * @param {Connection} db
 * @param {readonly string[]} migrations
 */
export function migrate(db, migrations) {
  while (versionOf(db) !== migrations.length) {
    transaction(db, () => {
      // Read again under the lock: another process may have been migrating too.
      const version = versionOf(db);
      if (version > migrations.length) throw new Error(`The database has version ${version}, which is too new`);
      if (version === migrations.length) return;
      try {
        exec(db, migrations[version]);
      } catch (cause) {
        if (!(cause instanceof SqliteError)) throw cause;
        throw new Error(`Migration ${version + 1}, line ${cause.line}: ${cause.message}`, { cause });
      }
      exec(db, `pragma user_version = ${version + 1}`);
    });
  }
}
