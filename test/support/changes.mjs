// Making and reading changesets, for the tests of the session extension.
import * as raw from 'sqlite-raw';
import { track } from './cleanup.mjs';
import { exec } from './sql.mjs';

/** A session on every table of `main`, deleted when the running test ends. */
export function watch(db) {
  const session = track(raw.check(raw.sqlite3session_create(db, 'main')).session);
  raw.check(raw.sqlite3session_attach(session));
  return session;
}

/** Runs a script, and returns its changeset. */
export function record(db, sql) {
  const session = watch(db);
  exec(db, sql);
  const { changeset } = raw.check(raw.sqlite3session_changeset(session));
  raw.sqlite3session_delete(session);
  return changeset;
}

const OPS = { [raw.SQLITE_INSERT]: 'insert', [raw.SQLITE_UPDATE]: 'update', [raw.SQLITE_DELETE]: 'delete' };

/** An iterator's current change, such as `update t 1,a -> _,b`, where `_` is a column that it leaves out. */
export function describeChange(iter) {
  const { table, columns, op } = raw.check(raw.sqlite3changeset_op(iter));
  const row = (read) =>
    Array.from({ length: columns }, (_, i) => raw.check(read(iter, i)).value)
      .map((value) => (value ? String(raw.sqlite3_value_text(value)) : '_'))
      .join();
  const before = op === raw.SQLITE_INSERT ? [] : [row(raw.sqlite3changeset_old)];
  const after = op === raw.SQLITE_DELETE ? [] : [row(raw.sqlite3changeset_new)];
  return `${OPS[op]} ${table} ${[...before, ...after].join(' -> ')}`;
}

/** An iterator over a changeset, finalized when the running test ends. */
export function iterate(engine, changeset) {
  return track(raw.check(engine.sqlite3changeset_start(changeset)).iter);
}

/** All changes of a changeset, described and sorted. */
export function changesIn(engine, changeset) {
  const iter = iterate(engine, changeset);
  const changes = [];
  while (raw.check(raw.sqlite3changeset_next(iter)) === raw.SQLITE_ROW) changes.push(describeChange(iter));
  return changes.sort();
}
