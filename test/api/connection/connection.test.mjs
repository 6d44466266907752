import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import {
  all,
  eachProvider,
  exec,
  one,
  rowOf,
  statement,
  tempDir,
  tempFile,
  thrownBy,
  track,
} from '../../support/index.mjs';

const { SQLITE_OK, SQLITE_OPEN_CREATE, SQLITE_OPEN_READONLY, SQLITE_OPEN_READWRITE } = raw;
const CREATE = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;

eachProvider('opening', ({ engine, open }) => {
  it.each(['plain.db', '测试 é.db', "it's 100% #1.db"])('keeps data in the file %s', (name) => {
    const path = tempFile(name);
    raw.sqlite3_close(exec(open(path, CREATE), `create table t(a); insert into t values ('é😀')`));
    expect(readdirSync(dirname(path)).map((file) => file.normalize())).toEqual([name]);
    expect(one(open(path, SQLITE_OPEN_READONLY), 'select a from t')).toBe('é😀');
  });

  it.each([':memory:', ''])('gives each connection to %j its own database', (name) => {
    exec(open(name), 'create table t(a)');
    expect(one(open(name), 'select count(*) from sqlite_master')).toBe(0);
  });

  it('reads the parameters of a URI', () => {
    const path = tempFile('a b.db');
    exec(open(path), 'create table t(a)');
    const db = open(`${pathToFileURL(path)}?mode=ro`);
    expect(raw.sqlite3_exec(db, 'insert into t values (1)').rc).toBe(raw.SQLITE_READONLY);
  });

  it('returns CANTOPEN for a missing folder, with a connection that has the message', () => {
    const { rc, db } = engine.sqlite3_open_v2(join(tempDir(), 'missing', 'a.db'), CREATE);
    expect(rc).toBe(raw.SQLITE_CANTOPEN);
    expect(raw.sqlite3_errmsg(db)).toBe('unable to open database file');
    expect(raw.sqlite3_close(db)).toBe(SQLITE_OK);
    expect(raw.liveHandles()).toBe(0);
  });

  it('survives the use of a connection that failed to open', () => {
    const db = track(engine.sqlite3_open_v2(tempFile(), SQLITE_OPEN_READONLY).db);
    expect(thrownBy(() => raw.prepare(db, 'select 1')).errcode).toBe(raw.SQLITE_MISUSE);
  });

  it('creates no file without CREATE', () => {
    const path = tempFile();
    expect(thrownBy(() => open(path, SQLITE_OPEN_READWRITE)).errcode).toBe(raw.SQLITE_CANTOPEN);
    expect(existsSync(path)).toBe(false);
  });

  it('reports a file that is no database at the first read', () => {
    const path = tempFile();
    writeFileSync(path, 'name,age\n'.repeat(500));
    expect(raw.sqlite3_exec(open(path), 'select * from sqlite_master').rc).toBe(raw.SQLITE_NOTADB);
  });

  it.each([0, SQLITE_OPEN_CREATE, SQLITE_OPEN_READONLY | SQLITE_OPEN_CREATE, SQLITE_OPEN_READONLY | CREATE])(
    'refuses the undefined flags %i',
    (flags) => {
      const error = thrownBy(() => open(':memory:', flags));
      expect(error instanceof RangeError || error.errcode === raw.SQLITE_MISUSE).toBe(true);
    },
  );

  it('names a VFS that does not exist', () => {
    expect(() => raw.check(engine.sqlite3_open_v2(':memory:', CREATE, 'nowhere'))).toThrow('no such vfs: nowhere');
  });

  it('throws for arguments of the wrong type, and for a NUL in a name', () => {
    expect(() => engine.sqlite3_open_v2(42, CREATE)).toThrow(TypeError);
    expect(() => engine.sqlite3_open_v2(':memory:')).toThrow(TypeError);
    expect(() => engine.sqlite3_open_v2(':memory:', 'rw')).toThrow(TypeError);
    const path = tempFile();
    expect(() => engine.sqlite3_open_v2(`${path}\0.bak`, CREATE)).toThrow(/NUL/);
    expect(() => engine.sqlite3_open_v2(path, CREATE, 'unix\0')).toThrow(/NUL/);
    expect(existsSync(path)).toBe(false);
  });
});

