// Every kind of callback, with a way to install it and to make SQLite call it.
import * as raw from 'sqlite-raw';
import { tempFile, track } from './cleanup.mjs';
import { countingModule } from './modules.mjs';
import { exec } from './sql.mjs';

const { check, SQLITE_OK, SQLITE_UTF8 } = raw;

const SCHEMA = `pragma synchronous = 0; pragma auto_vacuum = full;
  create table t(id integer primary key, a); create index i on t(a); insert into t values (1, 'a'), (2, 'b')`;
const INSERT = `insert into t(a) values ('new')`;
const nothing = () => {};

/**
 * - `install(db, callback)` sets it, and `normal` is a callback that does what SQLite expects.
 * - `sql` makes SQLite call it, after `before`. Where no statement does, `fire(db)` does.
 * - `runs` tells whether it may run statements, `checked` whether its result counts.
 * - `commits` tells whether the row that `sql` inserts into `t` stays when it throws.
 */
const DEFAULTS = { normal: nothing, sql: INSERT, runs: false, checked: false, commits: false };

function hook(name, rest) {
  const needs = `sqlite3_${name}`;
  return { name, needs, install: (db, callback) => raw[needs](db, callback), ...rest };
}

function windowPart(name, index, sql) {
  const isWindow = index > 1;
  const parts = (callback) => Array.from({ length: isWindow ? 4 : 2 }, (_, i) => (i === index ? callback : nothing));
  return {
    name,
    needs: isWindow ? 'sqlite3_create_window_function' : undefined,
    install: (db, callback) =>
      isWindow
        ? raw.sqlite3_create_window_function(db, 'f', 1, SQLITE_UTF8, ...parts(callback))
        : raw.sqlite3_create_function(db, 'f', 1, SQLITE_UTF8, null, ...parts(callback)),
    sql: `insert into t(a) select ${sql} from t`,
    runs: true,
  };
}

const MODULE = countingModule({ xUpdate: () => ({ rc: SQLITE_OK }), xBegin: nothing, xSavepoint: nothing });
const CREATE = 'create virtual table v using m';
const READ = 'insert into t(a) select rowid + a from m where a > 0';
const WRITE = 'insert into m values (1)';
const IN_SAVEPOINT = `begin; ${WRITE}; savepoint s`;

function method(name, rest) {
  const install = (db, callback) => raw.sqlite3_create_module(db, 'm', { ...MODULE, ...rest?.also, [name]: callback });
  return { name, install, normal: MODULE[name] ?? nothing, sql: READ, runs: true, checked: true, ...rest };
}

/** Applies a changeset that inserts a row that `t` has already, and one that it has not. */
function applying(name, apply, rest) {
  const callbacks = new WeakMap();
  return {
    name,
    needs: 'sqlite3changeset_apply',
    install: (db, callback) => callbacks.set(db, callback),
    fire(db, { open }) {
      const source = exec(open(), 'create table t(id integer primary key, a)');
      const session = track(check(raw.sqlite3session_create(source, 'main')).session);
      raw.sqlite3session_attach(session, 't');
      exec(source, `insert into t values (1, 'other'), (9, 'new')`);
      check(apply(db, check(raw.sqlite3session_changeset(session)).changeset, callbacks.get(db)), db);
    },
    runs: true,
    checked: true,
    replaceable: false,
    ...rest,
  };
}

const omit = () => raw.SQLITE_CHANGESET_OMIT;
const sessions = new WeakMap();
const rowCallbacks = new WeakMap();

function recording(db) {
  if (!sessions.has(db)) sessions.set(db, track(check(raw.sqlite3session_create(db, 'main')).session));
  return sessions.get(db);
}

