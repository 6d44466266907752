import { constants } from 'node:buffer';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { all, eachProvider, exec, rowOf, statement } from '../../support/index.mjs';

const { sqlite3_column_blob, sqlite3_column_text, SQLITE_BLOB, SQLITE_FLOAT, SQLITE_INTEGER, SQLITE_TEXT } = raw;

const READS = ['type', 'int', 'int64', 'double', 'text', 'bytes', 'blob'];
const read = (stmt, i) => READS.map((name) => raw[`sqlite3_column_${name}`](stmt, i));
const utf8 = (text) => new TextEncoder().encode(text);
const NULL = [raw.SQLITE_NULL, 0, 0n, 0, null, 0, null];

eachProvider('reading a cell', ({ open, since }) => {
  it.each([
    ['42', SQLITE_INTEGER, 42, 42n, 42, '42'],
    ['4294967297', SQLITE_INTEGER, 1, 4294967297n, 4294967297, '4294967297'],
    ['9007199254740993', SQLITE_INTEGER, 1, 9007199254740993n, 2 ** 53, '9007199254740993'],
    ['-9223372036854775808', SQLITE_INTEGER, 0, -(2n ** 63n), -(2 ** 63), '-9223372036854775808'],
    ['-2.75', SQLITE_FLOAT, -2, -2n, -2.75, '-2.75'],
    ['3.0', SQLITE_FLOAT, 3, 3n, 3, '3.0'],
    ['9e999', SQLITE_FLOAT, -1, 2n ** 63n - 1n, Infinity, 'Inf'],
    [`'12.5abc'`, SQLITE_TEXT, 12, 12n, 12.5, '12.5abc'],
    [`'é😀'`, SQLITE_TEXT, 0, 0n, 0, 'é😀'],
    [`''`, SQLITE_TEXT, 0, 0n, 0, ''],
    [`cast(x'610062' as text)`, SQLITE_TEXT, 0, 0n, 0, 'a\0b'],
    [`x'3432'`, SQLITE_BLOB, 42, 42n, 42, '42'],
    [`x''`, SQLITE_BLOB, 0, 0n, 0, ''],
    // SQLite 3.15 itself loses the zeros when it converts them to text.
    ...(since('3.20') ? [['zeroblob(2)', SQLITE_BLOB, 0, 0n, 0, '\0\0']] : []),
  ])('converts %s as C does', (sql, ...results) => {
    const bytes = utf8(results.at(-1));
    expect(read(rowOf(open(), `select ${sql}`), 0)).toEqual([...results, bytes.length, bytes]);
  });

  it('gives null and 0 for NULL', () => {
    expect(read(rowOf(open(), 'select null'), 0)).toEqual(NULL);
  });

  it('replaces invalid UTF-8 in text, and keeps it in the bytes', () => {
    const stmt = rowOf(open(), `select cast(x'4A6F73E9' as text)`);
    expect(sqlite3_column_text(stmt, 0)).toBe('Jos\ufffd');
    expect(raw.sqlite3_column_bytes(stmt, 0)).toBe(4);
    expect(sqlite3_column_blob(stmt, 0)).toEqual(Uint8Array.of(0x4a, 0x6f, 0x73, 0xe9));
  });

  it('never joins the broken characters of neighbouring cells', () => {
    const stmt = rowOf(open(), `select cast(x'c3' as text), cast(x'a9' as text), cast(x'f09f98' as text), '😀', 'z'`);
    const texts = [0, 1, 2, 3, 4].map((i) => sqlite3_column_text(stmt, i));
    expect(texts).toEqual(['\ufffd', '\ufffd', '\ufffd', '😀', 'z']);
  });

  it('finds a lone accent at any place in a long text', () => {
    const stmt = statement(open(), 'select ?');
    const size = 4096 + 64 + 8 + 5;
    const places = Array.from({ length: 100 }, (_, i) => [i, size - i]).flat();
    const isMisread = (at) => {
      const text = `${'a'.repeat(at)}é${'a'.repeat(size - at)}`;
      return raw.queryRow(stmt, [text], { as: 'value' }) !== text;
    };
    expect(places.filter(isMisread)).toEqual([]);
  });

  // The addon converts strings another way above this length.
  it.each([2 ** 23, 2 ** 23 + 1])('binds and reads %i units of three bytes each', (length) => {
    const text = '東'.repeat(length);
    const [read, size] = all(open(), 'select ?1, length(cast(?1 as blob))', [text])[0];
    expect([read === text, size]).toEqual([true, 3 * length]);
  });

  it.each(['UTF-16le', 'UTF-16be'])('reads the same text from a %s database', (encoding) => {
    const db = exec(open(), `pragma encoding = '${encoding}'; create table t(a)`);
    const texts = ['', 'plain', 'é测😀', 'bar\0baz', 'é'.repeat(50_000)];
    raw.executeMany(
      statement(db, 'insert into t values (?)'),
      texts.map((text) => [text]),
    );
    const stmt = statement(db, 'select a from t');
    for (const text of texts) {
      raw.sqlite3_step(stmt);
      expect([sqlite3_column_text(stmt, 0), raw.sqlite3_column_bytes(stmt, 0)]).toEqual([text, utf8(text).length]);
    }
  });

  it("returns bytes that are the caller's own", () => {
    const stmt = rowOf(open(), `select x'0102' union all select x'0304'`);
    sqlite3_column_blob(stmt, 0).fill(9);
    const kept = sqlite3_column_blob(stmt, 0);
    raw.sqlite3_step(stmt);
    sqlite3_column_blob(stmt, 0);
    raw.sqlite3_finalize(stmt);
    expect(kept).toEqual(Uint8Array.of(1, 2));
    expect(kept.buffer.byteLength).toBe(2);
  });

  it('gives NULL when there is no current row', () => {
    const stmt = statement(open(), `select 'row', 7`);
    const expectNoRow = () =>
      expect([raw.sqlite3_data_count(stmt), read(stmt, 0), read(stmt, 1)]).toEqual([0, NULL, NULL]);
    expectNoRow();
    raw.sqlite3_step(stmt);
    expect(raw.sqlite3_data_count(stmt)).toBe(2);
    raw.sqlite3_reset(stmt);
    expectNoRow();
    raw.sqlite3_step(stmt);
    expect(raw.sqlite3_step(stmt)).toBe(raw.SQLITE_DONE);
    expectNoRow();
  });

  it('gives NULL after a step that failed', () => {
    const stmt = rowOf(open(), 'select 1 union all select abs(-9223372036854775807 - 1)');
    expect(raw.sqlite3_step(stmt)).toBe(raw.SQLITE_ERROR);
    expect(read(stmt, 0)).toEqual(NULL);
  });

  it.each([-1, 1, 2 ** 31 - 1])('gives NULL for the index %i, which is out of range', (index) => {
    expect(read(rowOf(open(), 'select 7'), index)).toEqual(NULL);
  });

  it.each([...READS, 'name'])('throws from sqlite3_column_%s for an index that is no int', (name) => {
    const stmt = rowOf(open(), `select 7, 'a'`);
    const call = raw[`sqlite3_column_${name}`];
    for (const index of ['0', undefined, null, 0n]) expect(() => call(stmt, index)).toThrow(TypeError);
    for (const index of [0.5, NaN, 2 ** 32]) expect(() => call(stmt, index)).toThrow(RangeError);
  });

  it('throws a RangeError for text longer than a string can be, which is still readable as a blob', () => {
    const size = constants.MAX_STRING_LENGTH + 1;
    const stmt = rowOf(open(), `select cast(zeroblob(${size}) as text)`);
    expect(() => sqlite3_column_text(stmt, 0)).toThrow(RangeError);
    expect(sqlite3_column_blob(stmt, 0).length).toBe(size);
  });
});

