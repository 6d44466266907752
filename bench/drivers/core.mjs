// What the raw driver and the helpers driver share.
import * as raw from 'sqlite-raw';

/** @import { Connection, Driver, Value, Workload } from '../types.js' */
/** @typedef {Parameters<typeof raw.prepare>[0]} Db */
/** @typedef {ReturnType<typeof raw.prepare>} Stmt */

/**
 * @typedef {object} Session
 * @property {Db} db
 * @property {(sql: string) => Stmt} keep Prepares a statement that lives until the connection closes.
 * @property {<T>(build: (stmt: Stmt, workload: Workload) => T) => (workload: Workload) => T} prepared
 */

const { check, prepare, sqlite3_result_double, sqlite3_value_double } = raw;

/** Defines the SQL function `twice(x)`. @param {Db} db */
export function defineTwice(db) {
  const flags = raw.SQLITE_UTF8 | raw.SQLITE_DETERMINISTIC;
  const rc = raw.sqlite3_create_function(db, 'twice', 1, flags, (ctx, args) => {
    sqlite3_result_double(ctx, sqlite3_value_double(args[0]) * 2);
  });
  check(rc, db);
}

/** @param {(session: Session) => Connection['operations']} operationsOf @returns {Driver} */
export const coreDriver = (operationsOf) => ({
  encrypts: raw.current().has('sqlite3_key'),
  open(path) {
    const { db } = check(raw.sqlite3_open_v2(path, raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE));
    /** @type {Stmt[]} */
    const statements = [];
    /** @type {Session['keep']} */
    function keep(sql) {
      const stmt = prepare(db, sql);
      statements.push(stmt);
      return stmt;
    }
    return {
      exec: (sql) => void check(raw.sqlite3_exec(db, sql), db),
      rows: (sql, bigints) =>
        /** @type {Value[][]} */ (raw.queryRows(keep(sql), [], { as: 'array', integers: bigints ? 'bigint' : 'auto' })),
      close() {
        for (const stmt of statements) raw.sqlite3_finalize(stmt);
        check(raw.sqlite3_close(db), db);
      },
      operations: operationsOf({ db, keep, prepared: (build) => (workload) => build(keep(workload.sql), workload) }),
    };
  },
});
