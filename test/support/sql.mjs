// Shorthands for the parts of a test that are not its subject.
import { check, prepare, queryRows, sqlite3_exec, sqlite3_step, SQLITE_ROW } from 'sqlite-raw';
import { expect } from 'vitest';
import { track } from './cleanup.mjs';

/** Runs a script, throws if it fails, and returns the connection. */
export function exec(db, sql) {
  check(sqlite3_exec(db, sql), db);
  return db;
}

/** Prepares a statement that is finalized when the running test ends. */
export function statement(db, sql) {
  return track(prepare(db, sql));
}

/** A statement that stands on its first row. */
export function rowOf(db, sql) {
  const stmt = statement(db, sql);
  expect(check(sqlite3_step(stmt), db)).toBe(SQLITE_ROW);
  return stmt;
}

/** Every row of a query, as arrays. */
export function all(db, sql, values) {
  const stmt = prepare(db, sql);
  try {
    return queryRows(stmt, values, { as: 'array' });
  } finally {
    stmt[Symbol.dispose]();
  }
}

/** The first cell of a query's first row. */
export function one(db, sql, values) {
  return all(db, sql, values)[0]?.[0];
}

/** What `fn` throws. Fails the test if it returns. */
export function thrownBy(fn) {
  try {
    fn();
  } catch (error) {
    return error;
  }
  return expect.unreachable(`Expected this to throw: ${fn}`);
}
