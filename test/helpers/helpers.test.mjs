import * as raw from 'sqlite-raw';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { all, eachProvider, exec, one, rowOf, statement, targets, tempFile, thrownBy } from '../support/index.mjs';

const { bindValues, execute, executeMany, prepare, queryRow } = raw;

eachProvider('prepare', ({ open }) => {
  it.each(['select 1', 'select 1;', '-- a\nselect 1; -- b', 'select 1 ; /* ; */ ;\r\n', '; select 1'])(
    'takes %j as one statement',
    (sql) => expect(all(open(), sql)).toEqual([[1]]),
  );

  it.each(['', ' ', '-- note', ';'])('throws for %j, which holds none', (sql) => {
    expect(() => prepare(open(), sql)).toThrow(/statement/);
  });

  it.each(['select 2', '; select 2', 'nonsense', 'pragma foreign_keys = on'])(
    'throws when %j follows, which has no effect',
    (second) => {
      const db = exec(open(), 'pragma foreign_keys = off');
      expect(() => prepare(db, `select 1; ${second}`)).toThrow(/statement/);
      expect(one(db, 'pragma foreign_keys')).toBe(0);
      expect(raw.sqlite3_close(db)).toBe(raw.SQLITE_OK);
    },
  );
});

eachProvider('bindValues', ({ open }) => {
  function boundRow(sql, values) {
    const stmt = statement(open(), sql);
    bindValues(stmt, values);
    return queryRow(stmt, undefined, { as: 'array' });
  }

  it.each([
    [123, 'integer', 123],
    [Number.MAX_SAFE_INTEGER, 'integer', Number.MAX_SAFE_INTEGER],
    [2 ** 53, 'real', 2 ** 53],
    [1.5, 'real', 1.5],
    [NaN, 'null', null],
    [5n, 'integer', 5],
    [-(2n ** 63n), 'integer', -(2n ** 63n)],
    [true, 'integer', 1],
    [false, 'integer', 0],
    [null, 'null', null],
    ['', 'text', ''],
    [new Uint8Array(0), 'blob', new Uint8Array(0)],
  ])('binds %o as %s', (value, ...expected) => {
    expect(boundRow('select typeof(?1), ?1', [value])).toEqual(expected);
  });

  it('puts an integer into a TEXT column without a fraction', () => {
    const db = exec(open(), 'create table t(a text)');
    all(db, 'insert into t values (?)', [123]);
    expect(one(db, 'select a from t')).toBe('123');
  });

  it('binds by name, with or without the prefix', () => {
    const sql = 'select :a, @b, $é, :a';
    expect(boundRow(sql, { é: 3, b: 2, a: 1 })).toEqual([1, 2, 3, 1]);
    expect(boundRow(sql, { ':a': 1, b: 2, $é: 3 })).toEqual([1, 2, 3, 1]);
    expect(boundRow(sql, Object.assign(Object.create(null), { a: 1, b: 2, é: 3 }))).toEqual([1, 2, 3, 1]);
    expect(boundRow(sql, [1, 2, 3])).toEqual([1, 2, 3, 1]);
    expect(boundRow('select :a, @a', { a: 1 })).toEqual([1, 1]);
  });

  it.each([
    ['select :first, :second', { first: 1 }, /second/],
    ['select :first, :second', [1], /second|2/],
    ['select :first', { first: 1, extra: 2 }, /extra/],
    ['select :first', { '@first': 1 }, /first/],
    ['select :toString', {}, /toString/],
    ['select ?', [1, 2], /2/],
    ['select ?', {}, /1/],
    ['select 1', [1], /1/],
  ])('names the missing or surplus value of %s with %j', (sql, values, message) => {
    expect(() => boundRow(sql, values)).toThrow(message);
  });

  it.each([[undefined], [new Date(0)], [{}], [[1]], [Symbol('s')], [() => 1], [new ArrayBuffer(1)]])(
    'throws a TypeError that names the parameter given %o',
    (value) => {
      for (const values of [{ when: value }, [value]]) {
        const error = thrownBy(() => boundRow('select :when', values));
        expect(error).toBeInstanceOf(TypeError);
        expect(error.message).toContain('when');
      }
    },
  );

  it('throws a RangeError that names the parameter given a bigint of over 64 bits', () => {
    const error = thrownBy(() => boundRow('select :big', [2n ** 63n]));
    expect(error).toBeInstanceOf(RangeError);
    expect(error.message).toContain('big');
  });

  it.each(['a', 1, Uint8Array.of(1), new Map([['a', 1]])])('throws for %o in place of the list', (values) => {
    expect(() => boundRow('select :a', values)).toThrow();
  });

  it('throws what the bind returns', () => {
    const db = open();
    expect(thrownBy(() => bindValues(rowOf(db, 'select ?'), [1])).code).toBe('SQLITE_MISUSE');
    raw.sqlite3_limit(db, raw.SQLITE_LIMIT_LENGTH, 100);
    expect(thrownBy(() => all(db, 'select ?', ['a'.repeat(101)])).code).toBe('SQLITE_TOOBIG');
  });

  it('is not disturbed by a getter that runs another query', () => {
    const db = open();
    const values = {
      a: 'outer',
      get b() {
        return one(db, 'select ?', ['inner']);
      },
    };
    expect(all(db, 'select :a, :b', values)).toEqual([['outer', 'inner']]);
  });
});

