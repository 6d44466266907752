import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { eachProvider, exec, one, rowOf, statement, targets, thrownBy, track } from '../../support/index.mjs';

const { sqlite3_value_dup, sqlite3_value_free, sqlite3_value_text, sqlite3_value_type } = raw;
const { SQLITE_BLOB, SQLITE_FLOAT, SQLITE_INTEGER, SQLITE_NULL, SQLITE_TEXT, SQLITE_UTF8 } = raw;

/** What `read` makes of the arguments of a function, given as SQL. */
function withArguments(db, sql, read, values) {
  let answer;
  raw.sqlite3_create_function(db, 'peek', -1, SQLITE_UTF8, (_, args) => void (answer = read(...args)));
  one(db, `select peek(${sql})`, values);
  return answer;
}

const bytesOf = (text) => new TextEncoder().encode(text);
const LONG = 'é😀x'.repeat(3000);
const READERS = ['type', 'int', 'int64', 'double', 'text', 'blob', 'bytes'];
const SAMPLES = [
  ...['null', '0', '-7', '2147483648', '9007199254740993', '-9223372036854775808', '1.5', '-2.9', '1e300', '9e999'],
  ...[`''`, `'12abc'`, `' 3.5'`, `'é'`, `'测试😀'`, `'a' || char(0) || 'b'`, `'${LONG}'`],
  ...[`x''`, `x'3432'`, `x'000000'`],
];

eachProvider('a value', ({ open, engine }) => {
  it.each(READERS)('gives through sqlite3_value_%s what the column call gives', (reader) => {
    const db = open();
    for (const sql of SAMPLES) {
      const stmt = rowOf(db, `select ${sql}`);
      const expected = raw[`sqlite3_column_${reader}`](stmt, 0);
      raw.sqlite3_finalize(stmt);
      expect(withArguments(db, sql, raw[`sqlite3_value_${reader}`]), sql.slice(0, 30)).toEqual(expected);
    }
  });

  it('is exact', () => {
    const db = open();
    const types = withArguments(db, `1, 1.0, '', x'', null`, (...args) => args.map(sqlite3_value_type));
    expect(types).toEqual([SQLITE_INTEGER, SQLITE_FLOAT, SQLITE_TEXT, SQLITE_BLOB, SQLITE_NULL]);
    expect(withArguments(db, '9007199254740993', raw.sqlite3_value_int64)).toBe(9007199254740993n);
    expect(withArguments(db, '4294967295', raw.sqlite3_value_int)).toBe(-1);
    expect(withArguments(db, '?', sqlite3_value_text, ['bar\0baz'])).toBe('bar\0baz');
    expect(withArguments(db, `x''`, raw.sqlite3_value_blob)).toEqual(new Uint8Array(0));
    expect(withArguments(db, 'zeroblob(3)', raw.sqlite3_value_blob)).toEqual(new Uint8Array(3));
    expect(withArguments(db, 'null', (x) => [sqlite3_value_text(x), raw.sqlite3_value_blob(x)])).toEqual([null, null]);
  });

  it('reads invalid UTF-8 as U+FFFD, and as its own bytes', () => {
    const read = (x) => [sqlite3_value_text(x), [...raw.sqlite3_value_blob(x)]];
    expect(withArguments(open(), `cast(x'4A6F73E9' as text)`, read)).toEqual(['Jos\ufffd', [0x4a, 0x6f, 0x73, 0xe9]]);
  });

  it('is one of many texts that together outgrow the shared memory', () => {
    const texts = Array.from({ length: 90 }, (_, i) => ['a', 'é', '测'][i % 3].repeat(300 + i));
    const read = (...args) => args.map(sqlite3_value_text);
    expect(withArguments(open(), texts.map(() => '?').join(), read, texts)).toEqual(texts);
  });

  it('reads the same in a UTF-16 database', () => {
    const db = exec(open(), `pragma encoding = 'utf-16be'; create table t(a); insert into t values ('é😀')`);
    const read = (reader) => withArguments(db, '(select a from t)', raw[`sqlite3_value_${reader}`]);
    expect([read('text'), read('bytes'), read('blob')]).toEqual(['é😀', 6, bytesOf('é😀')]);
    if (!engine.has('sqlite3_value_encoding')) return;
    expect(read('encoding')).toBe(raw.SQLITE_UTF16BE);
    expect(withArguments(open(), `'a'`, raw.sqlite3_value_encoding)).toBe(SQLITE_UTF8);
  });

  it('becomes a number through sqlite3_value_numeric_type, if it looks like one', () => {
    const convert = (x) => [raw.sqlite3_value_numeric_type(x), sqlite3_value_type(x), raw.sqlite3_value_double(x)];
    expect(withArguments(open(), `'12', '1.5', '1x'`, (...args) => args.map(convert))).toEqual([
      [SQLITE_INTEGER, SQLITE_INTEGER, 12],
      [SQLITE_FLOAT, SQLITE_FLOAT, 1.5],
      [SQLITE_TEXT, SQLITE_TEXT, 1],
    ]);
  });

  it.runIf(engine.has('sqlite3_value_frombind'))('knows whether it was bound', () => {
    expect(withArguments(open(), '?, 1', (...args) => args.map(raw.sqlite3_value_frombind), [1])).toEqual([1, 0]);
  });

  it('must be a Value', () => {
    for (const wrong of [null, 1, {}, open()]) expect(() => raw.sqlite3_value_int(wrong)).toThrow(TypeError);
  });
});

