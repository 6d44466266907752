import * as raw from 'sqlite-raw';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { eachProvider, exec, one, tempFile, thrownBy, track } from '../../support/index.mjs';
import { expectMisuse, itWith } from '../../support/needs.mjs';

const MEGABYTE = 1_000_000;
const fill = (bytes) => `create table t as select randomblob(${bytes})`;

eachProvider("the engine's memory", (target) => {
  const { engine, open } = target;

  function keepStatistics(on) {
    raw.check(engine.sqlite3_shutdown());
    raw.check(engine.sqlite3_config(raw.SQLITE_CONFIG_MEMSTATUS, on));
  }

  it('is counted, with a high-water mark that can be reset', () => {
    keepStatistics(1);
    const db = exec(open(), fill(MEGABYTE));
    const used = engine.sqlite3_memory_used();
    expect(used).toBeGreaterThan(MEGABYTE);
    const highwater = engine.sqlite3_memory_highwater(0);
    expect(highwater).toBeGreaterThan(used);
    expect(engine.sqlite3_status64(raw.SQLITE_STATUS_MEMORY_USED, 0)).toEqual({ rc: 0, current: used, highwater });
    expect(engine.sqlite3_status(raw.SQLITE_STATUS_MEMORY_USED, 0)).toEqual({
      rc: 0,
      current: Number(used),
      highwater: Number(highwater),
    });
    raw.sqlite3_close(db);
    engine.sqlite3_memory_highwater(1);
    expect(engine.sqlite3_memory_highwater(0)).toBeLessThan(used - BigInt(MEGABYTE));
  });

  it.each([-1, 999])('has no counter %i', (op) => {
    expect([engine.sqlite3_status(op, 0).rc, engine.sqlite3_status64(op, 0).rc]).toEqual([21, 21]);
  });

  it('gives up cache at a soft limit', () => {
    keepStatistics(1);
    onTestFinished(() => void engine.sqlite3_soft_heap_limit64(0));
    const cached = () =>
      raw.sqlite3_db_status(exec(open(tempFile()), fill(MEGABYTE)), raw.SQLITE_DBSTATUS_CACHE_USED, 0);
    expect(cached().current).toBeGreaterThan(MEGABYTE);
    expect([1000, -1].map(engine.sqlite3_soft_heap_limit64)).toEqual([0n, 1000n]);
    expect(cached().current).toBeLessThan(MEGABYTE / 2);
  });

  itWith(target, 'sqlite3_hard_heap_limit64', 'fails with NOMEM at a hard limit', () => {
    keepStatistics(1);
    const db = open();
    expect(engine.sqlite3_hard_heap_limit64(5 * MEGABYTE)).toBe(0n);
    const { rc } = raw.sqlite3_exec(db, fill(6 * MEGABYTE));
    expect([rc, engine.sqlite3_hard_heap_limit64(0n)]).toEqual([raw.SQLITE_NOMEM, 5_000_000n]);
    engine.sqlite3_soft_heap_limit64(0);
    exec(db, fill(6 * MEGABYTE));
  });

  describe.runIf(engine.has('sqlite3_hard_heap_limit64') && engine.has('sqlite3session_create')).each([
    ['a session', (db) => track(raw.sqlite3session_create(db, 'main').session)],
    ['a pre-update hook', (db) => (raw.sqlite3_preupdate_hook(db, () => {}), db)],
  ])('with %s, which SQLite would crash under at a hard limit', (_, watch) => {
    const lift = () => [engine.sqlite3_hard_heap_limit64(0), engine.sqlite3_soft_heap_limit64(0)];
    beforeEach(() => (keepStatistics(1), lift));

    it('takes no such limit until that has ended', async () => {
      const [watcher, other] = [watch(open()), open()];
      const refusal = /while the engine has a session or a pre-update hook/;
      expectMisuse(() => engine.sqlite3_hard_heap_limit64(5 * MEGABYTE), refusal);
      expectMisuse(() => exec(other, 'select 1; PRAGMA main."Hard_Heap_Limit" (5000000)'), refusal);
      await expect(raw.prepareAsync(other, 'pragma hard_heap_limit = 5000000')).rejects.toThrow(refusal);
      expect([one(other, 'pragma hard_heap_limit = 0'), engine.sqlite3_hard_heap_limit64(0)]).toEqual([0, 0n]);
      watcher[Symbol.dispose]();
      expect(one(other, 'pragma hard_heap_limit = 5000000')).toBe(5 * MEGABYTE);
    });

    it('refuses that until the limit is lifted', () => {
      const db = open();
      engine.sqlite3_hard_heap_limit64(5 * MEGABYTE);
      expectMisuse(() => watch(db), /sqlite3_hard_heap_limit64\(0\)/);
      expect(engine.sqlite3_hard_heap_limit64(6 * MEGABYTE)).toBe(5_000_000n);
      lift();
      watch(db);
      expect(one(exec(db, 'create table t (a); insert into t values (zeroblob(1e7))'), 'select length(a) from t')).toBe(
        1e7,
      );
    });
  });

  it.runIf(engine.has('sqlite3_hard_heap_limit64'))('deserializes under a hard limit only where that is safe', () => {
    keepStatistics(1);
    onTestFinished(() => void [engine.sqlite3_hard_heap_limit64(0), engine.sqlite3_soft_heap_limit64(0)]);
    engine.sqlite3_hard_heap_limit64(5 * MEGABYTE);
    const deserialize = () => raw.sqlite3_deserialize(open(), 'main', new Uint8Array(0));
    if (target.since('3.54.1')) expect(deserialize()).toBe(raw.SQLITE_OK);
    else expectMisuse(deserialize, /sqlite3_deserialize can crash SQLite at a hard heap limit/);
  });

  it('refuses a limit that would do nothing, and says what to call', () => {
    keepStatistics(0);
    const error = thrownBy(() => engine.sqlite3_soft_heap_limit64(MEGABYTE));
    expect(error.code).toBe('ERR_PROVIDER_UNSUPPORTED');
    expect(error.message).toContain('SQLITE_CONFIG_MEMSTATUS');
    expect(engine.sqlite3_soft_heap_limit64(-1)).toBe(0n);
  });

  it('is released on request only by an engine built for that', () => {
    exec(open(tempFile()), fill(MEGABYTE));
    const isBuiltForIt = engine.sqlite3_compileoption_used('ENABLE_MEMORY_MANAGEMENT') === 1;
    expect(engine.sqlite3_release_memory(MEGABYTE) > 0).toBe(isBuiltForIt);
  });
});
