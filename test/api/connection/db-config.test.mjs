import { existsSync, renameSync, statSync } from 'node:fs';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { eachProvider, exec, one, rowOf, tempFile } from '../../support/index.mjs';
import { itWith } from '../../support/needs.mjs';

const FILL = 'create table t(a); insert into t values (1)';

eachProvider('sqlite3_db_config', ({ engine, open, since }) => {
  it('sets and reads a switch', () => {
    const db = exec(open(), 'create table p(id primary key); create table c(id references p)');
    const foreignKeys = (value) => raw.sqlite3_db_config(db, raw.SQLITE_DBCONFIG_ENABLE_FKEY, value);
    expect([0, -1, 1, -1].map(foreignKeys)).toEqual([0, 0, 1, 1].map((value) => ({ rc: 0, value })));
    expect(raw.sqlite3_exec(db, 'insert into c values (1)').rc).toBe(raw.SQLITE_CONSTRAINT);
  });

  it('returns ERROR for a switch that is newer than the engine', () => {
    const { rc } = raw.sqlite3_db_config(open(), raw.SQLITE_DBCONFIG_ENABLE_COMMENTS, 1);
    expect(rc).toBe(since('3.49') ? raw.SQLITE_OK : raw.SQLITE_ERROR);
  });

  it('renames the main schema, and keeps the name alive', () => {
    const db = exec(open(), FILL);
    for (const name of ['first', 'é'.repeat(40)]) {
      expect(raw.sqlite3_db_config(db, raw.SQLITE_DBCONFIG_MAINDBNAME, name)).toBe(raw.SQLITE_OK);
      expect(one(db, `select a from ${name}.t`)).toBe(1);
    }
  });

  it.skipIf(engine.sqlite3_compileoption_used('OMIT_LOOKASIDE'))('sizes the lookaside, unless that is in use', () => {
    const db = open();
    expect(raw.sqlite3_db_config(db, raw.SQLITE_DBCONFIG_LOOKASIDE, 128, 3)).toBe(raw.SQLITE_OK);
    rowOf(db, 'select 1, 2, 3');
    expect(raw.sqlite3_db_status(db, raw.SQLITE_DBSTATUS_LOOKASIDE_USED, 0).highwater).toBe(3);
    expect(raw.sqlite3_db_config(db, raw.SQLITE_DBCONFIG_LOOKASIDE, 128, 9)).toBe(raw.SQLITE_BUSY);
  });

  it('throws for an unknown option, and for an argument of the wrong type', () => {
    expect(() => raw.sqlite3_db_config(open(), 1, 1)).toThrow(RangeError);
    expect(() => raw.sqlite3_db_config(open(), raw.SQLITE_DBCONFIG_MAINDBNAME, 1)).toThrow(TypeError);
    expect(() => raw.sqlite3_db_config(open(), raw.SQLITE_DBCONFIG_ENABLE_FKEY)).toThrow(TypeError);
  });
});

eachProvider("a connection's counters", (target) => {
  for (const [name, count] of [
    ['sqlite3_db_status', Number],
    ['sqlite3_db_status64', BigInt],
  ]) {
    itWith(target, name, `are read and reset by ${name}`, () => {
      const db = exec(target.open(tempFile()), 'create table t(a)');
      const written = (reset) => raw[name](db, raw.SQLITE_DBSTATUS_CACHE_WRITE, reset);
      expect([written(1), written(0)]).toEqual([2, 0].map((n) => ({ rc: 0, current: count(n), highwater: count(0) })));
      expect(raw[name](db, 999, 0).rc).toBe(raw.SQLITE_ERROR);
    });
  }
});

eachProvider('sqlite3_file_control', ({ open, since }) => {
  const control = (db, ...args) => raw.check(raw.sqlite3_file_control(db, 'main', ...args)).value;

  it('reads an int: LOCKSTATE', () => {
    const db = exec(open(tempFile()), FILL);
    expect(control(db, raw.SQLITE_FCNTL_LOCKSTATE)).toBe(raw.SQLITE_LOCK_NONE);
    expect(control(exec(db, 'begin exclusive'), raw.SQLITE_FCNTL_LOCKSTATE)).toBe(raw.SQLITE_LOCK_EXCLUSIVE);
  });

  it.skipIf(process.platform === 'win32')('tells that a file has moved', () => {
    const path = tempFile();
    const db = exec(open(path), FILL);
    expect(control(db, raw.SQLITE_FCNTL_HAS_MOVED)).toBe(0);
    renameSync(path, `${path}.old`);
    expect(control(db, raw.SQLITE_FCNTL_HAS_MOVED)).toBe(1);
  });

  it.runIf(since('3.25'))('counts commits: DATA_VERSION', () => {
    const db = exec(open(tempFile()), FILL);
    const before = control(db, raw.SQLITE_FCNTL_DATA_VERSION);
    expect(control(exec(db, 'delete from t'), raw.SQLITE_FCNTL_DATA_VERSION)).toBe(before + 1);
  });

  it('sets and reads an int: PERSIST_WAL', () => {
    const path = tempFile();
    const db = exec(open(path), `pragma journal_mode = wal; ${FILL}`);
    expect([-1, 1, -1].map((value) => control(db, raw.SQLITE_FCNTL_PERSIST_WAL, value))).toEqual([0, 1, 1]);
    raw.sqlite3_close(db);
    expect(existsSync(`${path}-wal`)).toBe(true);
  });

  it('takes a 64-bit integer: SIZE_HINT, in steps of CHUNK_SIZE', () => {
    const path = tempFile();
    const db = exec(open(path), FILL);
    control(db, raw.SQLITE_FCNTL_CHUNK_SIZE, 65536);
    control(db, raw.SQLITE_FCNTL_SIZE_HINT, 70000n);
    expect(statSync(path).size).toBe(131072);
  });

  it('reads text: VFSNAME and TEMPFILENAME', () => {
    const db = open(tempFile());
    expect(control(db, raw.SQLITE_FCNTL_VFSNAME)).toMatch(/unix|win32/);
    expect(control(db, raw.SQLITE_FCNTL_TEMPFILENAME)).toMatch(/etilqs_/);
  });

  it('returns a code for an unknown schema or a file that cannot answer, and throws for a pointer', () => {
    expect(raw.sqlite3_file_control(open(), 'nope', raw.SQLITE_FCNTL_LOCKSTATE).rc).toBe(raw.SQLITE_ERROR);
    expect(raw.sqlite3_file_control(open(), null, raw.SQLITE_FCNTL_VFSNAME)).toEqual({
      rc: raw.SQLITE_NOTFOUND,
      value: null,
    });
    expect(() => control(open(), raw.SQLITE_FCNTL_FILE_POINTER)).toThrow(RangeError);
  });
});
