import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { collectGarbage, collectUntil, eachProvider, exec, one, rowOf } from '../support/index.mjs';
import { runInChild, statement, targets, tempFile, thrownBy } from '../support/index.mjs';

const { liveHandles, prepare, sqlite3_close, sqlite3_close_v2, sqlite3_finalize, SQLITE_OK } = raw;

function expectMisuse(handle, calls) {
  for (const [name, args] of Object.entries(calls)) {
    const error = thrownBy(() => raw[name](handle, ...args));
    expect(error, name).toBeInstanceOf(raw.SqliteError);
    expect(error.code, name).toBe('SQLITE_MISUSE');
  }
}

eachProvider('closing', ({ open }) => {
  it('frees handles at once, and is harmless twice', () => {
    const db = open();
    const stmt = statement(db, 'select 1');
    expect(liveHandles()).toBe(2);
    expect([sqlite3_finalize(stmt), sqlite3_finalize(stmt), liveHandles()]).toEqual([SQLITE_OK, SQLITE_OK, 1]);
    expect([sqlite3_close(db), sqlite3_close(db), sqlite3_close_v2(db)]).toEqual([SQLITE_OK, SQLITE_OK, SQLITE_OK]);
    expect(liveHandles()).toBe(0);
  });

  it('takes null, as C does', () => {
    expect([sqlite3_finalize(null), sqlite3_close(null), sqlite3_close_v2(null)]).toEqual([0, 0, 0]);
  });

  it('returns BUSY from sqlite3_close with a live statement, and the connection works on', () => {
    const db = open();
    const stmt = statement(db, 'select 1');
    expect(thrownBy(() => raw.check(sqlite3_close(db), db)).message).toMatch(/unfinalized statements/);
    expect(sqlite3_close(db)).toBe(raw.SQLITE_BUSY);
    expect([one(db, 'select 2'), raw.sqlite3_step(stmt)]).toEqual([2, raw.SQLITE_ROW]);
    sqlite3_finalize(stmt);
    expect(sqlite3_close(db)).toBe(SQLITE_OK);
  });

  it.each([
    ['sqlite3_close_v2', sqlite3_close_v2],
    ['Symbol.dispose', (db) => db[Symbol.dispose]()],
  ])('leaves a connection to its last statement after %s', (_, close) => {
    const path = tempFile();
    const db = exec(open(path), 'create table t(a); begin immediate');
    const stmt = rowOf(db, `select 'kept'`);
    close(db);
    expectMisuse(db, { sqlite3_exec: ['select 1'] });
    expect(raw.sqlite3_column_text(stmt, 0)).toBe('kept');
    const other = open(path);
    expect(raw.sqlite3_exec(other, 'insert into t values (1)').rc).toBe(raw.SQLITE_BUSY);
    stmt[Symbol.dispose]();
    expect(raw.sqlite3_exec(other, 'insert into t values (1)').rc).toBe(SQLITE_OK);
    expect(liveHandles()).toBe(1);
  });

  it('leaves the statements of a full-text table to the engine', ({ skip }) => {
    const db = open();
    skip(!one(db, `select sqlite_compileoption_used('ENABLE_FTS5')`), 'no FTS5');
    exec(db, `create virtual table f using fts5(a); insert into f values ('some words')`);
    expect(one(db, `select a from f where f match 'words'`)).toBe('some words');
    expect([sqlite3_close(db), liveHandles()]).toEqual([SQLITE_OK, 0]);
  });

  it('makes every use of a connection MISUSE, also once a new one has taken its place', () => {
    const db = open();
    sqlite3_close(db);
    const next = open();
    expectMisuse(db, {
      sqlite3_exec: ['select 1'],
      sqlite3_prepare_v2: ['select 1'],
      sqlite3_changes: [],
      sqlite3_last_insert_rowid: [],
      sqlite3_get_autocommit: [],
      sqlite3_busy_timeout: [1],
      sqlite3_limit: [0, -1],
      sqlite3_errcode: [],
      sqlite3_errmsg: [],
      prepare: ['select 1'],
    });
    sqlite3_close(db);
    expect(one(next, 'select 1')).toBe(1);
  });

  it('makes every use of a statement MISUSE, also once a new one has taken its place', () => {
    const db = open();
    const stmt = rowOf(db, `select 'old', ?`);
    sqlite3_finalize(stmt);
    const next = rowOf(db, `select 'new', ?`);
    const calls = (names, args) => Object.fromEntries(names.split(' ').map((name) => [`sqlite3_${name}`, args]));
    expectMisuse(stmt, {
      ...calls('step reset clear_bindings sql expanded_sql column_count data_count bind_parameter_count', []),
      ...calls('column_type column_int column_int64 column_double column_text column_blob column_name', [0]),
      ...calls('bind_null bind_int bind_int64 bind_double bind_zeroblob', [1, 1]),
      sqlite3_bind_text: [1, 'a'],
      sqlite3_bind_blob: [1, Uint8Array.of(1)],
      bindValues: [[1]],
      columnValue: [0],
      queryRow: [],
      queryRows: [],
      execute: [],
      executeMany: [[[1]]],
    });
    sqlite3_finalize(stmt);
    expect(raw.sqlite3_column_text(next, 0)).toBe('new');
  });
});

