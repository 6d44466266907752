// What the async calls give, and the order in which they run.
import { deepStrictEqual } from 'node:assert';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { collect, connections, ENDLESS, outcomes, rejectionOf, runner, RUNNERS } from '../support/async.mjs';
import { FOREVER, upTo, whenCommitWaits, whenStarted, whenTraced } from '../support/async.mjs';
import { all, collectGarbage, collectUntil, eachProvider, exec, one, rowOf, statement } from '../support/index.mjs';
import { tempDir, tempFile, thrownBy, track } from '../support/index.mjs';

const CREATE = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE;
const MISUSE = 'SQLITE_MISUSE';

eachProvider('async calls', ({ open, engine, since }) => {
  it("let a statement be disposed of during another task's call, and finalize it after that", async () => {
    const db = open();
    const query = async (n) => {
      const stmt = await raw.prepareAsync(db, 'select ? * 2');
      try {
        return await raw.queryRowAsync(stmt, [n], { as: 'value' });
      } finally {
        stmt[Symbol.dispose]();
      }
    };
    expect(await Promise.all([1, 2, 3].map(query))).toEqual([2, 4, 6]);
    expect(raw.sqlite3_close(db)).toBe(raw.SQLITE_OK);
  });

  it('open, write, read and close a file', async () => {
    const path = tempFile('测试 é.db');
    const db = await engine.openAsync(path, CREATE);
    expect(await raw.execAsync(db, 'create table t(a, b); create index i on t(a)')).toBeUndefined();
    const insert = await raw.prepareAsync(db, 'insert into t values (:a, :b)');
    expect(await raw.executeAsync(insert, { a: 1, b: 'é' })).toEqual({ changes: 1, lastInsertRowid: 1 });
    const more = [2, 3].map((a) => [a, null]);
    expect(await raw.executeManyAsync(insert, more)).toEqual({ changes: 2 });
    const select = await raw.prepareAsync(db, 'select a, b from t where a = ?');
    expect(await raw.queryRowAsync(select, [1])).toEqual({ a: 1, b: 'é' });
    expect(await raw.queryRowAsync(select, [9])).toBeUndefined();
    [insert, select].forEach(raw.sqlite3_finalize);
    expect(await raw.closeAsync(db)).toBeUndefined();
    expect(raw.liveHandles()).toBe(0);
    expect(one(open(path), 'select count(*) from t')).toBe(3);
  });

  it.each([{}, { as: 'array', integers: 'bigint' }, { as: 'value' }])('give the blocking rows with %o', async (how) => {
    const cells = `i, i / 3.0 r, 'é' || i l, '😀' || i w, null n, 9007199254740993 big,
      substr(hex(zeroblob(3000)), 1, i % 50 * 100) long, zeroblob(i % 40 * 30) bytes`;
    const stmt = statement(open(), `${upTo(120)} select ${cells} from n`);
    const rows = raw.queryRows(stmt, [], how);
    expect(rows).toHaveLength(120);
    deepStrictEqual(await raw.queryRowsAsync(stmt, [], how), rows);
    deepStrictEqual(await collect(raw.iterateRowsAsync(stmt, [], how)), rows);
    expect(await raw.queryRowAsync(stmt, [], how)).toEqual(rows[0]);
    expect(raw.sqlite3_stmt_busy(stmt)).toBe(0);
  });

  it('step a statement for the column calls, also with other calls queued behind it', async () => {
    const db = open();
    const stmt = statement(db, `select ?, hex(zeroblob(5000))`);
    raw.sqlite3_bind_int(stmt, 1, 7);
    const [step, behind] = [raw.stepAsync(stmt), raw.execAsync(db, 'select 1')];
    expect(await step).toBe(raw.SQLITE_ROW);
    expect(raw.sqlite3_column_int(stmt, 0)).toBe(7);
    expect(raw.sqlite3_column_text(stmt, 1)).toHaveLength(10_000);
    expect(await raw.stepAsync(stmt)).toBe(raw.SQLITE_DONE);
    await behind;
  });

  it('capture their values at the call', async () => {
    const db = exec(open(), 'create table t(a, b)');
    const [insert, echo] = ['insert into t values (?, ?)', 'select ?, ?'].map((sql) => statement(db, sql));
    const values = ['before', new Uint8Array([1])];
    const rows = [values];
    const iterator = raw.iterateRowsAsync(echo, values, { as: 'array' });
    const writes = [
      raw.execAsync(db, 'select 1'),
      raw.executeAsync(insert, values),
      raw.executeManyAsync(insert, rows),
    ];
    const reads = [raw.queryRowAsync(echo, values, { as: 'array' }), raw.queryRowsAsync(echo, values, { as: 'array' })];
    values[0] = 'after';
    values[1][0] = 2;
    rows.push(values);
    const row = ['before', new Uint8Array([1])];
    expect((await Promise.all([...writes, ...reads])).slice(3)).toEqual([row, [row]]);
    expect(await collect(iterator)).toEqual([row]);
    expect(all(db, 'select * from t')).toEqual([row, row]);
  });

  describe('reject', () => {
    it.each(RUNNERS)('%s with the error that check throws, and can run again', async (name) => {
      const db = exec(open(), 'create table t(a unique); insert into t values (1)');
      const run = runner(name, db, 'insert into t values (1)');
      const error = await rejectionOf(run());
      expect(error).toBeInstanceOf(raw.SqliteError);
      expect(error).toMatchObject({ code: 'SQLITE_CONSTRAINT_UNIQUE', table: 't', provider: engine.name });
      exec(db, 'delete from t');
      if (name === 'stepAsync' && engine.sqlite3_compileoption_used('OMIT_AUTORESET')) raw.sqlite3_reset(run.stmt);
      await run();
      expect(one(db, 'select count(*) from t')).toBe(1);
    });

    it('bad SQL with its offset, and a file that cannot be opened', async () => {
      const db = open();
      for (const call of [raw.prepareAsync, raw.execAsync]) {
        const offset = since('3.38') ? 12 : call === raw.execAsync ? 0 : undefined;
        const error = await rejectionOf(call(db, `select 'é', nope`));
        expect([error.reason, error.offset]).toEqual(['no_such_column', offset]);
      }
      const missing = engine.openAsync(join(tempDir(), 'no', 'such.db'), CREATE);
      const odd = [raw.prepareAsync(db, ' '), raw.prepareAsync(db, 'select 1; select 2')];
      expect(await outcomes([missing, ...odd])).toEqual(['SQLITE_CANTOPEN', MISUSE, MISUSE]);
      expect(raw.liveHandles()).toBe(1);
    });

    it('wrong arguments and closed handles, without a throw', async () => {
      const db = open();
      const stmt = statement(db, 'select ?');
      for (const call of [raw.execAsync(db, 1), raw.stepAsync(db), raw.executeAsync(stmt, [undefined])])
        await expect(call).rejects.toThrow(TypeError);
      await expect(raw.stepAsync(stmt, { signal: {} })).rejects.toThrow(/signal/);
      await expect(raw.queryRowsAsync(stmt, [])).rejects.toThrow(RangeError);
      await expect(raw.queryRowsAsync(rowOf(db, 'select 1'))).rejects.toThrow(/still running/);
      raw.sqlite3_finalize(stmt);
      raw.sqlite3_close_v2(db);
      const late = [raw.stepAsync(stmt), raw.execAsync(db, ''), raw.prepareAsync(db, 'select 1'), raw.closeAsync(db)];
      expect(await outcomes(late)).toEqual([MISUSE, MISUSE, MISUSE, 'ok']);
    });

    it('executeManyAsync with the index of the failing row', async () => {
      const db = exec(open(), 'create table t(a unique)');
      const insert = statement(db, 'insert into t values (?)');
      const rows = Array.from({ length: 9000 }, (_, i) => [i === 8000 ? 0 : i]);
      await expect(raw.executeManyAsync(insert, [...rows, [{}]])).rejects.toMatchObject({ rowIndex: 9000 });
      expect(one(db, 'select count(*) from t')).toBe(0);
      await expect(raw.executeManyAsync(insert, rows)).rejects.toMatchObject({ rowIndex: 8000, errcode: 19 });
      expect(one(db, 'select count(*) from t')).toBe(8000);
    });
  });

  describe('on one connection', () => {
    it('run in order, go on after a failure, and close last', async () => {
      const path = tempFile();
      const db = exec(open(path), 'pragma synchronous = off; create table t(a unique)');
      const insert = statement(db, 'insert into t values (?)');
      const calls = Array.from({ length: 60 }, (_, i) => {
        if (i % 3 === 0) return raw.execAsync(db, `insert into t values (${i})`);
        return i % 3 === 1 ? raw.executeAsync(insert, [i]) : raw.executeManyAsync(insert, [[i], [0]]);
      });
      calls.push(raw.closeAsync(db), raw.execAsync(db, 'delete from t'));
      const settled = [];
      const ends = await outcomes(calls.map((call, i) => call.finally(() => settled.push(i))));
      expect(ends.slice(57)).toEqual(['ok', 'ok', 'SQLITE_CONSTRAINT_UNIQUE', 'ok', MISUSE]);
      expect(settled).toEqual([...calls.keys()]);
      expect(all(open(path), 'select a from t order by rowid').flat()).toEqual(settled.slice(0, 60));
    });

    it('make blocking calls throw MISUSE, except sqlite3_interrupt', async () => {
      const db = open();
      const started = whenStarted(db);
      const [idle, onRow] = [statement(db, 'select ?'), rowOf(db, 'select 5')];
      const endless = statement(db, `${ENDLESS} select count(*) from n`);
      const running = rejectionOf(raw.stepAsync(endless));
      await started;
      const blocking = [
        () => raw.sqlite3_exec(db, 'select 1'),
        () => raw.sqlite3_errmsg(db),
        () => raw.sqlite3_close_v2(db),
        () => raw.sqlite3_bind_int(idle, 1, 1),
        () => raw.queryRow(idle, [1]),
        () => raw.sqlite3_column_int(onRow, 0),
        () => raw.sqlite3_reset(endless),
        () => raw.sqlite3_finalize(endless),
      ];
      const codes = blocking.map((call) => thrownBy(call).code);
      raw.sqlite3_interrupt(db);
      expect((await running).code).toBe('SQLITE_INTERRUPT');
      expect(codes).toEqual(blocking.map(() => MISUSE));
      expect(raw.sqlite3_column_int(onRow, 0)).toBe(5);
    });

    it('keep alive the handles that nobody else holds', async () => {
      const [holder, waiter] = connections(open, 2);
      exec(holder, 'begin immediate');
      for (let i = 0; i < 20; i++) raw.prepare(waiter, 'select 1');
      const insert = raw.executeAsync(raw.prepare(waiter, 'insert into t values (1)'));
      await collectGarbage();
      exec(holder, 'commit');
      expect((await insert).changes).toBe(1);
      await collectUntil(() => one(waiter, 'select 1') && raw.liveHandles() === 2);
    });
  });

  describe('on several connections', () => {
    it('run in parallel, beside the event loop', async () => {
      const dbs = [open(), open(), open()];
      const started = dbs.map(whenStarted);
      const running = outcomes(dbs.map((db) => raw.execAsync(db, `${ENDLESS} select count(*) from n`)));
      await Promise.all(started);
      expect(one(open(), 'select 1')).toBe(1);
      dbs.forEach(raw.sqlite3_interrupt);
      expect(await running).toEqual(dbs.map(() => 'SQLITE_INTERRUPT'));
    });

    it("wait for a lock without starving its holder or Node's file I/O", async () => {
      const [holder, ...waiters] = connections(open, 13);
      exec(holder, 'begin immediate');
      const waiting = waiters.map(whenTraced);
      const writes = waiters.map((db) => raw.execAsync(db, 'insert into t values (1)'));
      await Promise.all(waiting);
      expect(await readFile(import.meta.filename, 'utf8')).toContain('starving');
      await raw.execAsync(holder, 'insert into t values (0); commit');
      await Promise.all(writes);
      expect(all(holder, 'select a from t').flat()).toEqual([0, ...waiters.map(() => 1)]);
    });

    it('honour the busy timeout, however it was set, and leave it as it was', async () => {
      const [holder, db] = connections(open, 2);
      const timeout = track(await raw.prepareAsync(db, 'pragma busy_timeout'));
      expect(await raw.queryRowAsync(timeout, [], { as: 'value' })).toBe(FOREVER);
      exec(holder, 'begin immediate');
      for (const milliseconds of [5, 0]) {
        const sql = `select 1; pragma busy_timeout = ${milliseconds}; insert into t values (1)`;
        expect(await outcomes([raw.execAsync(db, sql)])).toEqual(['SQLITE_BUSY']);
        expect(await outcomes([raw.execAsync(db, 'delete from t')])).toEqual(['SQLITE_BUSY']);
        expect(one(db, 'pragma busy_timeout')).toBe(milliseconds);
      }
    });

    it.runIf(since('3.16'))('read the busy timeout through its table, but not through a view of that', async () => {
      const db = exec(open(), 'pragma busy_timeout = 77; create temp view v as select * from pragma_busy_timeout');
      const read = (from) => raw.queryRowAsync(statement(db, `select * from ${from}`), [], { as: 'value' });
      await raw.execAsync(db, 'select 1; create table t as select * from Pragma_Busy_Timeout()');
      expect([await read('pragma_busy_timeout'), await read('t'), await read('v')]).toEqual([77, 77, 0]);
    });

    it.runIf(since('3.35')).each(['queryRow', 'break'])('commit RETURNING off the thread: %s', async (how) => {
      const [reader, db, probe] = connections(open, 3);
      const insert = statement(db, 'insert into t values (1), (2) returning hex(zeroblob(5000))');
      exec(reader, 'begin; select * from t');
      // Only the event loop can end this lock wait, so a commit on its thread would fail.
      raw.sqlite3_busy_timeout(db, 10_000);
      whenCommitWaits(probe).then(() => exec(reader, 'commit'));
      if (how === 'queryRow') await raw.queryRowAsync(insert);
      else for await (const row of raw.iterateRowsAsync(insert)) if (row) break;
      expect(one(db, 'select count(*) from t')).toBe(2);
    });
  });
});

