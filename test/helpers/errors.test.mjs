import { join } from 'node:path';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, statement, tempDir, tempFile, thrownBy } from '../support/index.mjs';

const { check, codeName, SqliteError } = raw;

describe('codeName', () => {
  it.each([
    [0, 'SQLITE_OK'],
    [1, 'SQLITE_ERROR'],
    [5, 'SQLITE_BUSY'],
    [19, 'SQLITE_CONSTRAINT'],
    [26, 'SQLITE_NOTADB'],
    [100, 'SQLITE_ROW'],
    [101, 'SQLITE_DONE'],
    [256, 'SQLITE_OK_LOAD_PERMANENTLY'],
    [516, 'SQLITE_ABORT_ROLLBACK'],
    [2067, 'SQLITE_CONSTRAINT_UNIQUE'],
  ])('calls %i %s', (code, name) => {
    expect(codeName(code)).toBe(name);
    expect(raw[name]).toBe(code);
  });

  it('names every extended code', () => {
    const family = /^SQLITE_(ERROR|IOERR|LOCKED|BUSY|CANTOPEN|CORRUPT|READONLY|CONSTRAINT|NOTICE|WARNING|AUTH)_/;
    const names = Object.keys(raw).filter((name) => family.test(name));
    expect(names.length).toBeGreaterThan(70);
    expect(names.map((name) => codeName(raw[name]))).toEqual(names);
  });
});

describe('check', () => {
  it.each([raw.SQLITE_OK, raw.SQLITE_ROW, raw.SQLITE_DONE])('returns the code %i, or its result object', (rc) => {
    const result = { rc, more: 1 };
    expect(check(rc)).toBe(rc);
    expect(check(result)).toBe(result);
  });

  it("throws SQLite's general message when it has no connection", () => {
    for (const failure of [2067, { rc: 2067 }]) {
      expect(thrownBy(() => check(failure))).toMatchObject({
        name: 'SqliteError',
        message: 'constraint failed',
        code: 'SQLITE_CONSTRAINT_UNIQUE',
        errcode: 19,
        extendedErrcode: 2067,
      });
    }
  });

  it.each([undefined, null, '0', {}, true])('throws a TypeError for %j, which is no result', (wrong) => {
    expect(() => check(wrong)).toThrow(TypeError);
  });
});

const SCHEMA = `
  pragma foreign_keys = on;
  create table t(id integer primary key, a unique, b not null default 0, c check (c > 0), d references t);
  create table pair(x, y, primary key (x, y));
  create table "é t"("a b" unique);
  create table e(a); create unique index by_expression on e(lower(a));
  create index i on t(b); create view v as select 1;
  insert into t(id, a) values (1, 1); insert into pair values (1, 2); insert into "é t" values (1);
  insert into e values ('a');`;

