import * as c from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { eachProvider, exec, one, rowOf, statement } from '../../support/index.mjs';
import { itWith } from '../../support/needs.mjs';

eachProvider('sqlite3_carray_bind', (target) => {
  const { engine, open } = target;

  function rowsOf(stmt) {
    const found = [];
    while (c.check(c.sqlite3_step(stmt)) === c.SQLITE_ROW) found.push(c.columnValue(stmt, 0));
    c.sqlite3_reset(stmt);
    return found;
  }

  itWith(target, 'sqlite3_carray_bind', 'is NULL outside carray, and fails as any bind does', () => {
    const stmt = statement(open(), 'select ?');
    expect([0, 1, 2].map((index) => c.sqlite3_carray_bind(stmt, index, [1]))).toEqual([25, 0, 25]);
    c.sqlite3_step(stmt);
    expect([c.columnValue(stmt, 0), c.sqlite3_carray_bind(stmt, 1, [1])]).toEqual([null, c.SQLITE_MISUSE]);
  });

  describe.runIf(engine.has('sqlite3_carray_bind'))('a list', () => {
    it.each([
      [Int32Array.of(9, -1, 2, 9).subarray(1, 3), ['-1', '2']],
      [BigInt64Array.of(-(2n ** 63n)), ['-9223372036854775808']],
      [Float64Array.of(1, 0.5), ['1.0', '0.5']],
      [Float32Array.of(2), ['2.0']],
      [Uint32Array.of(2 ** 32 - 1), ['4294967295']],
      [Uint8Array.of(255), ['255']],
      [
        [1, 2n ** 53n + 1n],
        ['1', '9007199254740993'],
      ],
      [
        [1, 1.5],
        ['1.0', '1.5'],
      ],
      [
        ['', 'é😀', "it's"],
        ["''", "'é😀'", "'it''s'"],
      ],
      [
        [Uint8Array.of(0, 1), new Uint8Array(0), Buffer.from('a')],
        ["X'0001'", "X''", "X'61'"],
      ],
      [[], []],
      [new Int32Array(0), []],
    ])('such as %o gives its items', (values, quoted) => {
      const stmt = statement(open(), 'select quote(value) from carray(?)');
      c.check(c.sqlite3_carray_bind(stmt, 1, values));
      expect(rowsOf(stmt)).toEqual(quoted);
    });

    it('is copied, and lasts until another value is bound', async () => {
      const db = exec(open(), 'create table t(id integer primary key); insert into t values (1), (2), (3)');
      const stmt = statement(db, 'select id from t where id in carray(?)');
      const ids = Int32Array.of(3, 1, 7);
      c.sqlite3_bind_int(stmt, 1, 2);
      c.sqlite3_carray_bind(stmt, 1, ids);
      ids.fill(2);
      expect([rowsOf(stmt), await c.stepAsync(stmt)]).toEqual([[1, 3], c.SQLITE_ROW]);
      c.sqlite3_clear_bindings(stmt);
      expect([rowsOf(stmt), rowsOf(stmt)]).toEqual([[3], []]);
    });

    it.each([
      ['1,2', TypeError],
      [new DataView(new ArrayBuffer(8)), TypeError],
      [[1, 'a'], TypeError],
      [['a', null], TypeError],
      [[0.5, 1n], TypeError],
      [['a\0b'], RangeError],
      [BigUint64Array.of(2n ** 63n), RangeError],
    ])('such as %o is refused', (values, kind) => {
      expect(() => c.sqlite3_carray_bind(statement(open(), 'select ?'), 1, values)).toThrow(kind);
    });

    it('cannot outlive its statement as the result of a function', () => {
      const db = open();
      c.sqlite3_create_function(db, 'leak', 0, c.SQLITE_UTF8, (ctx) => {
        const stmt = c.prepare(db, 'select ?');
        c.sqlite3_carray_bind(stmt, 1, ['a', 'b']);
        c.sqlite3_step(stmt);
        c.sqlite3_result_value(ctx, c.sqlite3_column_value(stmt, 0));
        c.sqlite3_finalize(stmt);
      });
      expect(one(db, 'select count(*) from carray(leak())')).toBe(0);
    });
  });
});

eachProvider('sqlite3_normalized_sql', (target) => {
  itWith(target, 'sqlite3_normalized_sql', 'has no values, also in a trace', () => {
    const db = exec(target.open(), 'create table t(a, b)');
    const stmt = rowOf(db, `Select count(*) from T  where a = 'secret' and b in (1, 2, :c) -- note`);
    expect(c.sqlite3_normalized_sql(stmt)).toBe('SELECT count(*)FROM t WHERE a=?AND b IN(?,?,?);');
    const traced = [];
    c.sqlite3_trace_v2(db, c.SQLITE_TRACE_STMT, (_, running) => void traced.push(c.sqlite3_normalized_sql(running)));
    exec(db, `insert into t values ('secret', x'00')`);
    expect(traced).toEqual(['INSERT INTO t VALUES(?,?);']);
  });
});