eachProvider('sqlite3_exec', ({ open, since }) => {
  const script = ['create table t(a);', '-- note', `insert into t values ('é');`, 'insert into t values (2);', ''];

  it.for([
    ['LF', script.join('\n')],
    ['CRLF', script.join('\r\n')],
    ['no last semicolon', script.join('\n').slice(0, -2)],
    ['a byte-order mark', `\ufeff${script.join('\n')}`],
  ])('runs a script saved with %s', ([, sql], { skip }) => {
    skip(sql.startsWith('\ufeff') && !since('3.35'), 'old engines reject the mark');
    const db = open();
    expect(raw.sqlite3_exec(db, sql)).toEqual({ rc: SQLITE_OK, errmsg: null });
    expect(all(db, 'select a from t')).toEqual([['é'], [2]]);
  });

  it('stops at the first failure and reports it', () => {
    const db = exec(open(), 'create table t(a unique)');
    const result = raw.sqlite3_exec(db, 'insert into t values (1); insert into t values (1); insert into t values (3)');
    expect(result).toEqual({ rc: raw.SQLITE_CONSTRAINT, errmsg: 'UNIQUE constraint failed: t.a' });
    expect(raw.sqlite3_extended_errcode(db)).toBe(raw.SQLITE_CONSTRAINT_UNIQUE);
    expect(all(db, 'select a from t')).toEqual([[1]]);
  });

  it('gives the callback each row as text, with its names', () => {
    const calls = [];
    raw.sqlite3_exec(open(), `select 1 a, null b union all select 2.5, 'é'; select 3 c`, (...args) => {
      calls.push(args);
      return 0;
    });
    expect(calls.map(([values]) => values)).toEqual([['1', null], ['2.5', 'é'], ['3']]);
    expect(calls.map(([, names]) => names)).toEqual([['a', 'b'], ['a', 'b'], ['c']]);
  });

  it('aborts when the callback returns non-zero', () => {
    const db = open();
    expect(raw.sqlite3_exec(db, 'select 1; create table t(a)', () => 1).rc).toBe(raw.SQLITE_ABORT);
    expect(one(db, 'select count(*) from sqlite_master')).toBe(0);
  });

  it('stops and rethrows what the callback throws', () => {
    const db = open();
    const error = new Error('mine');
    const callback = () => {
      throw error;
    };
    expect(thrownBy(() => raw.sqlite3_exec(db, 'select 1; create table t(a)', callback))).toBe(error);
    expect(one(db, 'select count(*) from sqlite_master')).toBe(0);
    expect(raw.sqlite3_close(db)).toBe(SQLITE_OK);
  });

  it('lets the callback run another statement', () => {
    const db = open();
    const seen = [];
    raw.sqlite3_exec(db, 'select 1 union all select 2', ([value]) => {
      seen.push(one(db, `select ? || '!'`, [value]));
      return 0;
    });
    expect(seen).toEqual(['1!', '2!']);
  });

  it.each(['sqlite3_close', 'sqlite3_close_v2'])('refuses %s from the callback', (close) => {
    const db = open();
    expect(thrownBy(() => raw.sqlite3_exec(db, 'select 1', () => raw[close](db))).errcode).toBe(raw.SQLITE_MISUSE);
    expect(one(db, 'select 2')).toBe(2);
  });

  it('runs nothing of a script that holds a NUL', () => {
    const db = open();
    expect(() => raw.sqlite3_exec(db, 'create table t(a);\0create table u(a)')).toThrow(/NUL/);
    expect(one(db, 'select count(*) from sqlite_master')).toBe(0);
  });

  it('throws for arguments of the wrong type', () => {
    const db = open();
    expect(() => raw.sqlite3_exec(db, Buffer.from('select 1'))).toThrow(TypeError);
    expect(() => raw.sqlite3_exec(db, 'select 1', 'callback')).toThrow(TypeError);
    for (const wrong of [null, undefined, 1, {}, statement(db, 'select 1')]) {
      expect(() => raw.sqlite3_exec(wrong, 'select 1')).toThrow(TypeError);
    }
  });
});

eachProvider('a connection', ({ open }) => {
  it('counts changes', () => {
    const db = exec(open(), 'create table t(a); insert into t values (1), (2), (3); delete from t where a > 1');
    expect(raw.sqlite3_changes(db)).toBe(2);
    expect(raw.sqlite3_total_changes(db)).toBe(5);
  });

  it('gives the last rowid exactly', () => {
    const db = exec(open(), 'create table t(a)');
    expect(raw.sqlite3_last_insert_rowid(db)).toBe(0n);
    exec(db, 'insert into t(rowid) values (9007199254740993)');
    expect(raw.sqlite3_last_insert_rowid(db)).toBe(9007199254740993n);
  });

  it('tells whether a transaction is open', () => {
    const db = open();
    expect(raw.sqlite3_get_autocommit(db)).toBe(1);
    expect(raw.sqlite3_get_autocommit(exec(db, 'begin'))).toBe(0);
    expect(raw.sqlite3_get_autocommit(exec(db, 'rollback'))).toBe(1);
  });

  it('returns BUSY after its timeout, and goes on once the lock is gone', () => {
    const path = tempFile();
    const writer = exec(open(path), 'create table t(a); begin exclusive');
    const db = open(path);
    expect(raw.sqlite3_busy_timeout(db, 5)).toBe(SQLITE_OK);
    expect(raw.sqlite3_exec(db, 'insert into t values (1)').rc).toBe(raw.SQLITE_BUSY);
    exec(writer, 'commit');
    expect(raw.sqlite3_exec(db, 'insert into t values (1)').rc).toBe(SQLITE_OK);
    expect(one(db, 'pragma busy_timeout')).toBe(5);
  });

  it('sets a limit, returns the old one and enforces the new', () => {
    const db = open();
    const before = raw.sqlite3_limit(db, raw.SQLITE_LIMIT_COLUMN, -1);
    expect(raw.sqlite3_limit(db, raw.SQLITE_LIMIT_COLUMN, 8)).toBe(before);
    expect(raw.sqlite3_limit(db, raw.SQLITE_LIMIT_COLUMN, -1)).toBe(8);
    expect(() => raw.prepare(db, 'select 1, 2, 3, 4, 5, 6, 7, 8, 9')).toThrow('too many columns');
  });

  it('returns primary codes until extended ones are switched on', () => {
    const db = exec(open(), 'create table t(a not null)');
    const stmt = statement(db, 'insert into t values (null)');
    expect(raw.sqlite3_step(stmt)).toBe(raw.SQLITE_CONSTRAINT);
    raw.sqlite3_reset(stmt);
    raw.sqlite3_extended_result_codes(db, 1);
    expect(raw.sqlite3_step(stmt)).toBe(raw.SQLITE_CONSTRAINT_NOTNULL);
  });

  it('keeps its rows apart from those of another connection', () => {
    const rows = ['first', 'second'].map((word) => rowOf(open(), `select '${word}'`));
    expect(rows.map((stmt) => raw.sqlite3_column_text(stmt, 0))).toEqual(['first', 'second']);
  });
});
