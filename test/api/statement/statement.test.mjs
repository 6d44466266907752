import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { all, eachProvider, exec, one, rowOf, statement, tempFile, track } from '../../support/index.mjs';

const { sqlite3_column_int, sqlite3_prepare_v2, sqlite3_reset, sqlite3_step, SQLITE_DONE, SQLITE_OK, SQLITE_ROW } = raw;

eachProvider('preparing', ({ engine, open }) => {
  it.each(['', ' ', '-- note', '/* note */', ';'])('gives OK and no statement for %j', (sql) => {
    expect(sqlite3_prepare_v2(open(), sql)).toEqual({ rc: SQLITE_OK, stmt: null, tail: '' });
  });

  it.each([
    ['select 1', ''],
    [`select 'é😀';`, ' select 2'],
    [`select '\ud800';`, `select '\udc00é'`],
    [`select ';' -- ;\n;`, '\r\n-- the end'],
    ['create trigger r after insert on t begin select 1; select 2; end;', 'select 3'],
    [`select '${'é'.repeat(100_000)}';`, ' select 2'],
  ])('returns the rest of the SQL as the tail (%#)', (first, rest) => {
    const { rc, stmt, tail } = sqlite3_prepare_v2(exec(open(), 'create table t(a)'), first + rest);
    track(stmt);
    expect({ rc, tail }).toEqual({ rc: SQLITE_OK, tail: rest });
    expect(raw.sqlite3_sql(stmt)).toBe(first.toWellFormed());
  });

  it('returns the code of a failure, and no statement', () => {
    const db = open();
    expect(sqlite3_prepare_v2(db, 'selec 1')).toMatchObject({ rc: raw.SQLITE_ERROR, stmt: null });
    expect(raw.sqlite3_errmsg(db)).toBe('near "selec": syntax error');
  });

  it('throws for a NUL, and for SQL that is no string', () => {
    const db = open();
    expect(() => sqlite3_prepare_v2(db, 'select 1\0 where 0')).toThrow(/NUL/);
    for (const wrong of [undefined, null, 1, ['select 1']])
      expect(() => sqlite3_prepare_v2(db, wrong)).toThrow(TypeError);
  });

  // Quadratic work on these 8 MB would take far longer than any test may.
  it('walks a script of 200,000 statements by its tail', () => {
    const db = open();
    let rest = Array.from({ length: 200_000 }, (_, i) => `select ${i} /* é, and some padding */;`).join('\n');
    let sum = 0;
    while (rest !== '') {
      const { stmt, tail } = raw.check(sqlite3_prepare_v2(db, rest), db);
      sqlite3_step(stmt);
      sum += sqlite3_column_int(stmt, 0);
      raw.sqlite3_finalize(stmt);
      rest = tail;
    }
    expect(sum).toBe((199_999 * 200_000) / 2);
  });

  it('walks two scripts in turn', () => {
    const db = open();
    const scripts = [`select 'a1'; select 'a2'; select 'a3'`, `select 'b1'; select 'b2'; select 'b3'`];
    const seen = [0, 1, 0, 1, 1, 0].map((which) => {
      const { stmt, tail } = sqlite3_prepare_v2(db, scripts[which]);
      scripts[which] = tail;
      return raw.queryRow(track(stmt), [], { as: 'value' });
    });
    expect(seen).toEqual(['a1', 'b1', 'a2', 'b2', 'b3', 'a3']);
  });

  it.runIf(engine.has('sqlite3_prepare_v3'))('takes flags with sqlite3_prepare_v3', () => {
    const { rc, stmt, tail } = raw.sqlite3_prepare_v3(open(), 'select 7; --', raw.SQLITE_PREPARE_PERSISTENT);
    expect([rc, tail, raw.queryRow(track(stmt), [], { as: 'value' })]).toEqual([SQLITE_OK, ' --', 7]);
  });
});

