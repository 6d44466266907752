// sqlite-raw through its helpers.
import * as raw from 'sqlite-raw';
import { consume } from '../child/sink.mjs';
import { coreDriver, defineTwice } from './core.mjs';

const { check, execute, executeMany, iterateRows, iterateRowsAsync, prepare, queryRow, queryRowAsync, queryRows } = raw;
const { sqlite3_exec, sqlite3_finalize } = raw;

const AS_ARRAYS = /** @type {const} */ ({ as: 'array' });
const BIGINTS = /** @type {const} */ ({ integers: 'bigint' });

export const driver = coreDriver(({ db, keep, prepared }) => {
  const [begin, commit] = [keep('begin'), keep('commit')];

  const get = prepared((stmt) => (/** @type {number} */ key) => consume(queryRow(stmt, [key])));
  const insert = prepared((stmt) => (/** @type {Parameters<typeof execute>[1][]} */ rows) => {
    execute(begin);
    for (const row of rows) execute(stmt, row);
    execute(commit);
  });

  return {
    get,
    all: prepared((stmt, { columns }) => {
      const options = columns[0].type === 'int64' ? BIGINTS : undefined;
      return (key) => consume(queryRows(stmt, [key], options));
    }),
    arrays: prepared((stmt) => (key) => consume(queryRows(stmt, [key], AS_ARRAYS))),
    iterate: prepared((stmt) => (key) => {
      for (const row of iterateRows(stmt, [key])) consume(row);
    }),
    json: prepared((stmt) => (key) => consume(JSON.stringify(queryRows(stmt, [key])))),
    function(workload) {
      defineTwice(db);
      return get(workload);
    },
    insert,
    named: insert,
    many: prepared((stmt) => (rows) => {
      execute(begin);
      executeMany(stmt, rows);
      execute(commit);
    }),
    commit: prepared((stmt) => (row) => void execute(stmt, row)),
    prepare: (workload) => () => void sqlite3_finalize(prepare(db, workload.sql)),
    script: () => (sql) => void check(sqlite3_exec(db, sql), db),
    live: (workload) => (count) => {
      const statements = Array.from({ length: count }, () => prepare(db, workload.sql));
      for (const stmt of statements) consume(queryRow(stmt, [1]));
      for (const stmt of statements) sqlite3_finalize(stmt);
    },
    getAsync: prepared((stmt) => async (key) => consume(await queryRowAsync(stmt, [key]))),
    iterateAsync: prepared((stmt) => async (key) => {
      for await (const row of iterateRowsAsync(stmt, [key])) consume(row);
    }),
  };
});
