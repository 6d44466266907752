import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { eachProvider, exec, one, rowOf, runInChild, statement, thrownBy } from '../support/index.mjs';

const { columnValue, iterateRows, queryRow, queryRows } = raw;

const COUNT = 'with recursive n(i) as (select 1 union all select i + 1 from n where i < ?)';
const OVERFLOW = 'abs(-9223372036854775807 - 1)';

/** Each row helper, as a function that gives a list of rows. */
const READERS = [
  ['queryRow', (...args) => [queryRow(...args)].filter((row) => row !== undefined)],
  ['queryRows', queryRows],
  ['iterateRows', (...args) => [...iterateRows(...args)]],
];

/** A bind succeeds only on a statement that has been reset. */
const expectReset = (stmt) => expect(raw.sqlite3_bind_null(stmt, 1)).toBe(raw.SQLITE_OK);

for (const [title, read] of READERS) {
  eachProvider(title, ({ open, since }) => {
    it('gives objects, arrays or first values', () => {
      const stmt = statement(open(), `select 1 i, 1.5 r, 'é' t, x'01' b, null n`);
      const row = { i: 1, r: 1.5, t: 'é', b: Uint8Array.of(1), n: null };
      expect(read(stmt)).toEqual([row]);
      expect(read(stmt, [], { as: 'array' })).toEqual([Object.values(row)]);
      expect(read(stmt, [], { as: 'value' })).toEqual([1]);
      expect(read(stmt, [], { as: 'object' })).toEqual([row]);
    });

    it('gives objects without a prototype, whatever the columns are called', () => {
      const stmt = statement(open(), `select 1 a, 2 a, x'01' __proto__, 3 "0", 4 ["]`);
      for (const prototype of [null, undefined, null]) {
        const [row] = read(stmt, [], { prototype });
        expect(Object.getPrototypeOf(row)).toBe(prototype === null ? null : Object.prototype);
        expect(Object.entries(row).flat()).toEqual(['0', 3, 'a', 2, '__proto__', Uint8Array.of(1), '"', 4]);
      }
      const wide = statement(open(), `select ${Array.from({ length: 200 }, (_, i) => `${i} c${i}`)}`);
      expect(read(wide, [], { prototype: null }).map((row) => [row.c199, row.toString])).toEqual([[199, undefined]]);
      expect(read(stmt, [], { as: 'array', prototype: null })[0]).toBeInstanceOf(Array);
      expect(() => read(stmt, [], { prototype: {} })).toThrow('The option "prototype" cannot be object');
    });

    it('gives blobs as Buffers that share their memory with nothing', () => {
      const stmt = statement(open(), `select x'', x'0102', randomblob(100), randomblob(100000)`);
      const [blobs] = read(stmt, [], { as: 'array', blobs: 'Buffer' });
      expect(blobs[1]).toEqual(Buffer.of(1, 2));
      expect(blobs.map((blob) => Buffer.isBuffer(blob) && blob.buffer.byteLength)).toEqual([0, 2, 100, 100000]);
    });

    it('tells no row from a NULL', () => {
      const stmt = statement(open(), 'select null where ?');
      expect(read(stmt, [false], { as: 'value' })).toEqual([]);
      expect(read(stmt, [true], { as: 'value' })).toEqual([null]);
    });

    it('never rounds an integer', () => {
      const stmt = statement(open(), 'select ?, 2.0');
      const cells = (value, integers) => read(stmt, [value], { as: 'array', integers })[0];
      expect(cells(2n ** 53n - 1n)).toEqual([2 ** 53 - 1, 2]);
      expect(cells(-(2n ** 53n) - 1n, 'auto')).toEqual([-(2n ** 53n) - 1n, 2]);
      expect(cells(1, 'bigint')).toEqual([1n, 2]);
      expect(cells(1n, 'number')).toEqual([1, 2]);
      expect(thrownBy(() => cells(2n ** 53n, 'number')).integer).toBe(2n ** 53n);
      expect(() => cells(2n ** 53n + 1n, 'number')).toThrow(RangeError);
      expectReset(stmt);
    });

    it('throws for an option that it does not know', () => {
      const stmt = statement(open(), 'select 1');
      expect(() => read(stmt, [], { as: 'objects' })).toThrow(/objects/);
      expect(() => read(stmt, [], { integers: 'big' })).toThrow(/big/);
    });

    it('treats column names as data', () => {
      const names = ['__proto__', 'constructor', '', '0', 'a"b', "a'b", 'a\\', '`${1}`', 'a\n\u2028b', '*/', 'é😀'];
      const columns = names.map((name, i) => `${i} as "${name.replaceAll('"', '""')}"`);
      const [row] = read(statement(open(), `select ${columns}`));
      expect(new Map(Object.entries(row))).toEqual(new Map(names.map((name, i) => [name, i])));
    });

    it('keeps later columns right when a name repeats', () => {
      expect(read(statement(open(), 'select 1 a, 2 a, 3 b'))).toEqual([{ a: 2, b: 3 }]);
    });

    it('keeps the current bindings when given no values', () => {
      const stmt = statement(open(), 'select ? a');
      raw.sqlite3_bind_text(stmt, 1, 'raw');
      expect(read(stmt)).toEqual([{ a: 'raw' }]);
      read(stmt, ['helper']);
      expect(read(stmt)).toEqual([{ a: 'helper' }]);
    });

    it('follows a silent re-prepare', () => {
      const db = exec(open(), 'create table t as select 1 a');
      const stmt = statement(db, 'select * from t');
      expect(read(stmt)).toEqual([{ a: 1 }]);
      exec(db, 'drop table t; create table t as select 2 b');
      expect(read(stmt)).toEqual([{ b: 2 }]);
      exec(db, `alter table t add column c default 'new'`);
      expect(read(stmt)).toEqual([{ b: 2, c: 'new' }]);
    });

    it('leaves the statement reset after rows and after a failure', () => {
      const stmt = statement(open(), `select case when ? then ${OVERFLOW} end union all select 2`);
      read(stmt, [false]);
      expectReset(stmt);
      expect(thrownBy(() => read(stmt, [true]))).toMatchObject({ code: 'SQLITE_ERROR', message: 'integer overflow' });
      expectReset(stmt);
    });

    it('throws MISUSE for a statement that is running, and leaves it on its row', () => {
      const stmt = rowOf(open(), 'select 1 union all select 2');
      expect(thrownBy(() => read(stmt)).code).toBe('SQLITE_MISUSE');
      expect([columnValue(stmt, 0), raw.sqlite3_step(stmt), columnValue(stmt, 0)]).toEqual([1, raw.SQLITE_ROW, 2]);
    });

    it('takes a statement that was stepped to its end', () => {
      const stmt = rowOf(open(), 'select ? a');
      raw.sqlite3_step(stmt);
      expect(read(stmt, [1])).toEqual([{ a: 1 }]);
    });

    it.runIf(since('3.35'))('reports a failure that comes after the last row', () => {
      const db = exec(open(), 'pragma foreign_keys = on');
      exec(db, 'create table t(id integer primary key, parent references t deferrable initially deferred)');
      const stmt = statement(db, 'insert into t values (1, 9) returning id');
      expect(thrownBy(() => read(stmt)).code).toBe('SQLITE_CONSTRAINT_FOREIGNKEY');
      expect(one(db, 'select count(*) from t')).toBe(0);
    });
  });
}

