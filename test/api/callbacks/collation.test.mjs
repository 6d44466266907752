import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { all, eachProvider, exec, one, rowOf, statement, thrownBy } from '../../support/index.mjs';

const { check, sqlite3_collation_needed, sqlite3_create_collation, SQLITE_OK, SQLITE_UTF8 } = raw;

const WORDS = `create table t(a); insert into t values ('ccc'), ('é'), (''), ('😀😀'), ('bb')`;
const SORTED = ['', 'é', 'bb', 'ccc', '😀😀'];
const byLength = (a, b) => a.length - b.length;
const define = (db, name, compare) => check(sqlite3_create_collation(db, name, SQLITE_UTF8, compare), db);
const sorted = (db) => all(db, 'select a from t order by a collate c').flat();

eachProvider('a collation', ({ open }) => {
  it.each(['sqlite3_create_collation', 'sqlite3_create_collation_v2'])('from %s sorts and compares', (create) => {
    const db = exec(open(), WORDS);
    expect(raw[create](db, 'c', SQLITE_UTF8, byLength)).toBe(SQLITE_OK);
    expect(sorted(db)).toEqual(SORTED);
    expect(all(db, `select a from t where a = 'xx' collate c`)).toEqual([['bb']]);
  });

  it.each(['utf-8', 'utf-16le', 'utf-16be'])('gets whole strings in a %s database', (encoding) => {
    const db = exec(open(), `pragma encoding = '${encoding}'`);
    const seen = [];
    define(db, 'c', (...texts) => seen.push(...texts));
    const texts = ['a\0é', '😀'.repeat(20_000)];
    expect(one(db, 'select ? > ? collate c', texts)).toBe(1);
    expect(seen).toEqual(texts);
  });

  it.each([0.001, 2 ** 32, Infinity])('counts by the sign of a result as large as %s', (scale) => {
    const db = exec(open(), WORDS);
    define(db, 'c', (a, b) => (a.length > b.length ? scale : -scale));
    expect(sorted(db)).toEqual(SORTED);
  });

  it('may not return NaN', () => {
    const db = exec(open(), WORDS);
    define(db, 'c', () => NaN);
    expect(() => sorted(db)).toThrow(RangeError);
  });

  it('keeps a unique index', () => {
    const db = exec(open(), WORDS);
    define(db, 'c', byLength);
    exec(db, 'create unique index i on t(a collate c)');
    expect(raw.sqlite3_exec(db, `insert into t values ('xx')`).rc).toBe(raw.SQLITE_CONSTRAINT);
    expect(one(db, 'pragma integrity_check')).toBe('ok');
  });

  it('is replaced and deleted, but not while a statement is running', () => {
    const db = exec(open(), WORDS);
    define(db, 'c', byLength);
    const stmt = rowOf(db, 'select a from t order by a collate c');
    expect(thrownBy(() => define(db, 'c', () => 0)).code).toBe('SQLITE_BUSY');
    expect(sorted(db)).toEqual(SORTED);
    raw.sqlite3_reset(stmt);
    define(db, 'c', (a, b) => byLength(b, a));
    expect(raw.queryRow(stmt).a).toBe('😀😀');
    define(db, 'c', null);
    expect(() => raw.queryRow(stmt)).toThrow(/no such collation sequence: c/);
  });

  it('is refused with a bad definition', () => {
    const db = open();
    expect(() => sqlite3_create_collation(db, 'c', raw.SQLITE_UTF16, byLength)).toThrow(RangeError);
    expect(() => define(db, 'c\0', byLength)).toThrow(RangeError);
    expect(() => define(db, 'c', {})).toThrow(TypeError);
  });

  it('is not asked again in a statement after it has thrown, and works in the next', () => {
    const db = exec(open(), WORDS);
    let calls = 0;
    define(db, 'c', (a, b) => (calls++ === 0 ? JSON.parse('{') : byLength(a, b)));
    expect(() => sorted(db)).toThrow(SyntaxError);
    expect([calls, sorted(db)]).toEqual([1, SORTED]);
  });

  it('runs on the calling thread when a sort may use others', () => {
    const db = exec(open(), 'pragma cache_size = 10; pragma temp_store = file');
    const rows = `with n(i) as (select 1 union all select i + 1 from n limit 1500)
      select i || hex(zeroblob(1000)) || 'x' as a, i from n`;
    define(db, 'c', (a, b) => byLength(b, a));
    const sort = `select i from (${rows}) order by a collate c, i`;
    expect(one(exec(db, 'pragma threads = 4'), sort)).toBe(1000);
    expect(one(exec(db, `pragma threads = 4; create table t as ${sort}`), 'select i from t')).toBe(1000);
  });
});

eachProvider('sqlite3_collation_needed', ({ open }) => {
  it('supplies a collation on first use, until it is cleared', () => {
    const db = exec(open(), WORDS);
    const asked = [];
    const supply = (given, encoding, name) => {
      asked.push([given === db, encoding, name]);
      define(db, name.toUpperCase(), byLength);
    };
    expect(sqlite3_collation_needed(db, supply)).toBe(SQLITE_OK);
    expect([sorted(db), sorted(db)]).toEqual([SORTED, SORTED]);
    sqlite3_collation_needed(db, null);
    expect(() => statement(db, `select 'a' < 'b' collate d`)).toThrow(/no such collation sequence: d/);
    expect(asked).toEqual([[true, SQLITE_UTF8, 'c']]);
  });

  it('leaves the statement to fail if it supplies none', () => {
    const db = exec(open(), WORDS);
    sqlite3_collation_needed(db, () => {});
    expect(() => sorted(db)).toThrow(/no such collation sequence: c/);
  });

  it.each([byLength, null])('may not replace or delete one that the statement already uses', (compare) => {
    const db = exec(open(), `pragma encoding = 'utf-16'; ${WORDS}`);
    define(db, 'c', byLength);
    sqlite3_collation_needed(db, (_, __, name) => {
      if (name !== 'd') return;
      define(db, 'd', byLength);
      define(db, 'c', compare);
    });
    expect(() => all(db, `select a = 'x' collate c, a = 'x' collate d from t`)).toThrow(/only the collation/);
    expect(sorted(db)).toEqual(SORTED);
  });
});