eachProvider('SqliteError', ({ engine, name, open, encrypts }) => {
  const failureOf = (sql) => thrownBy(() => all(exec(open(), SCHEMA), sql));

  it('has the same fields from a step, an exec and a helper', () => {
    const db = exec(open(), SCHEMA);
    const sql = 'insert into t(a) values (1)';
    const ways = [() => check(raw.sqlite3_step(statement(db, sql)), db), () => exec(db, sql), () => all(db, sql)];
    for (const error of ways.map(thrownBy)) {
      expect(error).toBeInstanceOf(SqliteError);
      expect(error).toBeInstanceOf(Error);
      expect(error).toMatchObject({
        message: 'UNIQUE constraint failed: t.a',
        code: 'SQLITE_CONSTRAINT_UNIQUE',
        errcode: 19,
        extendedErrcode: 2067,
        provider: name,
        table: 't',
        columns: ['a'],
      });
      expect([error.reason, error.offset]).toEqual([undefined, undefined]);
    }
  });

  it.each([
    ['insert into t(id) values (1)', 'PRIMARYKEY', 't', ['id']],
    ['insert into pair values (1, 2)', 'PRIMARYKEY', 'pair', ['x', 'y']],
    ['insert into t(b) values (null)', 'NOTNULL', 't', ['b']],
    ['insert into "é t" values (1)', 'UNIQUE', 'é t', ['a b']],
    [`insert into e values ('A')`, 'UNIQUE', undefined, undefined],
    ['insert into t(c) values (0)', 'CHECK', undefined, undefined],
    ['insert into t(d) values (9)', 'FOREIGNKEY', undefined, undefined],
  ])('describes the constraint that stops %s', (sql, kind, ...where) => {
    const { code, table, columns } = failureOf(sql);
    expect([code, table, columns]).toEqual([`SQLITE_CONSTRAINT_${kind}`, ...where]);
  });

  it.each([
    ['selec 1', 'syntax'],
    ['select 1 +', 'syntax'],
    [`select 'open`, 'syntax'],
    ['select * from missing', 'no_such_table'],
    ['select * from "syntax error"', 'no_such_table'],
    ['select missing from t', 'no_such_column'],
    ['insert into t(missing) values (1)', 'no_such_column'],
    ['select missing(1)', 'no_such_function'],
    ['alter table t add column a', 'duplicate_column'],
    ['create table t(a)', 'already_exists'],
    ['create index i on t(a)', 'already_exists'],
    ['create view v as select 2', 'already_exists'],
    ['commit', undefined],
  ])('gives the reason of %s as %s', (sql, expected) => {
    const { code, reason } = failureOf(sql);
    expect([code, reason]).toEqual(['SQLITE_ERROR', expected]);
  });

  it("takes no reason or table from a trigger's own message", () => {
    const raise = (message) => `create table t(a); create trigger r before insert on t begin
      select raise(abort, '${message}'); end; insert into t values (1)`;
    for (const message of ['no such table: t', 'UNIQUE constraint failed: t.a']) {
      const error = thrownBy(() => exec(open(), raise(message)));
      expect(error).toMatchObject({ message, code: 'SQLITE_CONSTRAINT_TRIGGER' });
      expect([error.reason, error.table]).toEqual([undefined, undefined]);
    }
  });

  it('counts the offset in string units, where the engine knows it', () => {
    const db = open();
    const sql = `select 'é😀', missing`;
    const expected = engine.has('sqlite3_error_offset') ? sql.indexOf('missing') : undefined;
    expect(thrownBy(() => raw.prepare(db, sql)).offset).toBe(expected);
    expect(thrownBy(() => check(raw.sqlite3_prepare_v2(db, sql), db)).offset).toBe(expected);
  });

  it.runIf(engine.has('sqlite3_error_offset'))('counts the offset from the start of a script', () => {
    const db = open();
    const sql = `select 'é😀'; select 'é', missing`;
    expect(thrownBy(() => exec(db, sql)).offset).toBe(sql.indexOf('missing'));
    raw.sqlite3_prepare_v2(db, `select 'é😀', missing`);
    expect(raw.sqlite3_error_offset(db)).toBe(14);
  });

  it('comes from a failed open, whose handle is closed', () => {
    const result = engine.sqlite3_open_v2(join(tempDir(), 'missing', 'a.db'), raw.SQLITE_OPEN_READWRITE);
    expect(thrownBy(() => check(result))).toMatchObject({ errcode: raw.SQLITE_CANTOPEN, provider: name });
    expect(raw.liveHandles()).toBe(0);
  });

  it('describes a failed bind', () => {
    const db = open();
    const error = thrownBy(() => check(raw.sqlite3_bind_int(statement(db, 'select 1'), 1, 1), db));
    expect(error).toMatchObject({ code: 'SQLITE_RANGE', message: raw.sqlite3_errmsg(db), provider: name });
  });

  it('never says "not an error", or borrows the details of another code', () => {
    const db = open();
    const expected = { code: 'SQLITE_BUSY', message: 'database is locked' };
    expect(thrownBy(() => check(raw.SQLITE_BUSY, db))).toMatchObject(expected);
    raw.sqlite3_exec(db, 'select * from missing');
    expect(thrownBy(() => check(raw.SQLITE_BUSY, db))).toMatchObject(expected);
  });

  it.runIf(encrypts)('does not borrow a stale message that has the same code', () => {
    const db = open(tempFile());
    expect(raw.sqlite3_exec(db, 'selec 1').rc).toBe(raw.SQLITE_ERROR);
    const error = thrownBy(() => check(raw.sqlite3_key(db, ''), db));
    expect(error.message).toBe(engine.sqlite3_errstr(error.errcode));
    expect([error.reason, error.offset]).toEqual([undefined, undefined]);
  });

  it("keeps a failure's details while another statement's earlier binds take effect", () => {
    const db = open();
    const stmt = statement(db, 'select ?');
    raw.sqlite3_bind_text(stmt, 1, 'pending');
    raw.sqlite3_exec(db, 'select * from missing');
    expect(raw.sqlite3_expanded_sql(stmt)).toBe(`select 'pending'`);
    expect([raw.sqlite3_errcode(db), raw.sqlite3_errmsg(db)]).toEqual([raw.SQLITE_ERROR, 'no such table: missing']);
  });
});
