import { getEventListeners } from 'node:events';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { connections, define, ENDLESS, FOREVER, outcomes, rejectionOf, runner } from '../support/async.mjs';
import { RUNNERS, upTo, whenCommitWaits, whenStarted, whenTraced } from '../support/async.mjs';
import { all, eachProvider, exec, one, statement, tempFile } from '../support/index.mjs';

const REASON = new Error('enough');
const ABORTED = { signal: AbortSignal.abort(REASON) };
const DROPPED = 'SQLITE_ABORT_ROLLBACK';

/** Options whose signal aborts once `moment` has resolved. */
function abortAt(moment) {
  const controller = new AbortController();
  moment.then(() => controller.abort(REASON));
  return { signal: controller.signal };
}

eachProvider('an abort', ({ open, engine, since }) => {
  const table = () => exec(open(), 'create table t(a unique)');
  const values = (db) => all(db, 'select a from t order by rowid').flat();

  describe.each(RUNNERS)('of %s', (name) => {
    it('before the call keeps it from running', async () => {
      const db = table();
      expect(await rejectionOf(runner(name, db, 'insert into t values (1)')(ABORTED))).toBe(REASON);
      expect(values(db)).toEqual([]);
    });

    it('in the queue rejects at once, and the other calls go on', async () => {
      const [holder, db] = connections(open, 2);
      const run = runner(name, db, 'insert into t values (2)');
      exec(holder, 'begin immediate');
      const options = abortAt(whenTraced(db));
      const first = raw.execAsync(db, 'insert into t values (1)');
      const [aborted, last] = [run(options), raw.execAsync(db, 'insert into t values (3)')];
      expect(await rejectionOf(aborted)).toBe(REASON);
      exec(holder, 'commit');
      await Promise.all([first, last]);
      expect(values(db)).toEqual([1, 3]);
    });

    it('in a read leaves the transaction, open iterators and queued calls alone', async () => {
      const db = exec(table(), 'begin; insert into t values (1), (2)');
      const options = abortAt(whenStarted(db));
      const rows = raw.iterateRows(statement(db, 'select a from t'));
      rows.next();
      const run = runner(name, db, `${ENDLESS} select count(*) from n, t`);
      expect(await outcomes([run(options), raw.execAsync(db, `${upTo(5000)} select * from n`)])).toEqual([
        REASON,
        'ok',
      ]);
      expect(raw.sqlite3_stmt_busy(run.stmt)).toBe(0);
      expect([...rows]).toEqual([{ a: 2 }]);
      expect(values(exec(db, 'commit'))).toEqual([1, 2]);
    });

    it('in a write rolls the transaction back, and the queued calls do not run', async () => {
      const [db, other] = connections(open, 2);
      const options = abortAt(whenStarted(db));
      const run = runner(name, db, `${ENDLESS} insert into t select i from n`);
      exec(db, 'begin; insert into t values (-1)');
      const calls = [run(options), raw.execAsync(db, 'insert into t values (-2)'), raw.execAsync(db, 'commit')];
      expect(await outcomes(calls)).toEqual([REASON, DROPPED, DROPPED]);
      expect((await rejectionOf(calls[1])).cause).toBe(REASON);
      await raw.execAsync(db, 'insert into t values (-3)');
      expect(values(other)).toEqual([-3]);
    });

    it('before a write has started ends the transaction too', async () => {
      const db = table();
      const run = runner(name, db, 'insert into t values (2)');
      const first = raw.execAsync(db, 'begin; insert into t values (1)');
      const calls = [first, run(ABORTED), raw.execAsync(db, 'commit')];
      expect(await outcomes(calls)).toEqual(['ok', REASON, DROPPED]);
      expect([raw.sqlite3_get_autocommit(db), values(db)]).toEqual([1, []]);
    });

    it.each(['select * from t', 'insert into t values (1)'])('ends the lock wait of `%s`', async (sql) => {
      const [holder, db] = connections(open, 2);
      const run = runner(name, db, sql);
      exec(holder, 'begin exclusive');
      expect(await rejectionOf(run(abortAt(whenTraced(db))))).toBe(REASON);
      expect(raw.sqlite3_stmt_busy(run.stmt)).toBe(0);
      expect(one(db, 'pragma busy_timeout')).toBe(FOREVER);
      expect(values(exec(holder, 'commit'))).toEqual([]);
    });

    it('ends a commit that waits for a reader, and frees its locks', async () => {
      const [reader, db, probe] = connections(open, 3);
      const commit = runner(name, exec(db, 'begin; insert into t values (1)'), 'commit');
      exec(reader, 'begin; select * from t');
      expect(await rejectionOf(commit(abortAt(whenCommitWaits(probe))))).toBe(REASON);
      expect([raw.sqlite3_get_autocommit(db), values(probe)]).toEqual([1, []]);
    });

    it('that comes as the write commits lets it resolve', async () => {
      const db = table();
      const run = runner(name, db, 'insert into t values (1)');
      const controller = new AbortController();
      raw.sqlite3_progress_handler(db, 1, () => 0);
      raw.sqlite3_commit_hook(db, () => controller.abort());
      await run({ signal: controller.signal });
      expect([controller.signal.aborted, values(db)]).toEqual([true, [1]]);
    });
  });

  it('keeps openAsync and prepareAsync from making a handle', async () => {
    const path = tempFile();
    const holder = exec(open(path), 'create table t(a); begin exclusive');
    const db = open(path);
    raw.sqlite3_busy_timeout(db, FOREVER);
    const opening = engine.openAsync(path, raw.SQLITE_OPEN_READWRITE, ABORTED);
    const preparing = raw.prepareAsync(db, 'select * from t', abortAt(Promise.resolve()));
    expect(await outcomes([opening, preparing])).toEqual([REASON, REASON]);
    expect(raw.liveHandles()).toBe(2);
    exec(holder, 'commit');
    expect(values(db)).toEqual([]);
  });

  it('of a script that only reads leaves the transaction alone', async () => {
    const db = exec(table(), 'begin; insert into t values (1)');
    const script = 'select * from t; pragma table_info(t); pragma integrity_check; explain delete from t';
    expect(await outcomes([raw.execAsync(db, script, ABORTED), raw.execAsync(db, 'commit')])).toEqual([REASON, 'ok']);
    expect(values(db)).toEqual([1]);
  });

  it("between a script's statements undoes the transaction that it has begun", async () => {
    const db = table();
    const controller = new AbortController();
    define(db, 'stop', () => controller.abort(REASON));
    const script = 'insert into t values (1); begin; insert into t values (2); select stop(); commit';
    const calls = [raw.execAsync(db, script, { signal: controller.signal }), raw.execAsync(db, 'delete from t')];
    expect(await outcomes(calls)).toEqual([REASON, DROPPED]);
    expect([raw.sqlite3_get_autocommit(db), values(db)]).toEqual([1, [1]]);
  });

  it('ends the lock wait of a script that sets its own timeout', async () => {
    const [holder, db] = connections(open, 2);
    exec(holder, 'begin immediate');
    const waiting = new Promise((resolve) => {
      raw.sqlite3_trace_v2(db, raw.SQLITE_TRACE_STMT, (_, __, sql) => void (sql.includes('insert') && resolve()));
    });
    const script = `pragma busy_timeout = ${FOREVER - 1}; insert into t values (1)`;
    expect(await rejectionOf(raw.execAsync(db, script, abortAt(waiting)))).toBe(REASON);
    expect(one(db, 'pragma busy_timeout')).toBe(FOREVER - 1);
    const error = await rejectionOf(raw.execAsync(db, 'pragma busy_timeout = 1; select nope'));
    expect(error.offset).toBe(since('3.38') ? 32 : 25);
  });

  it('rolls back even where an authorizer forbids that', async () => {
    const db = exec(table(), 'begin; insert into t values (1)');
    raw.sqlite3_set_authorizer(db, (action) => (action === raw.SQLITE_TRANSACTION ? raw.SQLITE_DENY : raw.SQLITE_OK));
    expect(await rejectionOf(raw.execAsync(db, 'insert into t values (2)', ABORTED))).toBe(REASON);
    expect([raw.sqlite3_get_autocommit(db), values(db)]).toEqual([1, []]);
  });

  it('stops executeManyAsync between rows, and undoes them in a transaction', async () => {
    const db = table();
    const controller = new AbortController();
    define(db, 'pass', (i) => (i === 5 && controller.abort(REASON), i));
    const insert = statement(exec(db, 'begin'), 'insert into t values (pass(?))');
    const rows = Array.from({ length: 10_000 }, (_, i) => [i]);
    expect(await rejectionOf(raw.executeManyAsync(insert, rows, { signal: controller.signal }))).toBe(REASON);
    expect([raw.sqlite3_get_autocommit(db), values(db)]).toEqual([1, []]);
  });

  it('stops a query that gives rows without end', async () => {
    const db = open();
    const options = abortAt(whenStarted(db));
    const stmt = statement(db, `${ENDLESS} select zeroblob(2000) from n`);
    expect(await rejectionOf(raw.queryRowsAsync(stmt, [], options))).toBe(REASON);
    expect(raw.sqlite3_stmt_busy(stmt)).toBe(0);
  });

  it("is chained with the user's progress and busy handlers, which stay set", async () => {
    const [holder, db] = connections(open, 2);
    const seen = { progress: 0, busy: 0 };
    const thrice = (kind, set, answer) =>
      new Promise((resolve) => set(() => (++seen[kind] === 3 && resolve(), answer && seen[kind] > 0)));
    const progressed = thrice('progress', (handler) => raw.sqlite3_progress_handler(db, 5000, handler), false);
    const waited = thrice('busy', (handler) => raw.sqlite3_busy_handler(db, handler), true);
    await expect(raw.execAsync(db, `${upTo(1e15)} select count(*) from n`, abortAt(progressed))).rejects.toBe(REASON);
    exec(holder, 'begin immediate');
    await expect(raw.execAsync(db, 'delete from t', abortAt(waited))).rejects.toBe(REASON);

    Object.assign(seen, { progress: 0, busy: -10 });
    expect(raw.sqlite3_exec(db, `${upTo(5000)} select count(*) from n; delete from t`).rc).toBe(raw.SQLITE_BUSY);
    expect([seen.progress > 0, seen.busy]).toEqual([true, -9]);
  });

  it('needs one listener for any number of calls, and none after them', async () => {
    const db = open();
    const { signal } = new AbortController();
    const calls = Array.from({ length: 20 }, () => raw.execAsync(db, 'select 1', { signal }));
    const listening = getEventListeners(signal, 'abort').length;
    await Promise.all(calls);
    expect([listening, getEventListeners(signal, 'abort').length]).toEqual([1, 0]);
  });
});