eachProvider('execute', ({ open, since }) => {
  const table = (path) => exec(open(path), 'create table t(a unique)');

  it("gives the statement's own changes, and the last rowid", () => {
    const db = table();
    const run = (sql) => execute(statement(db, sql));
    expect(run('insert into t values (1), (2)')).toEqual({ changes: 2, lastInsertRowid: 2 });
    for (const sql of ['create table log(a)', 'select * from t', 'begin', 'commit']) expect(run(sql).changes).toBe(0);
    run('create trigger r after update on t begin insert into log values (1), (2); end');
    expect(run('update t set a = a + 10').changes).toBe(2);
    expect(run('delete from t where 0').changes).toBe(0);
  });

  it('counts no changes for DDL that writes rows of its own', () => {
    const db = exec(open(), 'pragma foreign_keys = on; create table p(id integer primary key)');
    exec(db, 'create table c(p references p); insert into p values (1), (2)');
    for (const sql of ['drop table p', 'create virtual table f using fts4(a)']) {
      expect(execute(statement(db, sql)).changes, sql).toBe(0);
    }
  });

  it('gives a rowid as a bigint where a number would not be exact', () => {
    const stmt = statement(table(), 'insert into t(rowid) values (?)');
    for (const rowid of [Number.MAX_SAFE_INTEGER, 9007199254740993n, -5]) {
      expect(execute(stmt, [rowid]).lastInsertRowid).toBe(rowid);
    }
  });

  it.runIf(since('3.35'))('resets a statement that returns rows, so that COMMIT works', () => {
    const db = exec(table(), 'begin');
    expect(execute(statement(db, 'insert into t values (1), (2) returning a')).changes).toBe(2);
    expect(raw.sqlite3_exec(db, 'commit').rc).toBe(raw.SQLITE_OK);
  });

  it('resets a statement that meets BUSY, so that COMMIT works', () => {
    const path = tempFile();
    const db = table(path);
    const stmt = statement(db, 'insert into t values (?)');
    const other = exec(open(path), 'begin immediate');
    exec(db, 'begin');
    expect(thrownBy(() => execute(stmt, [1])).code).toBe('SQLITE_BUSY');
    exec(other, 'commit');
    expect(raw.sqlite3_exec(db, 'commit').rc).toBe(raw.SQLITE_OK);
    expect(execute(stmt).changes).toBe(1);
    expect(all(db, 'select a from t')).toEqual([[1]]);
  });
});

eachProvider('executeMany', ({ open }) => {
  function insertion() {
    const db = exec(open(), 'create table t(a unique, b)');
    return { db, stmt: statement(db, 'insert into t values (:a, :b)') };
  }
  const numbered = (length) => Array.from({ length }, (_, i) => [i, `é${i}`]);

  it('runs every row, of any type and size, and sums the changes', () => {
    const { db, stmt } = insertion();
    const kinds = [null, 1.5, 2n ** 60n, 'é😀', Uint8Array.of(1), '', new Uint8Array(0)];
    const rows = Array.from({ length: 5000 }, (_, i) => [i, i % 999 ? kinds[i % 7] : 'é'.repeat(70_000)]);
    expect(executeMany(stmt, rows)).toEqual({ changes: 5000 });
    expect(all(db, 'select * from t order by a')).toEqual(rows);
  });

  it('takes objects, and no rows at all', () => {
    const { db, stmt } = insertion();
    expect(executeMany(stmt, [])).toEqual({ changes: 0 });
    expect(executeMany(stmt, [{ a: 1, b: 2 }, [3, 4], { ':b': 6, a: 5 }])).toEqual({ changes: 3 });
    expect(all(db, 'select * from t').flat()).toEqual([1, 2, 3, 4, 5, 6]);
  });

  it.each([
    ['a constraint', [0, 'again'], raw.SqliteError],
    ['a wrong type', [-1, new Date(0)], TypeError],
    ['a missing value', [-1], Error],
  ])('stops at %s, names the row, and keeps the rows before it', (_, bad, type) => {
    const { db, stmt } = insertion();
    const error = thrownBy(() => executeMany(stmt, numbered(3000).with(2345, bad)));
    expect(error).toBeInstanceOf(type);
    expect([error.message, ...Object.values(error)].join()).toContain('2345');
    expect(raw.sqlite3_get_autocommit(db)).toBe(1);
    expect(one(db, 'select count(*) from t')).toBe(2345);
    expect(execute(stmt, [-2, null]).changes).toBe(1);
  });
});