eachProvider('describing a column', ({ engine, open }) => {
  const query = () => statement(exec(open(), 'create table "é"(a varchar(9), b)'), 'select a "测", b, 1 + 1 from "é"');
  const describe = (stmt, what) => [0, 1, 2, 3].map((i) => raw[`sqlite3_column_${what}`](stmt, i));

  it('gives names and declared types before any step', () => {
    const stmt = query();
    expect(raw.sqlite3_column_count(stmt)).toBe(3);
    expect(describe(stmt, 'name')).toEqual(['测', 'b', '1 + 1', null]);
    expect(describe(stmt, 'decltype')).toEqual(['varchar(9)', null, null, null]);
  });

  it.runIf(engine.has('sqlite3_column_origin_name'))('tells where it comes from', () => {
    const stmt = query();
    expect(describe(stmt, 'database_name')).toEqual(['main', 'main', null, null]);
    expect(describe(stmt, 'table_name')).toEqual(['é', 'é', null, null]);
    expect(describe(stmt, 'origin_name')).toEqual(['a', 'b', null, null]);
  });

  it('keeps columns of the same name apart', () => {
    const stmt = rowOf(open(), 'select 1 a, 2 a, 3 b');
    expect([0, 1, 2].map((i) => raw.sqlite3_column_int(stmt, i))).toEqual([1, 2, 3]);
  });
});
