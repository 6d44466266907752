import { runInNewContext } from 'node:vm';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { eachProvider, rowOf, statement } from '../../support/index.mjs';

const { sqlite3_bind_blob, sqlite3_bind_int, sqlite3_bind_text, SQLITE_MISUSE, SQLITE_OK, SQLITE_RANGE } = raw;

/** The first row with the current bindings, read through the raw calls. */
function run(stmt) {
  expect(raw.sqlite3_step(stmt)).toBe(raw.SQLITE_ROW);
  const row = Array.from({ length: raw.sqlite3_column_count(stmt) }, (_, i) => raw.columnValue(stmt, i));
  raw.sqlite3_reset(stmt);
  return row;
}

eachProvider('binding values', ({ open }) => {
  function bound(kind, value, sql = 'select typeof(?1), ?1') {
    const stmt = statement(open(), sql);
    expect(raw[`sqlite3_bind_${kind}`](stmt, 1, value)).toBe(SQLITE_OK);
    return run(stmt);
  }

  it.each([
    ['null', undefined, 'null', null],
    ['int', 2 ** 31 - 1, 'integer', 2 ** 31 - 1],
    ['int', -(2 ** 31), 'integer', -(2 ** 31)],
    ['int64', -(2n ** 63n), 'integer', -(2n ** 63n)],
    ['int64', 2n ** 63n - 1n, 'integer', 2n ** 63n - 1n],
    ['int64', 9007199254740993n, 'integer', 9007199254740993n],
    ['int64', Number.MIN_SAFE_INTEGER, 'integer', Number.MIN_SAFE_INTEGER],
    ['int64', -1, 'integer', -1],
    ['double', 1, 'real', 1],
    ['double', Number.MIN_VALUE, 'real', Number.MIN_VALUE],
    ['double', NaN, 'null', null],
    ['double', Infinity, 'real', Infinity],
    ['double', -0, 'real', -0],
    ['text', '', 'text', ''],
    ['text', 'bar\0baz', 'text', 'bar\0baz'],
    ['text', '\ufeffé测😀', 'text', '\ufeffé测😀'],
    ['text', null, 'null', null],
    ['blob', new Uint8Array(0), 'blob', new Uint8Array(0)],
    ['blob', Uint8Array.of(1, 2, 3, 4).subarray(1, 3), 'blob', Uint8Array.of(2, 3)],
    ['blob', Buffer.from('ab'), 'blob', Uint8Array.of(97, 98)],
    ['blob', runInNewContext('Uint8Array.of(5)'), 'blob', Uint8Array.of(5)],
    ['blob', new Uint8Array(new SharedArrayBuffer(2)), 'blob', Uint8Array.of(0, 0)],
    ['blob', null, 'null', null],
    ['zeroblob', 3, 'blob', new Uint8Array(3)],
  ])('sqlite3_bind_%s stores %o as %s', (kind, value, type, stored) => {
    expect(bound(kind, value)).toEqual([type, stored]);
  });

  it('stores a lone surrogate as U+FFFD', () => {
    expect(bound('text', 'a\ud800b', 'select hex(?)')).toEqual(['61EFBFBD62']);
  });

  it('encodes short texts as the runtime does, at every boundary of UTF-8', () => {
    const units = [0, 0x7f, 0x80, 0x7ff, 0x800, 0xd7ff, 0xd800, 0xdbff, 0xdc00, 0xdfff, 0xe000, 0xffff];
    const stmt = statement(open(), 'select hex(?)');
    for (const text of units.flatMap((a) => units.map((b) => `abcd${String.fromCharCode(a, b)}`))) {
      expect(raw.queryRow(stmt, [text], { as: 'value' })).toBe(Buffer.from(text).toString('hex').toUpperCase());
    }
  });

  it.each(['a', 'é', '测', '😀'])('keeps text of every size made of %s', (character) => {
    const stmt = statement(open(), 'select ?, ?');
    for (let power = 0; power <= 20; power++) {
      for (const size of [2 ** power - 1, 2 ** power, 2 ** power + 1]) {
        const text = character.repeat(size);
        sqlite3_bind_text(stmt, 1, text);
        sqlite3_bind_text(stmt, 2, `${text}!`);
        const [first, second] = run(stmt);
        expect(first === text && second === `${text}!`, `${size} characters`).toBe(true);
      }
    }
  });

  it.each([4, 100_000])('copies %i bytes when they are bound', (size) => {
    const stmt = statement(open(), 'select ?');
    const bytes = new Uint8Array(size).fill(1);
    sqlite3_bind_blob(stmt, 1, bytes);
    bytes.fill(2);
    expect(new Set(run(stmt)[0])).toEqual(new Set([1]));
  });

  it.each([
    ['int', 2 ** 31, RangeError],
    ['int', 1.5, RangeError],
    ['int', NaN, RangeError],
    ['int', '1', TypeError],
    ['int', undefined, TypeError],
    ['int64', 2n ** 63n, RangeError],
    ['int64', -(2n ** 63n) - 1n, RangeError],
    ['int64', 2 ** 53, RangeError],
    ['int64', 0.5, RangeError],
    ['int64', '1', TypeError],
    ['double', '1.5', TypeError],
    ['double', 1n, TypeError],
    ['text', 1, TypeError],
    ['text', undefined, TypeError],
    ['text', Buffer.from('a'), TypeError],
    ['blob', 'bytes', TypeError],
    ['blob', [1, 2], TypeError],
    ['blob', new ArrayBuffer(2), TypeError],
    ['blob', new SharedArrayBuffer(2), TypeError],
  ])('sqlite3_bind_%s throws for %o, and keeps the old value', (kind, value, type) => {
    const stmt = statement(open(), 'select ?');
    sqlite3_bind_int(stmt, 1, 7);
    expect(() => raw[`sqlite3_bind_${kind}`](stmt, 1, value)).toThrow(type);
    expect(run(stmt)).toEqual([7]);
  });

  it('throws for a detached view', () => {
    const stmt = statement(open(), 'select ?');
    const bytes = new Uint8Array(4);
    structuredClone(bytes.buffer, { transfer: [bytes.buffer] });
    expect(() => sqlite3_bind_blob(stmt, 1, bytes)).toThrow(TypeError);
  });

  it.each([
    ['text', 'a'.repeat(100), 'a'.repeat(101)],
    ['text', 'é'.repeat(50), 'é'.repeat(51)],
    ['blob', new Uint8Array(100), new Uint8Array(101)],
  ])('returns TOOBIG from the bind of a %s over the length limit (%#)', (kind, fits, tooBig) => {
    const db = open();
    const stmt = statement(db, 'select ?');
    raw.sqlite3_limit(db, raw.SQLITE_LIMIT_LENGTH, 100);
    expect(raw[`sqlite3_bind_${kind}`](stmt, 1, fits)).toBe(SQLITE_OK);
    expect(raw[`sqlite3_bind_${kind}`](stmt, 1, tooBig)).toBe(raw.SQLITE_TOOBIG);
    expect(raw.sqlite3_errcode(db)).toBe(raw.SQLITE_TOOBIG);
    expect(run(stmt)).toEqual([null]);
  });
});