eachProvider('calls that are queued behind a failure', ({ open }) => {
  function transaction(db, failing) {
    const script = ['begin', 'insert into t values (1)', failing, 'insert into t values (2)', 'commit'];
    return script.map((sql) => raw.execAsync(db, sql));
  }

  it('reject if it has ended the transaction, all but a close', async () => {
    const path = tempFile();
    const db = exec(open(path), 'create table t(a unique)');
    const calls = [...transaction(db, 'insert or rollback into t values (1)'), raw.closeAsync(db)];
    expect(await outcomes(calls)).toEqual(['ok', 'ok', 'SQLITE_CONSTRAINT_UNIQUE', DROPPED, DROPPED, 'ok']);
    expect(one(open(path), 'select count(*) from t')).toBe(0);
  });

  it.each([
    ['the transaction goes on', 'insert into t values (1)'],
    ['the script had committed it first', 'commit; insert into t values (1)'],
  ])('run if %s', async (_, failing) => {
    const db = exec(open(), 'create table t(a unique)');
    expect((await outcomes(transaction(db, failing))).slice(2, 4)).toEqual(['SQLITE_CONSTRAINT_UNIQUE', 'ok']);
    expect(one(db, 'select count(*) from t')).toBe(2);
  });

  /** A connection whose table has one row, and which finds the file locked until its first failure. */
  function lockedOut() {
    const [holder, db] = connections(open, 2);
    exec(holder, 'insert into t values (0); begin immediate');
    raw.sqlite3_busy_handler(db, () => (exec(holder, 'commit'), false));
    return db;
  }

  it.each(RUNNERS)('reject up to their COMMIT if the BEGIN of %s has failed', async (name) => {
    const db = lockedOut();
    const begin = runner(name, db, 'begin immediate');
    const first = name === 'iterateRowsAsync' ? raw.iterateRowsAsync(begin.stmt).next() : begin();
    const rest = ['insert into t values (1)', 'rollback to s', 'commit', 'insert into t values (2)'];
    const calls = [first, ...rest.map((sql) => raw.execAsync(db, sql))];
    expect(await outcomes(calls)).toEqual(['SQLITE_BUSY', DROPPED, DROPPED, DROPPED, 'ok']);
    expect((await rejectionOf(calls[1])).cause).toBe(await rejectionOf(first));
    expect(all(db, 'select a from t').flat()).toEqual([0, 2]);
  });

  it.each([
    ['pragma cache_size = 50; /* now */ BEGIN EXCLUSIVE; delete from t', DROPPED],
    ['delete from missing; savepoint s', DROPPED],
    ['begin immediate; delete from t; commit', 'ok'],
  ])('depend on whether the failed script `%s` was to leave a transaction open', async (script, next) => {
    const db = lockedOut();
    const calls = [script, 'insert into t values (1)'].map((sql) => raw.execAsync(db, sql));
    expect((await outcomes(calls))[1]).toBe(next);
  });

  it('reject behind a BEGIN whose signal had aborted before it was made', async () => {
    const db = exec(open(), 'create table t(a)');
    const calls = [raw.execAsync(db, 'begin', ABORTED), raw.execAsync(db, 'insert into t values (1)')];
    expect(await outcomes(calls)).toEqual([REASON, DROPPED]);
  });

  it('do not pile up on the stack when each of them fails at once', async () => {
    const db = open();
    const calls = [raw.closeAsync(db), ...Array.from({ length: 3000 }, () => raw.execAsync(db, 'select 1'))];
    expect(new Set(await outcomes(calls))).toEqual(new Set(['ok', 'SQLITE_MISUSE']));
  });
});
