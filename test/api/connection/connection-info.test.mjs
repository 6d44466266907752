// What can be asked of a connection, or set on it. Opening and running scripts are in connection.test.mjs.
import { statSync } from 'node:fs';
import { constants } from 'node:os';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { eachProvider, exec, one, rowOf, tempFile, track } from '../../support/index.mjs';
import { expectMisuse, itWith } from '../../support/needs.mjs';

const FILL = 'create table t(a); insert into t values (1), (2)';

eachProvider('a connection', (target) => {
  const { engine, open } = target;

  itWith(target, 'sqlite3_changes64', 'counts changes in 64 bits', () => {
    const db = exec(open(), `${FILL}; delete from t where a = 1`);
    expect([raw.sqlite3_changes64(db), raw.sqlite3_total_changes64(db)]).toEqual([1n, 3n]);
  });

  itWith(target, 'sqlite3_set_last_insert_rowid', 'takes a last rowid', () => {
    const db = open();
    raw.sqlite3_set_last_insert_rowid(db, -(2n ** 63n));
    expect(one(db, 'select last_insert_rowid()')).toBe(-(2n ** 63n));
  });

  itWith(target, 'sqlite3_txn_state', 'tells the state of its transaction', () => {
    const db = exec(open(), `${FILL}; attach '' as other`);
    const states = ['begin', 'select * from t', 'delete from t'].map((sql) => raw.sqlite3_txn_state(exec(db, sql)));
    expect(states).toEqual([raw.SQLITE_TXN_NONE, raw.SQLITE_TXN_READ, raw.SQLITE_TXN_WRITE]);
    expect([raw.sqlite3_txn_state(db, 'other'), raw.sqlite3_txn_state(db, 'nope')]).toEqual([0, -1]);
  });

  itWith(target, 'sqlite3_db_name', 'names its schemas', () => {
    const db = exec(open(), `attach '' as é`);
    expect([-1, 0, 1, 2, 3].map((i) => raw.sqlite3_db_name(db, i))).toEqual([null, 'main', 'temp', 'é', null]);
  });

  it('knows the file of each schema, and whether it may write it', () => {
    const path = tempFile('é.db');
    const db = exec(open(path), `${FILL}; attach ':memory:' as other`);
    expect([undefined, 'other', 'nope'].map((schema) => raw.sqlite3_db_filename(db, schema))).toEqual([path, '', null]);
    expect([raw.sqlite3_db_readonly(db, 'main'), raw.sqlite3_db_readonly(db, 'nope')]).toEqual([0, -1]);
    expect(raw.sqlite3_db_readonly(open(path, raw.SQLITE_OPEN_READONLY))).toBe(1);
  });

  it('flushes its cache without committing', () => {
    const path = tempFile();
    const db = exec(open(path), `${FILL}; begin; insert into t values (zeroblob(100000))`);
    expect(statSync(path).size).toBeLessThan(100000);
    expect(raw.sqlite3_db_cacheflush(db)).toBe(raw.SQLITE_OK);
    expect(statSync(path).size).toBeGreaterThan(100000);
    expect(one(exec(db, 'rollback'), 'select count(*) from t')).toBe(2);
  });

  it('releases its cache', () => {
    const db = exec(open(tempFile()), 'create table t as select zeroblob(500000)');
    const cached = () => raw.sqlite3_db_status(db, raw.SQLITE_DBSTATUS_CACHE_USED, 0).current;
    const before = cached();
    expect(raw.sqlite3_db_release_memory(db)).toBe(raw.SQLITE_OK);
    expect(cached()).toBeLessThan(before / 10);
  });

  it('describes a column, or says that there is none', () => {
    const db = exec(open(), 'create table t(id integer primary key autoincrement, é text not null collate nocase, c)');
    const describe = (column) => Object.values(raw.sqlite3_table_column_metadata(db, null, 't', column));
    expect(raw.sqlite3_table_column_metadata(db, 'main', 't', 'é')).toEqual({
      rc: 0,
      dataType: expect.stringMatching(/^text$/i),
      collSeq: 'nocase',
      notNull: 1,
      primaryKey: 0,
      autoinc: 0,
    });
    expect(describe('id').slice(3)).toEqual([0, 1, 1]);
    expect(describe('c')).toEqual([0, null, 'BINARY', 0, 0, 0]);
    expect(describe(null)[0]).toBe(raw.SQLITE_OK);
    expect(() => raw.check(raw.sqlite3_table_column_metadata(db, null, 't', 'd'))).toThrow('no such table column: t.d');
  });

  it('interrupts a running statement, and is usable afterwards', () => {
    const db = exec(open(), FILL);
    const stmt = rowOf(db, 'select a from t');
    raw.sqlite3_interrupt(db);
    expect(raw.sqlite3_step(stmt)).toBe(raw.SQLITE_INTERRUPT);
    raw.sqlite3_finalize(stmt);
    expect(one(db, 'select 1')).toBe(1);
    raw.sqlite3_close(db);
    expectMisuse(() => raw.sqlite3_interrupt(db));
  });

  itWith(target, 'sqlite3_is_interrupted', 'tells whether it is interrupted', () => {
    const db = open();
    expect(raw.sqlite3_is_interrupted(db)).toBe(0);
    raw.sqlite3_interrupt(db);
    expect(raw.sqlite3_is_interrupted(db)).toBe(1);
  });

  itWith(target, 'sqlite3_setlk_timeout', 'takes a timeout for blocking locks, from -1 up', () => {
    expect([100, -1, -2].map((ms) => raw.sqlite3_setlk_timeout(open(), ms, 0))).toEqual([0, 0, raw.SQLITE_RANGE]);
  });

  itWith(target, 'sqlite3_set_errmsg', 'takes an error', () => {
    const db = open();
    expect(raw.sqlite3_set_errmsg(db, raw.SQLITE_FULL, '100%s é')).toBe(raw.SQLITE_OK);
    expect([raw.sqlite3_errcode(db), raw.sqlite3_errmsg(db)]).toEqual([raw.SQLITE_FULL, '100%s é']);
  });

  it.skipIf(process.platform === 'win32')("gives the system's reason for a failed open", () => {
    const { db } = engine.sqlite3_open_v2(tempFile('missing/a.db'), raw.SQLITE_OPEN_READWRITE);
    expect(raw.sqlite3_system_errno(track(db))).toBe(constants.errno.ENOENT);
  });
});