eachProvider('parameters', ({ open }) => {
  it.each([0, 2, -1, 2 ** 31 - 1])('return RANGE for the index %i, and errcode agrees', (index) => {
    const db = open();
    expect(sqlite3_bind_int(statement(db, 'select ?'), index, 1)).toBe(SQLITE_RANGE);
    expect(raw.sqlite3_errcode(db)).toBe(SQLITE_RANGE);
  });

  it.each([
    ['1', TypeError],
    [undefined, TypeError],
    [1.5, RangeError],
    [2 ** 32 + 1, RangeError],
  ])('throw for the index %o', (index, type) => {
    const stmt = statement(open(), 'select ?, ?');
    expect(() => sqlite3_bind_int(stmt, index, 1)).toThrow(type);
  });

  it('return MISUSE from the first step until a reset, and errcode agrees', () => {
    const db = open();
    const stmt = rowOf(db, 'select ?');
    expect(sqlite3_bind_int(stmt, 1, 1)).toBe(SQLITE_MISUSE);
    expect(raw.sqlite3_errcode(db)).toBe(SQLITE_MISUSE);
    expect(raw.sqlite3_step(stmt)).toBe(raw.SQLITE_DONE);
    expect(sqlite3_bind_text(stmt, 1, 'a')).toBe(SQLITE_MISUSE);
    raw.sqlite3_reset(stmt);
    expect(run(stmt)).toEqual([null]);
  });

  it.each([
    ['select 1', []],
    ['select ?', [null]],
    ['select ?1', ['?1']],
    ['select ?3', [null, null, '?3']],
    ['select :a, :a', [':a']],
    ['select :a, @a, $é', [':a', '@a', '$é']],
  ])('of %s are named %j', (sql, names) => {
    const stmt = statement(open(), sql);
    expect(raw.sqlite3_bind_parameter_count(stmt)).toBe(names.length);
    names.forEach((name, i) => {
      expect(raw.sqlite3_bind_parameter_name(stmt, i + 1)).toBe(name);
      if (name) expect(raw.sqlite3_bind_parameter_index(stmt, name)).toBe(i + 1);
    });
    expect(raw.sqlite3_bind_parameter_name(stmt, names.length + 1)).toBeNull();
    expect(raw.sqlite3_bind_parameter_index(stmt, 'a')).toBe(0);
  });

  it('keep their values through a reset, and lose them to sqlite3_clear_bindings', () => {
    const stmt = statement(open(), 'select ?, ?');
    sqlite3_bind_text(stmt, 1, 'kept');
    sqlite3_bind_int(stmt, 2, 1);
    raw.sqlite3_reset(stmt);
    expect(run(stmt)).toEqual(['kept', 1]);
    sqlite3_bind_text(stmt, 2, 'new');
    expect(run(stmt)).toEqual(['kept', 'new']);
    sqlite3_bind_int(stmt, 2, 3);
    expect(raw.sqlite3_clear_bindings(stmt)).toBe(SQLITE_OK);
    expect(run(stmt)).toEqual([null, null]);
  });

  it('outlast a sqlite3_clear_bindings until the run ends, where C would read freed memory', () => {
    const stmt = statement(open(), 'select ?1 union all select ?1');
    const long = 'é'.repeat(50_000);
    sqlite3_bind_text(stmt, 1, long);
    raw.sqlite3_step(stmt);
    expect(raw.sqlite3_clear_bindings(stmt)).toBe(SQLITE_OK);
    expect(raw.sqlite3_column_text(stmt, 0)).toBe(long);
    raw.sqlite3_reset(stmt);
    expect(run(stmt)).toEqual([null]);
  });

  it('take the last of many binds', () => {
    const stmt = statement(open(), 'select ?, ?');
    sqlite3_bind_text(stmt, 2, 'once');
    for (let i = 0; i <= 50_000; i++) sqlite3_bind_text(stmt, 1, `value ${i}`);
    expect(run(stmt)).toEqual(['value 50000', 'once']);
  });

  it('may number 999', () => {
    const values = Array.from({ length: 999 }, (_, i) => `é${i}`.repeat(40));
    const stmt = statement(open(), `select ${values.map(() => '?')}`);
    values.forEach((value, i) => sqlite3_bind_text(stmt, i + 1, value));
    expect(run(stmt)).toEqual(values);
  });
});