eachProvider('values are taken when they are given', ({ open }) => {
  it.each(['executeMany', 'executeManyAsync'])('by %s, from an iterator that changes one row', async (name) => {
    const db = exec(open(), 'create table t(n, bytes)');
    function* refill(row) {
      for (row[0] = 1; row[0] < 4; row[0]++) yield (row[1].fill(row[0]), row);
    }
    await raw[name](statement(db, 'insert into t values (?, ?)'), refill([0, new Uint8Array(1)]));
    expect(all(db, 'select n || hex(bytes) from t').flat()).toEqual(['101', '202', '303']);
  });

  it('by iterateRows, before its first row', () => {
    const values = { text: 'a', bytes: Uint8Array.of(1) };
    const rows = raw.iterateRows(statement(open(), 'select :text || hex(:bytes)'), values, { as: 'value' });
    values.text = 'b';
    values.bytes[0] = 2;
    expect([...rows]).toEqual(['a01']);
  });
});

describe('parameters such as $2 that are out of order', () => {
  const CALLS = {
    queryRow,
    iterateRows: (stmt, values) => [...raw.iterateRows(stmt, values)],
    executeMany: (stmt, values) => executeMany(stmt, [values]),
    executeAsync: raw.executeAsync,
    executeManyAsync: (stmt, values) => raw.executeManyAsync(stmt, [values]),
  };

  function watchWarnings() {
    const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    return () => new Promise(setImmediate).then(() => spy.mock.calls.map(([message]) => message));
  }

  // A warning comes once in a process, so each call has a number of its own.
  it.each(Object.keys(CALLS).map((name, i) => [name, i + 2]))('make %s warn once of an array', async (name, n) => {
    const warnings = watchWarnings();
    const stmt = statement(targets[0].open(), `select $${n}, $1`);
    await CALLS[name](stmt, { 1: 'long'.repeat(1000), [n]: 'b' });
    expect(await warnings()).toEqual([]);
    for (const values of ['ab', 'cd']) await CALLS[name](stmt, [...values]);
    expect(await warnings()).toEqual([expect.stringContaining(`$${n} gets value 1`)]);
    expect(queryRow(stmt, undefined, { as: 'array' })).toEqual(['c', 'd']);
  });

  it.each(['$1, $2, $1', '?2, ?1', '$0, $1', `:a, :b, '$2'`])('are not found in `%s`', async (list) => {
    const warnings = watchWarnings();
    queryRow(statement(targets[0].open(), `select ${list}`), [1, 2]);
    expect(await warnings()).toEqual([]);
  });
});

eachProvider('a write with RETURNING that is left at its first row', ({ open, since }) => {
  const LEAVERS = {
    queryRow,
    queryRowAsync: raw.queryRowAsync,
    iterateRows: (stmt) => ((rows) => (rows.next(), rows.return()))(raw.iterateRows(stmt)),
    iterateRowsAsync: (stmt) => ((rows) => rows.next().then(() => rows.return()))(raw.iterateRowsAsync(stmt)),
  };

  // SQLite 3.40 in defensive mode cannot flush the index from a reset.
  it.runIf(since('3.35')).each(Object.keys(LEAVERS))('keeps its transaction with %s', async (name) => {
    const db = open();
    raw.sqlite3_db_config(db, raw.SQLITE_DBCONFIG_DEFENSIVE, 1);
    exec(db, 'create table t(a); create virtual table search using fts5(a)');
    exec(db, 'create trigger copy after insert on t begin insert into search values (new.a); end; begin');
    // A long cell makes the helper come back to JavaScript on its row.
    for (const cell of ['a', 'zeroblob(5000)'])
      await LEAVERS[name](statement(db, `insert into t values ('one'), ('two') returning ${cell}`));
    expect(one(exec(db, 'commit'), `select count(*) from search('two')`)).toBe(2);
  });
});
