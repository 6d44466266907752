// Brings a database up to date. `user_version` counts the migrations that it has had.
//
//   migrate(db, ['create table artist(name)', 'alter table artist add born']);
import {
  check,
  execute,
  prepare,
  queryRow,
  sqlite3_exec,
  sqlite3_finalize,
  sqlite3_get_autocommit,
  sqlite3_prepare_v2,
  SqliteError,
} from 'sqlite-raw';

/** @typedef {import('sqlite-raw').Connection} Connection */

const SPACE_AND_COMMENTS = /^(\s|--.*|\/\*[^]*?\*\/)*/;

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
 * Runs a script by its tail, so that it is known where a failing statement starts.
 * @param {Connection} db
 * @param {string} script
 * @param {number} number
 */
function runMigration(db, script, number) {
  for (let rest = script; (rest = rest.replace(SPACE_AND_COMMENTS, '')) !== '';) {
    const prepared = sqlite3_prepare_v2(db, rest);
    try {
      check(prepared, db);
      if (prepared.stmt) execute(prepared.stmt);
    } catch (cause) {
      if (!(cause instanceof SqliteError)) throw cause;
      // Where the engine knows the very token, that is its line.
      const line = script.slice(0, script.length - rest.length + (cause.offset ?? 0)).split('\n').length;
      throw new Error(`Migration ${number}, line ${line}: ${cause.message}`, { cause });
    } finally {
      sqlite3_finalize(prepared.stmt);
    }
    rest = prepared.tail;
  }
}

/**
 * Runs the migrations that the database has not had, each in a transaction. One that fails leaves no trace.
 * @param {Connection} db
 * @param {readonly string[]} migrations
 */
export function migrate(db, migrations) {
  while (versionOf(db) !== migrations.length) {
    check(sqlite3_exec(db, 'begin immediate'), db);
    try {
      // Read again under the lock: another process may have been migrating too.
      const version = versionOf(db);
      if (version > migrations.length) throw new Error(`The database has version ${version}, which is too new`);
      if (version < migrations.length) {
        runMigration(db, migrations[version], version + 1);
        check(sqlite3_exec(db, `pragma user_version = ${version + 1}`), db);
      }
      check(sqlite3_exec(db, 'commit'), db);
    } finally {
      if (!sqlite3_get_autocommit(db)) sqlite3_exec(db, 'rollback');
    }
  }
}
