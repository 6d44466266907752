// sqlite-raw through bind, step, column and reset: the loops of loop.c.
import * as raw from 'sqlite-raw';
import { consume } from '../child/sink.mjs';
import { rowBinder, rowReader } from './accessors.mjs';
import { coreDriver, defineTwice } from './core.mjs';

/** @import { Stmt } from './core.mjs' */
/** @typedef {ReturnType<typeof rowReader>} Reader */

const { check, sqlite3_bind_int, sqlite3_finalize, sqlite3_prepare_v2, sqlite3_reset, sqlite3_step, SQLITE_ROW } = raw;

export const driver = coreDriver(({ db, keep, prepared }) => {
  const [begin, commit] = [keep('begin'), keep('commit')];

  // Reset repeats the error of a failed step, so one check covers both.
  /** @param {Stmt} stmt */
  function run(stmt) {
    sqlite3_step(stmt);
    check(sqlite3_reset(stmt), db);
  }

  /** @param {Stmt} stmt @param {Reader} read @param {number} key */
  function first(stmt, read, key) {
    sqlite3_bind_int(stmt, 1, key);
    const row = sqlite3_step(stmt) === SQLITE_ROW ? read(stmt) : undefined;
    check(sqlite3_reset(stmt), db);
    return row;
  }

  /** @param {Stmt} stmt @param {Reader} read @param {number} key */
  function all(stmt, read, key) {
    const rows = [];
    sqlite3_bind_int(stmt, 1, key);
    while (sqlite3_step(stmt) === SQLITE_ROW) rows.push(read(stmt));
    check(sqlite3_reset(stmt), db);
    return rows;
  }

  /** @param {string} sql */
  const compile = (sql) => /** @type {Stmt} */ (check(sqlite3_prepare_v2(db, sql), db).stmt);

  /** @param {(stmt: Stmt, read: Reader, key: number) => void} loop @param {'object' | 'array'} [shape] */
  const reading = (loop, shape = 'object') =>
    prepared((stmt, { columns }) => {
      const read = rowReader(columns, shape);
      return (/** @type {number} */ key) => loop(stmt, read, key);
    });

  const get = reading((stmt, read, key) => consume(first(stmt, read, key)));
  const insert = prepared((stmt, { columns, kind }) => {
    const bind = rowBinder(columns, kind === 'named' ? stmt : undefined);
    return (/** @type {object[]} */ rows) => {
      run(begin);
      for (const row of rows) {
        bind(stmt, row);
        run(stmt);
      }
      run(commit);
    };
  });

  return {
    get,
    all: reading((stmt, read, key) => consume(all(stmt, read, key))),
    arrays: reading((stmt, read, key) => consume(all(stmt, read, key)), 'array'),
    iterate: reading((stmt, read, key) => {
      sqlite3_bind_int(stmt, 1, key);
      while (sqlite3_step(stmt) === SQLITE_ROW) consume(read(stmt));
      check(sqlite3_reset(stmt), db);
    }),
    json: reading((stmt, read, key) => consume(JSON.stringify(all(stmt, read, key)))),
    function(workload) {
      defineTwice(db);
      return get(workload);
    },
    insert,
    named: insert,
    commit: prepared((stmt, { columns }) => {
      const bind = rowBinder(columns);
      return (row) => {
        bind(stmt, row);
        run(stmt);
      };
    }),
    prepare: (workload) => () => void sqlite3_finalize(compile(workload.sql)),
    script: () => (sql) => {
      while (sql !== '') {
        const { stmt, tail } = check(sqlite3_prepare_v2(db, sql), db);
        sql = tail;
        if (stmt === null) continue;
        sqlite3_step(stmt);
        check(sqlite3_finalize(stmt), db);
      }
    },
    live({ sql, columns }) {
      const read = rowReader(columns, 'object');
      return (count) => {
        const statements = Array.from({ length: count }, () => compile(sql));
        for (const stmt of statements) consume(first(stmt, read, 1));
        for (const stmt of statements) sqlite3_finalize(stmt);
      };
    },
  };
});