export const KINDS = [
  {
    name: 'xFunc',
    install: (db, callback) => raw.sqlite3_create_function(db, 'f', 1, SQLITE_UTF8, callback),
    sql: 'insert into t(a) select f(a) from t',
    runs: true,
  },
  windowPart('xStep', 0, 'f(a)'),
  windowPart('xFinal', 1, 'f(a)'),
  windowPart('xValue', 2, 'f(a) over (rows current row)'),
  windowPart('xInverse', 3, 'f(a) over (rows current row)'),
  {
    name: 'xCompare',
    install: (db, callback) => raw.sqlite3_create_collation(db, 'c', SQLITE_UTF8, callback),
    normal: () => 1,
    sql: 'insert into t(a) select a from t order by a collate c',
    checked: true,
  },
  hook('collation_needed', {
    normal: (db, _, name) => raw.sqlite3_create_collation(db, name, SQLITE_UTF8, () => 1),
    sql: 'insert into t(a) select a from t order by a collate c',
  }),
  hook('commit_hook', { checked: true }),
  hook('rollback_hook', { before: `begin; ${INSERT}`, sql: 'rollback' }),
  hook('update_hook'),
  hook('preupdate_hook'),
  hook('wal_hook', { wal: true, runs: true, checked: true, commits: true }),
  hook('set_authorizer', { normal: () => SQLITE_OK, checked: true }),
  hook('autovacuum_pages', { normal: () => 0, checked: true, commits: true }),
  hook('busy_handler', { locked: true, normal: () => true, checked: true }),
  hook('trace_v2', { install: (db, callback) => raw.sqlite3_trace_v2(db, 7, callback), commits: true }),
  hook('progress_handler', {
    install: (db, callback) => raw.sqlite3_progress_handler(db, 200, callback),
    sql: 'with n(i) as (select 1 union all select i + 1 from n limit 100) insert into t(a) select i from n',
    checked: true,
  }),
  {
    name: 'the callback of sqlite3_exec',
    install: (db, callback) => rowCallbacks.set(db, callback),
    fire: (db) => check(raw.sqlite3_exec(db, `select * from t; ${INSERT}`, rowCallbacks.get(db)), db),
    runs: true,
    checked: true,
    replaceable: false,
  },
  {
    name: "a session's filter",
    needs: 'sqlite3session_table_filter',
    install: (db, callback) => raw.sqlite3session_table_filter(recording(db), callback),
    normal: () => true,
    checked: true,
  },
  applying("a changeset's filter", (db, bytes, f) => raw.sqlite3changeset_apply(db, bytes, f, omit), {
    normal: () => true,
  }),
  applying('xConflict', (db, bytes, f) => raw.sqlite3changeset_apply(db, bytes, null, f), { normal: omit }),
  method('xCreate', { sql: CREATE }),
  method('xConnect', { also: { xCreate: null } }),
  ...['xBestIndex', 'xOpen', 'xFilter', 'xNext', 'xEof', 'xColumn', 'xRowid'].map((name) => method(name)),
  method('xClose', { runs: false, commits: true }),
  ...['xUpdate', 'xSync'].map((name) => method(name, { sql: WRITE })),
  method('xBegin', { sql: WRITE, runs: false }),
  method('xCommit', { before: `begin; ${WRITE}; ${INSERT}`, sql: 'commit', runs: false, commits: true }),
  method('xRollback', { before: IN_SAVEPOINT, sql: 'rollback', runs: false }),
  method('xSavepoint', { runs: false, before: `begin; ${WRITE}`, sql: 'savepoint s' }),
  method('xRelease', { before: IN_SAVEPOINT, sql: 'release s', runs: false }),
  method('xRollbackTo', { before: IN_SAVEPOINT, sql: 'rollback to s', runs: false }),
  method('xRename', { before: CREATE, sql: 'alter table v rename to w' }),
  method('xDestroy', { before: CREATE, sql: 'drop table v' }),
  method('xDisconnect', { before: `begin; ${CREATE}`, sql: 'rollback', runs: false }),
  method('xIntegrity', { since: '3.44', normal: () => ({ rc: 0 }), before: CREATE, sql: 'pragma integrity_check' }),
].map((kind) => ({ ...DEFAULTS, replaceable: true, ...kind }));

/** A connection with the table `t`, in the state that a kind needs. `unlock` ends the lock that makes it busy. */
export function connectionFor(kind, { open }) {
  const path = kind.wal || kind.locked ? tempFile() : ':memory:';
  const db = exec(open(path), SCHEMA);
  if (kind.wal) exec(db, 'pragma journal_mode = wal');
  const holder = kind.locked ? exec(open(path), 'begin immediate') : null;
  return { db, unlock: () => raw.sqlite3_close(holder) };
}