eachProvider('disposal', ({ open }) => {
  it('of a statement and its connection waits for the calls that were made on them', async () => {
    const path = tempFile();
    const db = exec(open(path), 'create table t(a)');
    const stmt = raw.prepare(db, 'insert into t values (?)');
    const calls = [raw.execAsync(db, 'select 1'), raw.executeAsync(stmt, [1]), raw.executeManyAsync(stmt, [[2]])];
    for (const handle of [stmt, db]) handle[Symbol.dispose]();
    expect(await outcomes(calls)).toEqual(['ok', 'ok', 'ok']);
    expect(raw.liveHandles()).toBe(0);
    expect(all(open(path), 'select a from t').flat()).toEqual([1, 2]);
  });

  it.each([
    ['a blob', (db) => raw.check(raw.sqlite3_blob_open(db, 'main', 't', 'a', 1, 1)).blob],
    ['an iterator', (db) => ((rows) => (rows.next(), rows))(raw.iterateRows(statement(db, 'select * from t')))],
  ])('of %s frees its lock once the call in flight has ended', async (_, lock) => {
    const path = tempFile();
    const db = exec(open(path), `create table t as select x'00' as a`);
    const holder = lock(db);
    const call = raw.execAsync(db, 'select 1');
    holder[Symbol.dispose]();
    await call;
    expect(raw.sqlite3_exec(open(path), 'begin exclusive').rc).toBe(raw.SQLITE_OK);
  });
});

eachProvider("the stack of an async call's error", ({ engine, open }) => {
  const running = (name) => (db) => runner(name, db, 'select abs(-9223372036854775807 - 1)')();

  it.each([
    ...RUNNERS.map((name) => [name, running(name)]),
    ['openAsync', () => engine.openAsync(join(tempFile(), 'a.db'), CREATE)],
    ['prepareAsync', (db) => raw.prepareAsync(db, 'selec')],
    ['backupAsync, which fails at once', (db) => raw.backupAsync(open(), db, { sourceSchema: 'unknown' })],
    ['a closed connection', (db) => (raw.sqlite3_close(db), raw.execAsync(db, 'select 1'))],
  ])('leads to the function that awaits %s', async (_, call) => {
    async function application() {
      await call(open());
    }
    expect((await rejectionOf(application())).stack).toContain('at async application');
  });

  it('is left alone if a callback has thrown it', async () => {
    const [db, error] = [open(), new Error('mine')];
    const { stack } = error;
    raw.sqlite3_create_function(db, 'f', 0, raw.SQLITE_UTF8, () => {
      throw error;
    });
    expect((await rejectionOf(raw.execAsync(db, 'select f()'))).stack).toBe(stack);
  });
});
