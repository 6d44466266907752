import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { all, eachProvider, exec, one, thrownBy } from '../../support/index.mjs';

const { sqlite3_create_function, SQLITE_UTF8 } = raw;

/** Defines `f`, which makes the given `sqlite3_result_*` calls. */
function answering(db, ...calls) {
  sqlite3_create_function(db, 'f', -1, SQLITE_UTF8, (ctx) => {
    for (const [name, ...args] of calls) raw[`sqlite3_result_${name}`](ctx, ...args);
  });
  return db;
}

const LONG_TEXT = 'é😀\0'.repeat(30_000);
const LONG_BLOB = new Uint8Array(70_000).map((_, i) => i);

eachProvider('the result of a function', ({ open, engine }) => {
  it.each([
    ['null', undefined, 'null', null],
    ['int', -(2 ** 31), 'integer', -(2 ** 31)],
    ['int64', 2 ** 40, 'integer', 2 ** 40],
    ['int64', -(2n ** 63n), 'integer', -(2n ** 63n)],
    ['double', 2, 'real', 2],
    ['double', -Infinity, 'real', -Infinity],
    ['double', NaN, 'null', null],
    ['text', '', 'text', ''],
    ['text', 'bar\0é😀', 'text', 'bar\0é😀'],
    ['text', 'a\ud800b', 'text', 'a\ufffdb'],
    ['text', null, 'null', null],
    ['blob', new Uint8Array(0), 'blob', new Uint8Array(0)],
    ['blob', Uint8Array.of(1, 2, 3, 4).subarray(1, 3), 'blob', Uint8Array.of(2, 3)],
    ['blob', null, 'null', null],
    ['zeroblob', 2, 'blob', new Uint8Array(2)],
    ['zeroblob', -1, 'blob', new Uint8Array(0)],
    ['zeroblob64', 3n, 'blob', new Uint8Array(3)],
  ])('is set by sqlite3_result_%s(%o)', (name, value, type, expected) => {
    const db = answering(open(), ['int', 99], [name, value]);
    expect(all(db, 'select typeof(f()), f()')).toEqual([[type, expected]]);
  });

  it('is NULL when none is set, whatever the callback returns', () => {
    const db = open();
    sqlite3_create_function(db, 'f', 0, SQLITE_UTF8, () => 5);
    expect(one(db, 'select f()')).toBe(null);
  });

  it.each(['utf-8', 'utf-16le'])('may be long, and the last one counts, in a %s database', (encoding) => {
    const db = exec(open(), `pragma encoding = '${encoding}'`);
    expect(one(answering(db, ['text', 'short'], ['text', LONG_TEXT]), 'select f()')).toBe(LONG_TEXT);
    expect(Buffer.compare(one(answering(db, ['blob', LONG_BLOB]), 'select f()'), LONG_BLOB)).toBe(0);
    expect(one(answering(db, ['blob', LONG_BLOB], ['text', 'é']), 'select f()')).toBe('é');
    expect(one(answering(db, ...Array.from({ length: 10_000 }, (_, i) => ['int', i])), 'select f()')).toBe(9999);
  });

  it('is a copy of the bytes', () => {
    const db = open();
    sqlite3_create_function(db, 'f', 0, SQLITE_UTF8, (ctx) => {
      const bytes = Uint8Array.of(1);
      raw.sqlite3_result_blob(ctx, bytes);
      bytes[0] = 2;
    });
    expect(one(db, 'select hex(f())')).toBe('01');
  });

  it('may be any value, through sqlite3_result_value', () => {
    const db = open();
    sqlite3_create_function(db, 'f', 1, SQLITE_UTF8, (ctx, [x]) => raw.sqlite3_result_value(ctx, x));
    const values = [9007199254740993n, 1.5, 'é', LONG_TEXT, Uint8Array.of(1), null];
    expect(values.map((value) => one(db, 'select f(?)', [value]))).toEqual(values);
  });

  it('may not be longer than the limit', () => {
    const db = open();
    raw.sqlite3_limit(db, raw.SQLITE_LIMIT_LENGTH, 100);
    const calls = [
      ['text', 'x'.repeat(101)],
      ['text', LONG_TEXT],
      ['blob', LONG_BLOB],
      ['zeroblob', 101],
    ];
    for (const call of calls) expect(thrownBy(() => one(answering(db, call), 'select f()')).code).toBe('SQLITE_TOOBIG');
    let rc;
    sqlite3_create_function(db, 'g', 0, SQLITE_UTF8, (ctx) => void (rc = raw.sqlite3_result_zeroblob64(ctx, 2 ** 40)));
    raw.sqlite3_exec(db, 'select g()');
    expect(rc).toBe(raw.SQLITE_TOOBIG);
  });

  it.each([
    ['int', '1', TypeError],
    ['int', 2 ** 31, RangeError],
    ['int64', 2n ** 63n, RangeError],
    ['int64', 0.5, RangeError],
    ['double', 1n, TypeError],
    ['text', undefined, TypeError],
    ['blob', [1], TypeError],
    ['zeroblob64', -1, RangeError],
    ['value', 1, TypeError],
    ['subtype', -1, RangeError],
    ['error', new Error('no text'), TypeError],
    ['error_code', raw.SQLITE_OK, RangeError],
    ['error_code', raw.SQLITE_ROW, RangeError],
  ])('is refused by sqlite3_result_%s(%s)', (name, value, type) => {
    expect(() => one(answering(open(), [name, value]), 'select f()')).toThrow(type);
  });

  it.each([
    [
      'SQLITE_ERROR',
      '100%s é',
      [
        ['int', 1],
        ['error', '100%s é'],
      ],
    ],
    [
      'SQLITE_CONSTRAINT_CHECK',
      'mine',
      [
        ['error', 'mine'],
        ['error_code', raw.SQLITE_CONSTRAINT_CHECK],
      ],
    ],
    ['SQLITE_PERM', 'access permission denied', [['error_code', raw.SQLITE_PERM]]],
    ['SQLITE_NOMEM', 'out of memory', [['error_nomem']]],
    ['SQLITE_TOOBIG', 'string or blob too big', [['error_toobig']]],
  ])('may be %s, which is returned and not thrown', (code, message, calls) => {
    const db = answering(open(), ...calls);
    expect(raw.sqlite3_exec(db, 'select f()').rc).toBe(raw[code] & 0xff);
    expect(thrownBy(() => one(db, 'select f()'))).toMatchObject({ code, message });
    expect(one(db, 'select 1')).toBe(1);
  });

  it.runIf(engine.has('sqlite3_result_subtype'))('carries a subtype to the next function', () => {
    const db = open();
    sqlite3_create_function(db, 'tagged', 1, SQLITE_UTF8 | raw.SQLITE_RESULT_SUBTYPE, (ctx, [tag]) => {
      raw.sqlite3_result_text(ctx, '[1]');
      raw.sqlite3_result_subtype(ctx, raw.sqlite3_value_int(tag));
    });
    sqlite3_create_function(db, 'tag', 1, SQLITE_UTF8 | raw.SQLITE_SUBTYPE, (ctx, [x]) => {
      raw.sqlite3_result_int(ctx, raw.sqlite3_value_subtype(x));
    });
    expect(all(db, 'select tag(tagged(7)), tag(tagged(257)), tag(1)')).toEqual([[7, 1, 0]]);
  });
});
