import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { eachProvider, exec, one, rowOf, runInChild, startWorker, targets, tempFile } from '../support/index.mjs';

describe.runIf(targets.length > 1)('the choice of provider', () => {
  const [other, chosen] = targets.map(({ provider }) => provider);

  it('is inherited by a worker, which cannot make another', () => {
    const main = ({ raw, data: { chosen, other }, startWorker }) => {
      raw.init(chosen);
      return startWorker(({ raw, data }) => {
        try {
          return raw.init(data).name;
        } catch (error) {
          return [error.code, raw.current().name, raw.sqlite3_libversion()];
        }
      }, other).result;
    };
    expect(runInChild(main, { chosen, other })).toEqual([
      'ERR_PROVIDER_IN_USE',
      chosen.name,
      targets[1].engine.version,
    ]);
  });

  it('outlives the worker that made it', () => {
    const main = async ({ raw, data, startWorker }) => {
      await startWorker(({ raw, data }) => void raw.init(data), data).result;
      return [raw.current().name, raw.sqlite3_libversion()];
    };
    expect(runInChild(main, chosen)).toEqual([chosen.name, targets[1].engine.version]);
  });

  it('has one winner when workers race for it', () => {
    const main = ({ data, startWorker }) => {
      const race = ({ raw, data }) => {
        try {
          raw.init(data);
        } catch (error) {
          if (error.code !== 'ERR_PROVIDER_IN_USE') throw error;
        }
        return raw.current().name;
      };
      return Promise.all(data.map((provider) => startWorker(race, provider).result));
    };
    expect(new Set(runInChild(main, [chosen, other, chosen, other])).size).toBe(1);
  });
});

eachProvider('workers', ({ open, provider }) => {
  it('write to one file at once, each with its own values', async () => {
    const path = tempFile();
    const db = exec(open(path), 'pragma journal_mode = wal; create table t(id, text)');
    const row = rowOf(open(), `select 'main'`);
    const write = ({ raw, data: { provider, path, id } }) => {
      const { db } = raw.load(provider).sqlite3_open_v2(path, raw.SQLITE_OPEN_READWRITE);
      raw.sqlite3_busy_timeout(db, 30_000);
      raw.check(raw.sqlite3_exec(db, 'pragma synchronous = off'), db);
      const stmt = raw.prepare(db, 'insert into t values (?, ?)');
      for (let i = 0; i < 200; i++) raw.execute(stmt, [id, `é${id}`]);
      return raw.liveHandles();
    };
    const results = [1, 2, 3].map((id) => startWorker(write, { provider, path, id }).result);
    expect(await Promise.all(results)).toEqual([2, 2, 2]);
    expect(one(db, `select count(*) from t where text = 'é' || id`)).toBe(600);
    expect(raw.sqlite3_column_text(row, 0)).toBe('main');
  });

  it.each(['idle', 'step', 'queryRows', 'callback'])('unlock their files when terminated in: %s', async (state) => {
    const path = tempFile();
    const db = exec(open(path), 'create table t(a)');
    const work = ({ raw, post, data: { provider, path, state } }) => {
      const { db } = raw.load(provider).sqlite3_open_v2(path, raw.SQLITE_OPEN_READWRITE);
      raw.check(raw.sqlite3_exec(db, 'begin exclusive; insert into t values (1)'), db);
      const endless = 'with recursive n(i) as (select 1 union all select i + 1 from n) select i from n';
      const stmt = (globalThis.stmt = raw.prepare(db, `${endless} where i % 100 = 0`));
      post('locked');
      if (state === 'step') for (;;) raw.sqlite3_step(stmt);
      if (state === 'queryRows') raw.queryRows(stmt);
      if (state === 'callback') raw.sqlite3_exec(db, endless, () => 0);
      setInterval(() => {}, 1000);
    };
    const { worker, message } = startWorker(work, { provider, path, state });
    expect(await message).toBe('locked');
    const whileAlive = raw.sqlite3_exec(db, 'insert into t values (2)').rc;
    await worker.terminate();
    expect(whileAlive).toBe(raw.SQLITE_BUSY);
    expect(one(exec(db, 'insert into t values (2)'), 'select group_concat(a) from t')).toBe('2');
  });

  it('cannot be sent a working handle', () => {
    expect(() => raw.sqlite3_step(structuredClone(rowOf(open(), 'select 1')))).toThrow();
  });
});
