// Ways to know where an async call is without a clock. A test that goes wrong with these hangs until its time limit.
import * as raw from 'sqlite-raw';
import { expect } from 'vitest';
import { tempFile } from './cleanup.mjs';
import { exec, statement } from './sql.mjs';

/** A busy timeout that no test outlives. */
export const FOREVER = 2 ** 30;

/** A common table `n(i)` that counts from 1 to `last`. */
export const upTo = (last) => `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${last})`;

/** A common table `n(i)` without end, which first calls the function that {@link whenStarted} defines. */
export const ENDLESS = 'with recursive n(i) as (select started() union all select i + 1 from n)';

/** Defines a SQL function of any number of arguments from a function of integers. */
export function define(db, name, fn) {
  const call = (ctx, args) => raw.sqlite3_result_double(ctx, Number(fn(...args.map(raw.sqlite3_value_int)) ?? 1));
  raw.check(raw.sqlite3_create_function(db, name, -1, raw.SQLITE_UTF8, call), db);
}

/** Defines the SQL function `started()`, and resolves once it has been called. */
export function whenStarted(db) {
  return new Promise((resolve) => define(db, 'started', () => resolve()));
}

/** Resolves when a statement starts on the connection, which is before it asks for any lock. */
export function whenTraced(db) {
  return new Promise((resolve) => raw.sqlite3_trace_v2(db, raw.SQLITE_TRACE_STMT, () => void resolve()));
}

/** Resolves when another connection's commit is waiting for readers, which keeps a new one out. */
export async function whenCommitWaits(probe) {
  raw.sqlite3_busy_timeout(probe, 0);
  while (raw.sqlite3_exec(probe, 'select * from t').rc !== raw.SQLITE_BUSY) await new Promise(setImmediate);
}

/** Connections to one new file with a table `t(a)`. They know its schema, and wait for locks without end. */
export function connections(open, count) {
  const path = tempFile();
  return Array.from({ length: count }, () => {
    const db = exec(open(path), 'pragma synchronous = off; create table if not exists t(a)');
    raw.sqlite3_busy_timeout(db, FOREVER);
    return db;
  });
}

/** What a promise rejects with. Fails the test if it resolves. */
export function rejectionOf(promise) {
  return promise.then(
    () => expect.unreachable('Expected a rejection'),
    (error) => error,
  );
}

/** For each promise, `'ok'`, or its error's code, or else the error itself. */
export async function outcomes(promises) {
  const settled = await Promise.allSettled(promises);
  return settled.map(({ status, reason }) => (status === 'fulfilled' ? 'ok' : (reason.code ?? reason)));
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

const CALLS = {
  execAsync: ({ db, sql }, options) => raw.execAsync(db, sql, options),
  stepAsync: ({ stmt }, options) => raw.stepAsync(stmt, options),
  queryRowAsync: ({ stmt }, options) => raw.queryRowAsync(stmt, [], options),
  queryRowsAsync: ({ stmt }, options) => raw.queryRowsAsync(stmt, [], options),
  iterateRowsAsync: ({ stmt }, options) => collect(raw.iterateRowsAsync(stmt, [], options)),
  executeAsync: ({ stmt }, options) => raw.executeAsync(stmt, [], options),
  executeManyAsync: ({ stmt }, options) => raw.executeManyAsync(stmt, [[]], options),
};

/** The names of the async calls that run SQL. */
export const RUNNERS = Object.keys(CALLS);

/** Prepares SQL now, and returns a function of options that runs it through one of {@link RUNNERS}. */
export function runner(name, db, sql) {
  const stmt = statement(db, sql);
  return Object.assign((options) => CALLS[name]({ db, stmt, sql }, options), { stmt });
}
