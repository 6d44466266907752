// How a process ends around async calls.
import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { ENDLESS, FOREVER } from '../support/async.mjs';
import { eachProvider, exec, one, tempFile } from '../support/index.mjs';

eachProvider('a process', ({ encrypts, open, provider }) => {
  /** Runs a script in which `db` is open on a file with a table `t`, and `started()` calls `onStarted`. */
  function run(body) {
    const path = tempFile();
    const db = exec(open(path), 'create table t(a)');
    const script = `
      const raw = require('sqlite-raw');
      raw.init(${JSON.stringify(provider)});
      const connect = () => raw.openAsync(${JSON.stringify(path)}, raw.SQLITE_OPEN_READWRITE);
      const endless = 'begin; ${ENDLESS} insert into t select i from n where i < 100';
      let onStarted;
      connect().then(async (db) => {
        globalThis.kept = db;
        raw.sqlite3_create_function(db, 'started', 0, raw.SQLITE_UTF8, (ctx) => {
          raw.sqlite3_result_int(ctx, 1);
          onStarted();
        });
        ${body}
      });`;
    const { status, signal, stdout, stderr } = spawnSync(process.execPath, ['-e', script], {
      encoding: 'utf8',
      timeout: 50_000,
    });
    expect(one(db, 'pragma integrity_check')).toBe('ok');
    return { end: signal ?? status, output: stdout + stderr, rows: one(db, 'select count(*) from t') };
  }

  it('lives until its calls are done, and no longer for an idle connection or iterator', () => {
    const body = `
      onStarted = () => {};
      globalThis.rows = raw.iterateRowsAsync(raw.prepare(db, '${ENDLESS} select i, zeroblob(500) from n'));
      await globalThis.rows.next();
      for (let i = 0; i < 3; i++) raw.execAsync(db, 'insert into t values (1)');`;
    expect(run(body)).toEqual({ end: 0, output: '', rows: 3 });
  });

  it('exits with calls running, queued and waiting for a lock, and commits none of them', () => {
    const body = `
      const waiter = await connect();
      onStarted = () => {
        raw.sqlite3_trace_v2(waiter, raw.SQLITE_TRACE_STMT, (_, __, sql) => {
          if (sql.includes('begin')) setImmediate(() => process.exit(7));
        });
        raw.execAsync(waiter, 'pragma busy_timeout = ${FOREVER}; begin immediate');
      };
      raw.execAsync(db, endless);
      raw.execAsync(db, 'commit');`;
    expect(run(body)).toEqual({ end: 7, output: '', rows: 0 });
  });

  it('exits from inside a callback of an async call', () => {
    expect(run('onStarted = () => process.exit(7); raw.execAsync(db, endless);')).toEqual({
      end: 7,
      output: '',
      rows: 0,
    });
  });

  it('exits while a callback is waiting for its turn, and the write that needed it is not committed', () => {
    const body = `
      raw.sqlite3_update_hook(db, () => {});
      raw.execAsync(db, 'insert into t values (1), (2)');
      process.exit(7);`;
    expect(run(body)).toEqual({ end: 7, output: '', rows: 0 });
  });

  it('dies of an uncaught exception as usual, with a call in flight', () => {
    const body = `onStarted = () => setImmediate(() => { throw new Error('unrelated'); }); raw.execAsync(db, endless);`;
    expect(run(body)).toEqual({ end: 1, output: expect.stringMatching(/[Ee]rror: unrelated/), rows: 0 });
  });

  it('refuses an async call from an exit listener', () => {
    const body = `process.on('exit', () => raw.execAsync(db, 'insert into t values (1)')); process.exit(7);`;
    expect(run(body)).toEqual({ end: 7, output: '', rows: 0 });
  });

  it.runIf(encrypts)('exits while the codec is at work', () => {
    const body = `
      const keyed = raw.sqlite3_open(raw.sqlite3_db_filename(db, 'main') + '2').db;
      raw.execAsync(keyed, "pragma key = 'secret'; create table u as select randomblob(50000000)");
      setTimeout(() => process.exit(7), 20);`;
    expect(run(body)).toEqual({ end: 7, output: '', rows: 0 });
  });
});
