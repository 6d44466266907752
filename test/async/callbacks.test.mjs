// JavaScript that SQLite calls while it runs on another thread.
import { AsyncLocalStorage } from 'node:async_hooks';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { define, outcomes, rejectionOf, runner, RUNNERS, upTo } from '../support/async.mjs';
import { all, eachProvider, exec, one, statement, tempFile, thrownBy } from '../support/index.mjs';

const BOOM = new Error('boom');
const boom = () => {
  throw BOOM;
};

/** A module whose table has the rows 1 to 3. */
const counter = (overrides) => ({
  xConnect: (db) => ({ rc: raw.sqlite3_declare_vtab(db, 'create table x(i)'), vtab: {} }),
  xBestIndex: () => {},
  xOpen: () => ({ rc: raw.SQLITE_OK, cursor: {} }),
  xFilter: (cursor) => void (cursor.i = 1),
  xNext: (cursor) => void cursor.i++,
  xEof: (cursor) => cursor.i > 3,
  xColumn: (cursor, ctx) => raw.sqlite3_result_int(ctx, cursor.i),
  xRowid: (cursor) => ({ rc: raw.SQLITE_OK, rowid: cursor.i }),
  ...overrides,
});

eachProvider('callbacks of an async call', ({ open, engine }) => {
  const column = (db, sql) => raw.queryRowsAsync(statement(db, sql), [], { as: 'value' });

  it('include functions, aggregates and collations', async () => {
    const db = open();
    const shout = (ctx, [text]) => raw.sqlite3_result_text(ctx, `${raw.sqlite3_value_text(text)}😀`);
    const add = (ctx, [i]) => void (ctx.state = (ctx.state ?? 0) + raw.sqlite3_value_int(i));
    const total = (ctx) => raw.sqlite3_result_int(ctx, ctx.state);
    raw.sqlite3_create_function(db, 'shout', 1, raw.SQLITE_UTF8, shout);
    raw.sqlite3_create_function(db, 'add_up', 1, raw.SQLITE_UTF8, null, add, total);
    raw.sqlite3_create_collation(db, 'backwards', raw.SQLITE_UTF8, (a, b) => b.localeCompare(a));
    expect(await column(db, `${upTo(3)} select shout(i) s from n order by s collate backwards`)).toEqual(
      [3, 2, 1].map((i) => `${i}😀`),
    );
    expect(await column(db, `${upTo(100)} select add_up(i) from n`)).toEqual([5050]);
  });

  it('include the hooks, which see what they see in a blocking call and nothing more', async () => {
    async function eventsOf(run) {
      const db = exec(open(tempFile()), 'pragma journal_mode = wal; pragma busy_timeout = 9; create table t(a)');
      const events = [];
      const note = (name) => (first) => void events.push([name, typeof first === 'number' ? first : null]);
      raw.sqlite3_update_hook(db, note('update'));
      raw.sqlite3_commit_hook(db, note('commit'));
      raw.sqlite3_rollback_hook(db, note('rollback'));
      raw.sqlite3_wal_hook(db, note('wal'));
      raw.sqlite3_trace_v2(db, raw.SQLITE_TRACE_STMT | raw.SQLITE_TRACE_CLOSE, note('trace'));
      raw.sqlite3_set_authorizer(db, (action) => note('authorize')(action) ?? raw.SQLITE_OK);
      await run(db, 'insert into t values (1); begin; update t set a = 2; rollback');
      return events;
    }
    const blocking = await eventsOf((db, sql) => raw.sqlite3_close(exec(db, sql)));
    expect(new Set(blocking.map(([name]) => name)).size).toBe(6);
    expect(await eventsOf((db, sql) => raw.execAsync(db, sql).then(() => raw.closeAsync(db)))).toEqual(blocking);
  });

  it('include the methods of a virtual table, from its connection to the close', async () => {
    const db = open();
    let disconnects = 0;
    raw.sqlite3_create_module(db, 'counter', counter({ xDisconnect: () => void disconnects++ }));
    const stmt = await raw.prepareAsync(db, 'select a.i * b.i from counter a, counter b');
    expect(await raw.queryRowsAsync(stmt, [], { as: 'value' })).toEqual([1, 2, 3, 2, 4, 6, 3, 6, 9]);
    raw.sqlite3_finalize(stmt);
    await raw.closeAsync(db);
    expect(disconnects).toBe(1);
  });

  it.each(['xConnect', 'xBestIndex', 'xOpen', 'xFilter', 'xNext', 'xEof', 'xColumn', 'xClose'])(
    'reject it with what %s throws',
    async (method) => {
      const db = open();
      raw.sqlite3_create_module(db, 'counter', counter({ [method]: boom }));
      const calls = [raw.execAsync(db, 'select i from counter'), raw.execAsync(db, 'select 1')];
      expect(await outcomes(calls)).toEqual([BOOM, 'ok']);
    },
  );

  it.each(RUNNERS)('reject %s with what a function throws, and nothing is written', async (name) => {
    const db = exec(open(), 'create table t(a); insert into t values (1), (2)');
    define(db, 'fussy', (a) => (a === 2 ? boom() : 9));
    expect(await rejectionOf(runner(name, db, 'update t set a = fussy(a)')())).toBe(BOOM);
    expect(all(db, 'select a from t').flat()).toEqual([1, 2]);
  });

  it.each([
    ['an update hook', (db) => raw.sqlite3_update_hook(db, boom)],
    ['a commit hook', (db) => raw.sqlite3_commit_hook(db, boom)],
    ['a collation', (db) => raw.sqlite3_create_collation(db, 'mine', raw.SQLITE_UTF8, boom)],
  ])('roll the transaction back when %s throws', async (_, install) => {
    for (const begin of ['begin', '']) {
      const db = open();
      raw.sqlite3_create_collation(db, 'mine', raw.SQLITE_UTF8, (a, b) => a.localeCompare(b));
      install(exec(db, `create table t(a text collate mine unique); insert into t values ('m')`));
      const script = `${begin}; insert into t values ('a'), ('z'); ${begin && 'commit'}`;
      const ends = await outcomes([raw.execAsync(db, script), raw.execAsync(db, 'select 1')]);
      expect(ends).toEqual([BOOM, begin ? 'SQLITE_ABORT_ROLLBACK' : 'ok']);
      expect([raw.sqlite3_get_autocommit(db), one(db, 'select count(*) from t not indexed')]).toEqual([1, 1]);
    }
  });

  it('keep their errors apart when calls run side by side', async () => {
    const calls = [0, 1, 2, 3].map((id) => {
      const db = open();
      define(db, 'f', (i) => {
        if (id % 2 === 1 && i === 50) throw `thrown by ${id}`;
        return id;
      });
      return column(db, `${upTo(100)} select sum(f(i)) from n`).catch((thrown) => [thrown]);
    });
    expect((await Promise.all(calls)).flat()).toEqual([0, 'thrown by 1', 200, 'thrown by 3']);
  });

  it('may make blocking calls on the connection, but not close it or reset their own statement', async () => {
    const db = open();
    const square = statement(db, 'select ?1 * ?1');
    const refusals = new Set();
    define(db, 'square', (i) => {
      refusals.add(thrownBy(() => raw.sqlite3_close_v2(db)).code).add(thrownBy(() => raw.sqlite3_reset(outer)).code);
      return raw.queryRow(square, [i], { as: 'value' });
    });
    const outer = statement(db, `${upTo(3)} select 'é' || i, square(i) from n`);
    expect((await raw.queryRowsAsync(outer, [], { as: 'array' })).flat()).toEqual(['é1', 1, 'é2', 4, 'é3', 9]);
    expect([...refusals]).toEqual(['SQLITE_MISUSE']);
  });

  it('may not use a connection that has a mutex, which their call is holding', async () => {
    const db = open(':memory:', raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_FULLMUTEX);
    define(db, 'twice', (i) => 2 * i);
    define(db, 'nested', () => one(db, 'select 1'));
    const [plain, nested] = ['select twice(4)', 'select nested()'].map((sql) => statement(db, sql));
    expect(await raw.queryRowAsync(plain, [], { as: 'value' })).toBe(8);
    await expect(raw.queryRowAsync(nested)).rejects.toThrow(/FULLMUTEX/);
  });

  it('are refused on a connection with a shared cache', async () => {
    const db = open(`file:${tempFile()}?cache=shared`);
    await raw.execAsync(db, 'create table t(a)');
    define(db, 'f', () => 1);
    await expect(raw.execAsync(db, 'select f()')).rejects.toThrow(/shared cache/);
  });

  it.each([
    ['an async', raw.execAsync],
    ['a blocking', exec],
  ])('or of %s call may queue a call, which runs after it', async (_, run) => {
    const db = exec(open(), 'create table t(a)');
    let queued;
    define(db, 'later', () => void (queued = raw.execAsync(db, 'insert into t values (3)')));
    await run(db, 'insert into t values (later()); insert into t values (2)');
    await queued;
    expect(all(db, 'select a from t').flat()).toEqual([1, 2, 3]);
  });

  it('must not be async themselves', async () => {
    const db = open();
    raw.sqlite3_create_function(db, 'f', 0, raw.SQLITE_UTF8, async () => {});
    await expect(raw.execAsync(db, 'select f()')).rejects.toThrow(/must be synchronous/);
  });

  it("run in their own caller's async context", async () => {
    const storage = new AsyncLocalStorage();
    const db = await storage.run('opener', () => engine.openAsync(':memory:', raw.SQLITE_OPEN_READWRITE));
    const seen = [];
    define(db, 'note', () => void seen.push(storage.getStore()));
    await Promise.all([
      storage.run('first', () => raw.execAsync(db, 'select note()')),
      storage.run('second', () => raw.execAsync(db, 'create table t as select note()')),
      storage.run('third', () => raw.backupAsync(open(), db, { onProgress: () => seen.push(storage.getStore()) })),
      raw.execAsync(db, 'select note()'),
      raw.closeAsync(db),
    ]);
    expect(seen).toEqual(['first', 'second', 'third', undefined]);
  });
});
