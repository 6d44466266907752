// Makes an encrypted SQLCipher 4 copy of a plain database, or of a SQLCipher 3 file. The original is left as it is.
//
//   encrypt('plain.db', 'secret.db', passphrase);
//   upgrade('version3.db', 'version4.db', passphrase);
import { closeSync, openSync, rmSync } from 'node:fs';
import { sqlcipher } from '@sqlite-raw/sqlcipher';
import {
  check,
  load,
  prepare,
  queryRow,
  sqlite3_close,
  sqlite3_finalize,
  sqlite3_key,
  SQLITE_OPEN_READWRITE,
} from 'sqlite-raw';

/** @typedef {import('sqlite-raw').Connection} Connection */

/**
 * @param {Connection} db
 * @param {string} sql
 * @param {string[]} values
 */
function run(db, sql, ...values) {
  const stmt = prepare(db, sql);
  try {
    return queryRow(stmt, values, { as: 'value' });
  } finally {
    sqlite3_finalize(stmt);
  }
}

/**
 * @param {string} from
 * @param {string} to
 * @param {string} key
 * @param {(db: Connection) => void} unlock
 */
function exportTo(from, to, key, unlock) {
  if (key === '') throw new RangeError('An empty key would write plaintext');
  // Fails if the file exists, so the only one that this ever removes is its own.
  closeSync(openSync(to, 'wx', 0o600));
  /** @type {Connection | null} */
  let db = null;
  try {
    db = check(load(sqlcipher).sqlite3_open_v2(from, SQLITE_OPEN_READWRITE)).db;
    unlock(db);
    // Bound, so that neither the path nor the key is ever SQL.
    run(db, 'attach ? as copy key ?', to, key);
    run(db, `pragma copy.auto_vacuum = ${run(db, 'pragma main.auto_vacuum')}`);
    run(db, 'begin');
    run(db, `select sqlcipher_export('copy')`);
    for (const name of ['user_version', 'application_id']) {
      run(db, `pragma copy.${name} = ${run(db, `pragma main.${name}`)}`);
    }
    run(db, 'commit');
  } catch (error) {
    sqlite3_close(db);
    rmSync(to);
    throw error;
  }
  check(sqlite3_close(db), db);
}

/**
 * @param {string} from A plain database.
 * @param {string} to A file that does not exist yet.
 * @param {string} key
 */
export function encrypt(from, to, key) {
  exportTo(from, to, key, () => {});
}

/**
 * @param {string} from A SQLCipher 3 file.
 * @param {string} to A file that does not exist yet.
 * @param {string} key The key of both.
 */
export function upgrade(from, to, key) {
  exportTo(from, to, key, (db) => {
    check(sqlite3_key(db, key), db);
    run(db, 'pragma main.cipher_compatibility = 3');
  });
}