eachProvider('reading many rows', ({ open, provider }) => {
  it('gives every row whole, with long cells among short ones', () => {
    const text = `case when i % 500 then 'é' || i else hex(zeroblob(20000)) end`;
    const stmt = statement(open(), `${COUNT} select i, ${text} t, cast('b' || i as blob) b from n`);
    const expected = Array.from({ length: 5000 }, (_, index) => index + 1).map((i) => ({
      i,
      t: i % 500 ? `é${i}` : '0'.repeat(40_000),
      b: new TextEncoder().encode(`b${i}`),
    }));
    expect(queryRows(stmt, [5000])).toEqual(expected);
    expect([...iterateRows(stmt, [5000])]).toEqual(expected);
  });

  it('stops queryRow at the first row', () => {
    expect(queryRow(statement(open(), `select 1 a union all select ${OVERFLOW}`))).toEqual({ a: 1 });
  });

  it('never reads ahead in iterateRows', () => {
    const db = exec(open(), 'create table t(a); insert into t values (1), (2)');
    const rows = iterateRows(statement(db, 'select a from t'), [], { as: 'value' });
    exec(db, 'update t set a = 10 where a = 1');
    expect(rows.next().value).toBe(10);
    exec(db, 'update t set a = 20 where a = 2');
    expect([...rows]).toEqual([20]);
  });

  it('holds the statement from the first row of an iterator until it returns', () => {
    const stmt = statement(open(), `${COUNT} select i from n`);
    const rows = iterateRows(stmt, [5]);
    rows.next();
    const others = [queryRow, queryRows, raw.execute, (stmt) => raw.executeMany(stmt, [[1]])];
    for (const other of others) expect(thrownBy(() => other(stmt)).code).toBe('SQLITE_MISUSE');
    expect(thrownBy(() => iterateRows(stmt).next()).code).toBe('SQLITE_MISUSE');
    expect(rows.next().value).toEqual({ i: 2 });
    rows.return();
    expect(rows.next().done).toBe(true);
    expectReset(stmt);
  });

  it('throws MISUSE from an iterator whose statement was finalized', () => {
    const stmt = statement(open(), `${COUNT} select i from n`);
    const rows = iterateRows(stmt, [5]);
    rows.next();
    raw.sqlite3_finalize(stmt);
    expect(thrownBy(() => rows.next()).code).toBe('SQLITE_MISUSE');
  });

  it('reads one cell by its own type with columnValue', () => {
    const stmt = rowOf(open(), `select 1, 9007199254740993, 1.5, 'é', x'01', null`);
    const cells = [0, 1, 2, 3, 4, 5].map((i) => columnValue(stmt, i));
    expect(cells).toEqual([1, 9007199254740993n, 1.5, 'é', Uint8Array.of(1), null]);
    expect(columnValue(stmt, 0, { integers: 'bigint' })).toBe(1n);
    expect(() => columnValue(stmt, 1, { integers: 'number' })).toThrow(RangeError);
  });

  it('builds the same objects where generated code is forbidden', () => {
    const query = ({ raw, data }) => {
      const { db } = raw.load(data).sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
      return raw.queryRows(raw.prepare(db, `select 1 a, 2 a, 'é' __proto__`)).map(Object.entries);
    };
    const [entries] = runInChild(query, provider, ['--disallow-code-generation-from-strings']);
    expect(entries.flat()).toEqual(['a', 2, '__proto__', 'é']);
  });
});

eachProvider('a row without columns', ({ open }) => {
  /** A statement that gives such rows, while shared memory holds another's cell. */
  function vacuum() {
    const db = exec(open(), 'pragma auto_vacuum = 2; create table t as select zeroblob(30000); drop table t');
    const stmt = statement(db, 'pragma incremental_vacuum');
    queryRow(statement(open(), 'select 1 as ""'));
    return stmt;
  }

  it.each([...READERS, ['queryRowsAsync', raw.queryRowsAsync]])('is empty from %s', async (_, read) => {
    const first = async (as) => (await read(vacuum(), [], { as }))[0];
    expect([await first('value'), await first('array'), await first('object')]).toEqual([null, [], {}]);
  });

  it('is NULL to the column calls', () => {
    const stmt = vacuum();
    expect(raw.sqlite3_step(stmt)).toBe(raw.SQLITE_ROW);
    expect([columnValue(stmt, 0), raw.sqlite3_column_int(stmt, 0)]).toEqual([null, 0]);
  });
});
