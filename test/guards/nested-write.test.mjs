import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, rowOf, statement, thrownBy, track } from '../support/index.mjs';
import { countingModule, withModule } from '../support/modules.mjs';
import { expectMisuse } from '../support/needs.mjs';
import { canPatch, patchedEngine } from '../support/patched-engine.mjs';

const SCHEMA = `
  create table t(id integer primary key autoincrement, a, b); create index i on t(a); insert into t(a) values (1), (2);
  create table log(id integer primary key autoincrement, a unique);
  create table relay(a); create trigger r after insert on relay begin update t set a = a + 1; end;
  attach ':memory:' as aux; create table aux.twin(a)`;

const RUNNERS = [
  ['sqlite3_exec', exec],
  ['sqlite3_step', (db, sql) => raw.check(raw.sqlite3_step(statement(db, sql)), db)],
  ['execute', (db, sql) => raw.execute(statement(db, sql))],
  ['executeMany', (db, sql) => raw.executeMany(statement(db, sql), [[]])],
];

eachProvider('a write from a function', ({ open, since }) => {
  /** A connection where `f()`, the aggregate `g()` and the table `m` all call `act(db)`. */
  function calling(act) {
    const db = exec(open(), SCHEMA);
    const callback = () => void act(db);
    raw.sqlite3_create_function(db, 'f', -1, raw.SQLITE_UTF8 | raw.SQLITE_DETERMINISTIC, callback);
    raw.sqlite3_create_function(db, 'g', -1, raw.SQLITE_UTF8, null, callback, () => {});
    return withModule(db, { xColumn: callback });
  }

  it.each(['xFilter', 'xNext', 'xEof'])("is refused from a cursor's %s too", (name) => {
    const db = exec(open(), SCHEMA);
    const method = countingModule()[name];
    withModule(db, { [name]: (cursor) => (exec(db, 'update t set a = a + 100'), method(cursor)) });
    expectMisuse(() => exec(db, 'update t set a = (select max(m.a) from m where m.a is not t.a)'));
    expect([all(db, 'select a from t').flat(), one(db, 'pragma integrity_check')]).toEqual([[1, 2], 'ok']);
  });

  describe.each(RUNNERS)('through %s', (_, run) => {
    it.each([
      ['update t set b = f(a)', 'update t set a = a + 100'],
      ['update t set a = f(a)', '/* all */ delete from t'],
      ['update t set b = f(a)', 'insert into relay values (1)'],
      ['update t set b = (select g(name || a) from sqlite_master)', 'update t set a = a + 100'],
      ['update t set b = (select m.a from m where m.a is not t.a)', 'update t set a = a + 100'],
      ['create index j on t(f(a))', 'update t set a = a + 100'],
    ])('is refused when "%s" leads to "%s"', (outer, inner) => {
      const db = calling((db) => run(db, inner));
      const error = thrownBy(() => run(db, outer));
      expect([error.code, error.message]).toEqual(['SQLITE_MISUSE', expect.stringMatching(/own statement is writing/)]);
      expect([one(db, 'pragma integrity_check'), all(db, 'select a from t').flat()]).toEqual(['ok', [1, 2]]);
    });

    it.each([
      ['insert into t(a) values (f())', 'insert into log(a) values (1)', 'log'],
      ['insert into t(a) values (f())', 'insert into twin values (1)', 'twin'],
      ['insert into t(a) values (f())', 'create table made as select 1', 'made'],
      ['insert into log(a) values (f())', 'delete from t where a = 1', 't'],
      ['select f()', 'delete from t where a = 1', 't'],
    ])('runs when "%s" leads to "%s"', (outer, inner, table) => {
      const db = calling((db) => run(db, inner));
      run(db, outer);
      expect([one(db, 'pragma integrity_check'), one(db, `select count(*) from ${table}`)]).toEqual(['ok', 1]);
    });
  });

  it.runIf(since('3.35'))('runs beside a write that stands on a row of RETURNING', () => {
    const db = calling((db) => exec(db, 'update t set b = 1'));
    rowOf(db, 'insert into t(a) values (3) returning a');
    one(db, 'select f()');
    expect(one(db, 'select sum(b) from t')).toBe(3);
  });

  it('is refused through a blob of the table that is being written, and not of another', () => {
    const written = [];
    const db = calling(() => written.push(raw.sqlite3_blob_write(blob, Uint8Array.of(7), 0)));
    exec(db, "update t set b = x'00'");
    const blob = track(raw.sqlite3_blob_open(db, 'main', 't', 'b', 2, 1).blob);
    expectMisuse(() => exec(db, 'update t set a = f(a) where id = 1'), /own statement is writing/);
    exec(db, 'select f()');
    expect(written).toHaveLength(1);
  });

  it('is checked and authorized even while the check of another is compiling a virtual table', () => {
    const db = exec(open(), SCHEMA);
    const outcomes = new Set();
    raw.sqlite3_create_function(db, 'f', 0, raw.SQLITE_UTF8, () => void exec(db, 'insert into log(a) values (1)'));
    withModule(db, { xBestIndex: () => void outcomes.add(raw.sqlite3_exec(db, 'select * from relay').rc) });
    raw.sqlite3_set_authorizer(db, (_, table) => (table === 'relay' ? raw.SQLITE_DENY : raw.SQLITE_OK));
    exec(db, 'insert into twin select f() from m limit 1');
    expect([...outcomes]).toEqual([raw.SQLITE_AUTH]);
  });

  it('fails the write whose transaction it has rolled back, though the function goes on', () => {
    const db = calling((db) => raw.sqlite3_exec(db, 'insert or rollback into t(id) values (1)'));
    expect(thrownBy(() => exec(db, 'insert into log(a) values (f())')).code).toBe('SQLITE_ABORT_ROLLBACK');
    expect([one(db, 'pragma integrity_check'), one(db, 'select count(*) from log')]).toEqual(['ok', 0]);
  });

  it('runs after empty statements, and through a blob whose table has a trigger', () => {
    const db = calling(() => {
      exec(db, ';; insert into twin values (1)');
      raw.check(raw.sqlite3_blob_write(blob, Uint8Array.of(7), 0));
    });
    exec(db, "update t set b = x'00'; create trigger u after update on t begin insert into log(a) values (9); end");
    const blob = track(raw.sqlite3_blob_open(db, 'main', 't', 'b', 2, 1).blob);
    exec(db, 'select 1;; insert into log(a) values (f())');
    expect([one(db, 'select hex(b) from t where id = 2'), one(db, 'select count(*) from twin')]).toEqual(['07', 1]);
  });
});

eachProvider("the guard's reading of EXPLAIN", ({ engine, open }) => {
  const writeOtherTable = (db) => {
    raw.sqlite3_create_function(db, 'f', 0, raw.SQLITE_UTF8, () => void exec(db, 'insert into other values (1)'));
    return one(exec(db, 'create table t(a); create table other(a); insert into t values (f())'), 'select a from other');
  };

  it("understands this engine's opcodes", () => {
    expect(writeOtherTable(open())).toBe(1);
  });

  it.runIf(canPatch).each(['OpenWrite', 'OpenRead', 'Clear', 'SetCookie'])(
    'refuses every write if %s is renamed',
    (opcode) => {
      const patched = patchedEngine(engine, `\0${opcode}\0`, `\0${opcode.toUpperCase()}\0`);
      expectMisuse(() => writeOtherTable(patched.open()), /does not show which tables/);
    },
  );
});
