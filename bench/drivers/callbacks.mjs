// The API of node-sqlite3, in which every call has a callback.
import { loadCore } from '../child/libraries.mjs';
import { consume } from '../child/sink.mjs';

/** @import { Connection, Contender, Driver, Value } from '../types.js' */
/** @typedef {typeof import('@sqlite-raw/sqlite3')} Sqlite3 */

/** @template T @param {(done: (error: Error | null, result: T) => void) => void} start @returns {Promise<T>} */
const promised = (start) =>
  new Promise((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(result))));

/** @param {import('@sqlite-raw/sqlite3').Database} db @returns {Connection} */
function connect(db) {
  /** @type {import('@sqlite-raw/sqlite3').Statement[]} */
  const statements = [];
  return {
    exec: (sql) => promised((done) => db.exec(sql, (error) => done(error, undefined))),
    async rows(sql) {
      /** @type {Record<string, Value>[]} */
      const rows = await promised((done) => db.all(sql, done));
      return rows.map((row) => Object.values(row));
    },
    close() {
      for (const stmt of statements) stmt.finalize();
      return promised((done) => db.close((error) => done(error, undefined)));
    },
    operations: {
      getAsync({ sql }) {
        const stmt = db.prepare(sql);
        statements.push(stmt);
        return async (key) => consume(await promised((done) => stmt.get(key, done)));
      },
      sqlGetAsync: (job) => async (key) => consume(await promised((done) => db.get(job.sql, key, done))),
      sqlAllAsync: (job) => async (key) => consume(await promised((done) => db.all(job.sql, key, done))),
      sqlRunAsync: (job) => (row) => promised((done) => db.run(job.sql, row, done)),
    },
  };
}

/** @param {Sqlite3} sqlite3 @param {Contender['api']} api @returns {Driver} */
export const callbackDriver = ({ Database }, api) => ({
  open: (path) => connect(new Database(path)),
  encrypts: api !== 'sqlite3' && loadCore().current().has('sqlite3_key'),
});