eachProvider('a copy of a value', ({ open, engine }) => {
  it('outlives its callback and its connection, until it is freed', () => {
    const db = open();
    const copy = withArguments(db, `'kept'`, sqlite3_value_dup);
    raw.sqlite3_close(db);
    expect([sqlite3_value_type(copy), sqlite3_value_text(copy), raw.liveHandles()]).toEqual([SQLITE_TEXT, 'kept', 1]);
    sqlite3_value_free(copy);
    sqlite3_value_free(copy);
    expect(raw.liveHandles()).toBe(0);
    expect(thrownBy(() => sqlite3_value_text(copy))).toMatchObject({
      code: 'SQLITE_MISUSE',
      message: expect.stringMatching(/freed/),
    });
  });

  it('is the only kind that can be freed, and null is none', () => {
    expect(thrownBy(() => withArguments(open(), '1', sqlite3_value_free)).code).toBe('SQLITE_MISUSE');
    expect([sqlite3_value_dup(null), sqlite3_value_free(null)]).toEqual([null, undefined]);
  });

  describe.runIf(targets.length > 1)('of another engine', () => {
    it('is neither bound nor made a result', () => {
      const other = targets.find((target) => target.engine !== engine).open();
      const foreign = track(withArguments(other, '1', sqlite3_value_dup));
      const db = open();
      raw.sqlite3_create_function(db, 'f', 0, SQLITE_UTF8, (ctx) => raw.sqlite3_result_value(ctx, foreign));
      expect(() => raw.sqlite3_bind_value(statement(db, 'select ?'), 1, foreign)).toThrow(/two engines/);
      expect(() => one(db, 'select f()')).toThrow(/two engines/);
    });
  });
});

eachProvider('the value of a column', ({ open }) => {
  it('is bound to another statement with its type', () => {
    const db = open();
    const source = rowOf(db, `select 9007199254740993, 1.0, 'é', x'01', null`);
    const target = statement(db, 'select quote(?), quote(?), quote(?), quote(?), quote(?)');
    for (let i = 0; i < 5; i++) raw.check(raw.sqlite3_bind_value(target, i + 1, raw.sqlite3_column_value(source, i)));
    expect(raw.sqlite3_bind_value(target, 6, raw.sqlite3_column_value(source, 0))).toBe(raw.SQLITE_RANGE);
    raw.sqlite3_finalize(source);
    expect(raw.queryRow(target, undefined, { as: 'array' }).join()).toBe(`9007199254740993,1.0,'é',X'01',NULL`);
  });

  it.each(['step', 'reset', 'finalize'])('ends at sqlite3_%s, unlike its copy', (call) => {
    const stmt = rowOf(open(), `values ('one'), ('two')`);
    const value = raw.sqlite3_column_value(stmt, 0);
    const copy = track(sqlite3_value_dup(value));
    expect(sqlite3_value_text(value)).toBe('one');
    raw[`sqlite3_${call}`](stmt);
    expect(thrownBy(() => sqlite3_value_text(value)).code).toBe('SQLITE_MISUSE');
    expect(sqlite3_value_text(copy)).toBe('one');
  });

  it('is NULL out of range', () => {
    const stmt = rowOf(open(), 'select 1');
    for (const index of [-1, 1]) expect(sqlite3_value_type(raw.sqlite3_column_value(stmt, index))).toBe(SQLITE_NULL);
  });

  it('takes its column along when it is converted', () => {
    const stmt = rowOf(open(), `select '12'`);
    raw.sqlite3_value_numeric_type(raw.sqlite3_column_value(stmt, 0));
    expect(raw.sqlite3_column_type(stmt, 0)).toBe(SQLITE_INTEGER);
  });
});
