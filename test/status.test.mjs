import * as raw from 'sqlite-raw';
import { expect, it, onTestFinished } from 'vitest';
import { eachProvider, exec, tempFile, thrownBy } from './support/index.mjs';
import { itWith } from './support/needs.mjs';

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