eachProvider('garbage collection', ({ engine, open, provider }) => {
  const openUntracked = (path) => engine.sqlite3_open_v2(path, raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE).db;

  it('releases a forgotten connection with its statements and locks', async () => {
    const path = tempFile();
    (() => {
      const db = exec(openUntracked(path), 'create table t(a); begin exclusive; insert into t values (1)');
      raw.sqlite3_step(prepare(db, 'select a from t'));
    })();
    await collectUntil(() => liveHandles() === 0);
    expect(one(open(path), 'select count(*) from t')).toBe(0);
  });

  it('keeps a connection for as long as one of its statements is kept', async () => {
    const kept = [
      (() => prepare(exec(openUntracked(':memory:'), 'create table t as select 7 a'), 'select a from t'))(),
    ];
    await collectGarbage();
    expect([liveHandles(), raw.queryRows(kept[0])]).toEqual([2, [{ a: 7 }]]);
    kept.pop();
    await collectUntil(() => liveHandles() === 0);
  });

  it("leaves the connection's error alone when it releases a statement", async () => {
    const db = open();
    (() => raw.sqlite3_step(prepare(db, 'select 1')))();
    const result = raw.sqlite3_prepare_v2(db, 'select * from missing');
    await collectGarbage();
    expect([raw.sqlite3_errcode(db), raw.sqlite3_errmsg(db)]).toEqual([raw.SQLITE_ERROR, 'no such table: missing']);
    expect(thrownBy(() => raw.check(result, db)).reason).toBe('no_such_table');
    await collectUntil(() => one(db, 'select 1') === 1 && liveHandles() === 1);
    expect(sqlite3_close(db)).toBe(SQLITE_OK);
  });

  it('does not release the successor of a handle that was finalized by hand', async () => {
    const db = open();
    (() => sqlite3_finalize(prepare(db, 'select 1')))();
    const stmt = statement(db, 'select 2 a');
    await collectGarbage();
    expect(raw.queryRow(stmt)).toEqual({ a: 2 });
  });

  // A sanitizer holds freed memory back.
  it.skipIf(process.env.SQLITE_RAW_SANITIZER)(
    'is not needed for flat memory over a million statements in one synchronous loop',
    () => {
      const measure = ({ raw, data }) => {
        const { db } = raw.load(data).sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
        const churn = (count) => {
          for (let i = 0; i < count; i++) raw.sqlite3_finalize(raw.sqlite3_prepare_v2(db, 'select ?').stmt);
          return process.memoryUsage.rss();
        };
        const warm = churn(200_000);
        return churn(800_000) - warm;
      };
      // A leak of 40 bytes a statement would exceed this bound. A small young generation keeps V8's own growth out.
      expect(runInChild(measure, provider, ['--max-semi-space-size=2'])).toBeLessThan(32e6);
    },
  );

  it('lets a process end with handles open, and keeps what was committed', () => {
    const path = tempFile();
    const abandon = ({ raw, data: [provider, path] }) => {
      const { db } = raw.load(provider).sqlite3_open_v2(path, raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE);
      raw.sqlite3_exec(db, 'create table t as select 1 a; begin; insert into t values (2)');
      raw.sqlite3_step((globalThis.stmt = raw.prepare(db, 'select a from t')));
    };
    runInChild(abandon, [provider, path]);
    expect(one(open(path), 'select count(*) from t')).toBe(1);
  });
});

it.each([
  ['a bound text', (raw, db, big) => raw.bindValues(raw.prepare(db, 'select ?'), [big])],
  ['a long literal', (raw, db, big) => raw.prepare(db, `select 1 where random() = '${big}'`)],
  ['a long row', (raw, db) => raw.sqlite3_step(raw.prepare(db, 'select randomblob(2e6)'))],
  ['many pages', (raw) => raw.sqlite3_exec(raw.sqlite3_open(':memory:').db, 'create table t as select zeroblob(2e6)')],
])('collects forgotten handles with %s before they pile up, also among many others', (_, forget) => {
  async function mostForgotten({ raw, data: [provider, source] }) {
    raw.init(provider);
    const [{ db }, big, forget] = [raw.sqlite3_open(':memory:'), 'x'.repeat(2e6), (0, eval)(source)];
    const kept = Array.from({ length: 3000 }, () => raw.prepare(db, 'select 1'));
    let most = 0;
    for (let i = 0; i < 130; i++) {
      forget(raw, db, big);
      await new Promise(setImmediate);
      most = Math.max(most, raw.liveHandles() - kept.length);
    }
    return most;
  }
  expect(runInChild(mostForgotten, [(targets[1] ?? targets[0]).provider, String(forget)])).toBeLessThan(100);
});
