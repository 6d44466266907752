// A VFS in JavaScript among threads, under the collector, and as a thread or the process ends.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import * as c from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import {
  collectGarbage,
  collectUntil,
  exec,
  one,
  runInChild,
  startWorker,
  targets,
  tempFile,
} from '../support/index.mjs';
import { memoryVfs, SYSTEM_VFS } from '../support/vfs.mjs';
import { CREATE, vfsFixtures } from '../support/vfs-fixtures.mjs';

const support = fileURLToPath(new URL('../support/vfs.mjs', import.meta.url));

// These need threads, processes and collections, and depend little on the engine.
const target = targets.find(({ name }) => name === 'bundled') ?? targets[0];

describe(`the life of a VFS [${target.name}]`, () => {
  const { engine, provider, open } = target;
  const { register, shim, kinds } = vfsFixtures(target);

  it.each(kinds)('over %s, rolls back, unlocks and closes what the collector finds', async (_, make) => {
    let files = 0;
    const vfs = make((method, call) => ((files += { xOpen: 1, xClose: -1 }[method] ?? 0), call()));
    const db = exec(vfs.open(), 'create table t(a); insert into t values (1), (2)');
    (() => exec(engine.sqlite3_open_v2(vfs.path, CREATE, vfs.vfs.zName).db, 'begin exclusive; delete from t'))();
    await collectUntil(() => files === 1);
    expect(one(db, 'select count(*) from t')).toBe(2);

    (() => c.sqlite3_step(c.prepare(db, 'select * from t')))();
    const writer = vfs.open();
    // On older engines a collected statement waits for the next call on its connection.
    await collectUntil(() => exec(db, 'select 1') && c.sqlite3_exec(writer, 'delete from t').rc === c.SQLITE_OK);
  });

  it('tells nobody of a throw as a collected connection closes', async () => {
    let hasThrown = false;
    const vfs = shim((method, call) => {
      const answer = call();
      if (method !== 'xClose') return answer;
      hasThrown = true;
      throw new Error('unheard');
    });
    (() => engine.sqlite3_open_v2(vfs.path, CREATE, vfs.vfs.zName))();
    await collectUntil(() => hasThrown);
    expect(one(open(), 'select 1')).toBe(1);
  });

  it('is kept while it is registered or has a file open, and no longer', async () => {
    const weak = (() => {
      const vfs = memoryVfs('dropped');
      engine.sqlite3_vfs_register(vfs, 0);
      return new WeakRef(vfs);
    })();
    await collectGarbage();
    const { db } = c.check(engine.sqlite3_open_v2('a', CREATE, 'dropped'));
    engine.sqlite3_vfs_unregister(engine.sqlite3_vfs_find('dropped'));
    await collectGarbage();
    c.sqlite3_close(exec(db, 'create table t(a)'));
    await collectUntil(() => weak.deref() === undefined);
  });

  it('leaves no lock and no damage when the stack runs out', () => {
    const [tries, rows] = runInChild(
      ({ raw, data, require }) => {
        raw.init(data.provider);
        raw.sqlite3_vfs_register(require(data.support).memoryVfs('deep'), 1);
        const opened = [];
        const openIt = () => opened[opened.push(raw.sqlite3_open('a').db) - 1];
        raw.exec(openIt(), 'create table t(a)');
        let [tries, commits] = [0, 0];
        (function dive() {
          try {
            dive();
          } catch {
            // Each level has a little more room than the one that has failed.
          }
          if (commits > 0) return;
          tries++;
          while (opened.length > 0) if (raw.sqlite3_close(opened[0]) === 0) opened.shift();
          const db = openIt();
          try {
            raw.exec(db, 'insert into t values (1)');
            commits++;
          } finally {
            raw.sqlite3_close(db);
          }
        })();
        opened.forEach(raw.sqlite3_close);
        raw.exec(openIt(), 'begin exclusive');
        return [tries, raw.queryRow(raw.prepare(opened.at(-1), 'pragma integrity_check'))];
      },
      { provider, support },
    );
    expect([tries > 1, rows]).toEqual([true, { integrity_check: 'ok' }]);
  });

  it('closes a system file that was dropped', async () => {
    const path = tempFile();
    (() => {
      const { file } = engine.sqlite3_vfs_find(SYSTEM_VFS).xOpen(path, CREATE | c.SQLITE_OPEN_MAIN_DB);
      expect([file.xLock(c.SQLITE_LOCK_SHARED), file.xLock(c.SQLITE_LOCK_EXCLUSIVE)]).toEqual([0, 0]);
    })();
    const db = open(path);
    await collectUntil(() => c.sqlite3_exec(db, 'create table t(a)').rc === c.SQLITE_OK);
  });

  it('serves only its own thread, where another may have one of the same name', async () => {
    const mine = register(memoryVfs('mine'), { makeDefault: 1 });
    const db = exec(mine.open(), `pragma journal_mode = wal; create table t as select 'main'`);
    const path = tempFile();
    const { result } = startWorker(
      async ({ raw, data, require }) => {
        const own = raw.load(data.provider);
        const openIt = () => raw.check(own.sqlite3_open_v2('test.db', 6, 'mine')).db;
        raw.sqlite3_close(raw.check(own.sqlite3_open(data.path)).db);
        const seen = [own.sqlite3_vfs_find('mine')];
        await (async () => openIt())().catch((error) => seen.push(error.code, error.message));
        await own.openAsync('file:a?vfs=mine', 6).catch((error) => seen.push(error.code));
        const vfs = require(data.support).memoryVfs('mine');
        own.sqlite3_vfs_register(vfs, 0);
        raw.exec(openIt(), `pragma journal_mode = wal; create table t as select 'worker'`);
        own.sqlite3_vfs_unregister(vfs);
        return seen;
      },
      { provider, path, support },
    );
    const refusal = expect.stringContaining('"mine" is not registered on this thread');
    expect(await result).toEqual([null, 'SQLITE_CANTOPEN', refusal, 'SQLITE_CANTOPEN']);
    expect([existsSync(path), one(db, 'select * from t'), one(mine.open(), 'select * from t')]).toEqual([
      true,
      'main',
      'main',
    ]);
  });

  /** Commits one row through a shim, and in the next commit stops in a method, after which it `ends`. */
  async function stopInCommit({ raw, data, require, post }) {
    const own = raw.load(data.provider);
    let writes = -Infinity;
    const vfs = require(data.support).shimVfs(
      'stops',
      own.sqlite3_vfs_find(require(data.support).SYSTEM_VFS),
      (method, call) => {
        if (method !== 'xWrite' || ++writes < 12) return call();
        if (data.ends === 'exit') {
          process.stdout.write(process.getBuiltinModule('node:v8').serialize('exited').toString('base64'));
          process.exit(0);
        }
        post('stopped');
        for (;;);
      },
    );
    own.sqlite3_vfs_register(vfs, 1);
    const { db } = own.sqlite3_open(data.path);
    raw.exec(db, `pragma journal_mode = ${data.mode}; create table t(a); insert into t values (1)`);
    writes = 0;
    await raw[data.call](db, 'insert into t values (zeroblob(100000))');
  }

  const ENDINGS = [
    ['delete', 'exec'],
    ['wal', 'execAsync'],
  ];

  function expectFirstCommit(path) {
    const db = exec(open(path), 'begin exclusive');
    expect([one(db, 'select count(*) from t'), one(db, 'pragma integrity_check')]).toEqual([1, 'ok']);
  }

  it.each(ENDINGS)('in mode %s and %s, leaves the file sound and unlocked when terminated', async (mode, call) => {
    const path = tempFile();
    const started = startWorker(stopInCommit, { provider, support, path, mode, call });
    expect(await started.message).toBe('stopped');
    await started.worker.terminate();
    expectFirstCommit(path);
  });

  it.each(ENDINGS)('in mode %s and %s, may exit the process', (mode, call) => {
    const path = tempFile();
    expect(runInChild(stopInCommit, { provider, support, path, mode, call, ends: 'exit' })).toBe('exited');
    expectFirstCommit(path);
  });
});
