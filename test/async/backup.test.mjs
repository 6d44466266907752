import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { connections, outcomes, rejectionOf, upTo } from '../support/async.mjs';
import { all, eachProvider, exec, one, targets, tempFile, thrownBy } from '../support/index.mjs';

const FILL = `create table if not exists t(a); ${upTo(50)} insert into t select zeroblob(3000) from n`;
const tables = (db) => all(db, 'select name from sqlite_master').flat();

eachProvider('backupAsync', (target) => {
  const { open } = target;
  const file = (sql) => exec(open(tempFile()), `pragma synchronous = off; ${sql}`);
  const pair = () => [file('create table old(a)'), file(FILL)];

  it('copies a database and reports each step', async () => {
    const [to, from] = pair();
    const totalPages = one(from, 'pragma page_count');
    const reports = [];
    await raw.backupAsync(to, from, { pagesPerStep: 20, onProgress: (report) => reports.push(report) });
    const steps = Array.from({ length: Math.ceil(totalPages / 20) }, (_, i) => Math.max(totalPages - 20 * (i + 1), 0));
    expect(reports).toEqual(steps.map((remainingPages) => ({ totalPages, remainingPages })));
    expect([tables(to), one(to, 'select count(*) from t'), one(to, 'pragma integrity_check')]).toEqual([
      ['t'],
      50,
      'ok',
    ]);
  });

  it('has single steps, between which the source takes calls', async () => {
    const [to, from] = pair();
    const backup = raw.sqlite3_backup_init(to, 'main', from, 'main');
    const first = raw.backupStepAsync(backup, 1);
    expect(thrownBy(() => raw.sqlite3_backup_finish(backup)).code).toBe('SQLITE_MISUSE');
    const calls = [first, raw.execAsync(from, 'insert into t values (1)'), raw.backupStepAsync(backup, -1)];
    expect(await Promise.all(calls)).toEqual([raw.SQLITE_OK, undefined, raw.SQLITE_DONE]);
    expect(raw.sqlite3_backup_finish(backup)).toBe(raw.SQLITE_OK);
    expect(one(to, 'select count(*) from t')).toBe(51);
    await expect(raw.backupStepAsync(backup, 1)).rejects.toThrow('The Backup is closed');
  });

  it('lets a single step be tried again after a lock or an abort', async () => {
    const [to, from] = pair();
    const holder = exec(open(raw.sqlite3_db_filename(to, 'main')), 'begin exclusive');
    const backup = raw.sqlite3_backup_init(to, 'main', from, 'main');
    await expect(raw.backupStepAsync(backup, -1)).rejects.toMatchObject({ code: 'SQLITE_BUSY' });
    await expect(raw.backupStepAsync(backup, -1, { signal: AbortSignal.abort('stop') })).rejects.toBe('stop');
    await expect(raw.backupStepAsync(backup, 'all')).rejects.toThrow(TypeError);
    exec(holder, 'commit');
    expect(await raw.backupStepAsync(backup, -1)).toBe(raw.SQLITE_DONE);
    raw.sqlite3_backup_finish(backup);
    expect(tables(to)).toEqual(['t']);
  });

  it('copies between named schemas', async () => {
    const to = exec(open(), `attach ':memory:' as b`);
    const from = exec(open(), `attach ':memory:' as a; create table a.t as select 7`);
    await raw.backupAsync(to, from, { sourceSchema: 'a', destinationSchema: 'b' });
    expect([tables(to), one(to, 'select * from b.t')]).toEqual([[], 7]);
    await expect(raw.backupAsync(to, from, { sourceSchema: 'nope' })).rejects.toThrow('unknown database nope');
  });

  it('occupies both connections, and takes its turn on each', async () => {
    const [to, from] = pair();
    const first = raw.backupAsync(to, from);
    expect([to, from].map((db) => thrownBy(() => tables(db)).code)).toEqual(['SQLITE_MISUSE', 'SQLITE_MISUSE']);
    await Promise.all([
      first,
      raw.execAsync(from, 'create table overwritten(a)'),
      raw.execAsync(to, 'create table second(a)'),
      raw.backupAsync(from, to),
      raw.execAsync(from, 'create table third(a)'),
      raw.backupAsync(to, from),
    ]);
    expect(tables(to)).toEqual(['t', 'second', 'third']);
  });

  it('includes what another connection commits between its steps', async () => {
    const [from, writer] = connections(open, 2);
    const to = open(tempFile());
    exec(from, FILL);
    let steps = 0;
    const onProgress = () => ++steps === 2 && exec(writer, 'insert into t values (1)');
    await raw.backupAsync(to, from, { pagesPerStep: 10, onProgress });
    expect(one(to, 'select count(*) from t')).toBe(51);
  });

  it.each(['another connection', 'the source itself'])('ends although %s writes after every step', async (who) => {
    const [from, other] = connections(open, 2);
    const to = file('');
    exec(from, FILL);
    let steps = 0;
    function onProgress({ remainingPages }) {
      expect(++steps).toBeLessThan(30);
      if (remainingPages > 0)
        exec(who === 'another connection' ? other : from, 'insert into t values (zeroblob(20000))');
    }
    await raw.backupAsync(to, from, { pagesPerStep: 2, onProgress });
    expect(one(to, 'select count(*) from t')).toBe(50 + steps - 1);
  });

  it('fails between two connections to one file, and leaves that whole', async () => {
    const path = tempFile();
    const from = exec(open(path), FILL);
    expect(await outcomes([raw.backupAsync(open(path), from)])).toEqual(['SQLITE_BUSY']);
    expect(one(from, 'select count(*) from t')).toBe(50);
  });

  it.each(['an abort', 'a throw'])('leaves the destination as it was after %s halfway', async (how) => {
    const [to, from] = pair();
    const controller = new AbortController();
    const reason = new Error(how);
    const onProgress = () => {
      if (how === 'a throw') throw reason;
      controller.abort(reason);
    };
    const options = { pagesPerStep: 10, onProgress, signal: controller.signal };
    expect(await rejectionOf(raw.backupAsync(to, from, options))).toBe(reason);
    expect([tables(to), one(to, 'pragma integrity_check'), raw.liveHandles()]).toEqual([['old'], 'ok', 2]);
  });

  it.each(['source', 'destination'])('waits for a lock on the %s, unless it is aborted', async (side) => {
    const [holder, locked] = connections(open, 2);
    const free = exec(open(tempFile()), FILL);
    const [to, from] = side === 'source' ? [free, locked] : [locked, free];
    exec(holder, 'begin exclusive');
    const controller = new AbortController();
    const [aborted, patient] = [raw.backupAsync(to, from, { signal: controller.signal }), raw.backupAsync(to, from)];
    controller.abort();
    expect((await rejectionOf(aborted)).name).toBe('AbortError');
    exec(holder, 'commit');
    await patient;
    expect(one(to, 'select count(*) from t')).toBe(side === 'source' ? 0 : 50);
  });

  it('rejects what cannot be a backup', async () => {
    const [to, from] = pair();
    const foreign = targets.filter((other) => other !== target).map((other) => raw.backupAsync(other.open(), from));
    const refused = [raw.backupAsync(from, from), ...foreign];
    expect(await outcomes(refused)).toEqual(refused.map(() => 'SQLITE_MISUSE'));
    await expect(raw.backupAsync(to, from, { pagesPerStep: 0 })).rejects.toThrow(RangeError);
    await expect(raw.backupAsync(to, from, { onProgress: 1 })).rejects.toThrow(TypeError);
    await expect(raw.backupAsync(exec(to, 'begin; delete from old'), from)).rejects.toThrow('database is in use');
  });
});