eachProvider('stepping', ({ engine, open }) => {
  it('gives each row, then DONE, then starts again', () => {
    const stmt = statement(open(), 'select 1 union all select 2');
    const steps = Array.from({ length: 4 }, () => [sqlite3_step(stmt), sqlite3_column_int(stmt, 0)]);
    const again = engine.sqlite3_compileoption_used('OMIT_AUTORESET') ? [raw.SQLITE_MISUSE, 0] : [SQLITE_ROW, 1];
    expect(steps.flat()).toEqual([SQLITE_ROW, 1, SQLITE_ROW, 2, SQLITE_DONE, 0, ...again]);
  });

  it('never reads ahead', () => {
    const db = exec(open(), 'create table t(a); insert into t values (1), (2)');
    const stmt = rowOf(db, 'select a from t');
    exec(db, 'update t set a = 20 where a = 2');
    expect([sqlite3_column_int(stmt, 0), sqlite3_step(stmt), sqlite3_column_int(stmt, 0)]).toEqual([1, SQLITE_ROW, 20]);
  });

  it('keeps the rows of many statements apart', () => {
    const db = open();
    const numbers = Array.from({ length: 3000 }, (_, i) => i);
    const statements = numbers.map((i) => raw.prepare(db, `select ${i}, 'é${i}', ?`));
    statements.forEach((stmt, i) => raw.sqlite3_bind_text(stmt, 1, `bound ${i}`));
    statements.forEach((stmt) => sqlite3_step(stmt));
    const rows = statements.map((stmt) => [0, 1, 2].map((i) => raw.columnValue(stmt, i)));
    statements.forEach((stmt) => raw.sqlite3_finalize(stmt));
    expect(rows).toEqual(numbers.map((i) => [i, `é${i}`, `bound ${i}`]));
  });

  it.each(['sqlite3_reset', 'sqlite3_finalize'])('repeats a failure in %s', (name) => {
    const stmt = statement(exec(open(), 'create table t(a not null)'), 'insert into t values (null)');
    expect(sqlite3_step(stmt)).toBe(raw.SQLITE_CONSTRAINT);
    expect(raw[name](stmt)).toBe(raw.SQLITE_CONSTRAINT);
    expect(raw[name](stmt)).toBe(SQLITE_OK);
  });

  it('can be tried again after BUSY, with the same values', () => {
    const path = tempFile();
    const db = exec(open(path), 'create table t(a)');
    const stmt = statement(db, 'insert into t values (?)');
    const other = exec(open(path), 'begin immediate');
    raw.sqlite3_bind_text(stmt, 1, 'kept');
    expect(sqlite3_step(stmt)).toBe(raw.SQLITE_BUSY);
    exec(other, 'commit');
    expect(sqlite3_step(stmt)).toBe(SQLITE_DONE);
    expect(all(db, 'select a from t')).toEqual([['kept']]);
  });

  it('releases its read lock at a reset', () => {
    const path = tempFile();
    const writer = exec(open(path), 'create table t(a); insert into t values (1), (2)');
    const stmt = rowOf(open(path), 'select a from t');
    expect(raw.sqlite3_exec(writer, 'delete from t').rc).toBe(raw.SQLITE_BUSY);
    sqlite3_reset(stmt);
    expect(raw.sqlite3_exec(writer, 'delete from t').rc).toBe(SQLITE_OK);
    expect(one(writer, 'select count(*) from t')).toBe(0);
  });

  it('follows a change of schema that widens the row', () => {
    const db = exec(open(), 'create table t(a); insert into t values (0)');
    const stmt = statement(db, 'select * from t');
    expect(raw.sqlite3_column_name(stmt, 0)).toBe('a');
    const added = Array.from({ length: 200 }, (_, i) => `${i + 1} c${i + 1}`);
    exec(db, `drop table t; create table t as select 0 z, ${added}`);
    expect(sqlite3_step(stmt)).toBe(SQLITE_ROW);
    expect(raw.sqlite3_column_count(stmt)).toBe(201);
    expect([raw.sqlite3_column_name(stmt, 0), sqlite3_column_int(stmt, 200)]).toEqual(['z', 200]);
  });

  it('shows its SQL with and without the bound values', () => {
    const stmt = statement(open(), 'select ?, :é, ?, ?');
    raw.bindValues(stmt, [1, "it's é", Uint8Array.of(171), null]);
    expect(raw.sqlite3_sql(stmt)).toBe('select ?, :é, ?, ?');
    expect(raw.sqlite3_expanded_sql(stmt)).toBe(`select 1, 'it''s é', x'ab', NULL`);
  });

  it.each(['step', 'reset', 'clear_bindings', 'sql', 'column_count', 'column_int', 'column_text', 'bind_null'])(
    'throws a TypeError from sqlite3_%s for what is no statement',
    (name) => {
      for (const wrong of [undefined, 0, 'select 1', {}, open()]) {
        expect(() => raw[`sqlite3_${name}`](wrong, 1)).toThrow(TypeError);
      }
    },
  );
});
