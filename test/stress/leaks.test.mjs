import { expect, it } from 'vitest';
import { eachProvider, runInChild, sized } from '../support/index.mjs';

const MIB = 2 ** 20;

/**
 * Repeats one round of work in a process of its own. Returns the most memory seen in each half of the rounds, and what
 * is left of SQLite's at the end.
 */
async function measure({ raw, data: { provider, work, ending, pace, rounds, statistics = 1 } }) {
  const engine = raw.load(provider);
  raw.check(engine.sqlite3_config(raw.SQLITE_CONFIG_MEMSTATUS, statistics));
  const pause = () => new Promise((resolve) => setImmediate(resolve));
  const open = () => raw.check(engine.sqlite3_open(':memory:')).db;
  const kept = [];
  const end = { closed: (handle) => handle[Symbol.dispose](), dropped() {}, kept: (handle) => kept.push(handle) }[
    ending
  ];

  engine.sqlite3_initialize();
  const empty = engine.sqlite3_memory_used();
  const shared = open();
  function query(db, finish) {
    const stmt = raw.prepare(db, 'select ?, randomblob(100)');
    raw.sqlite3_bind_text(stmt, 1, 'some text');
    if (raw.sqlite3_step(stmt) !== raw.SQLITE_ROW) throw new Error('The query has failed');
    finish(stmt);
  }
  function connect() {
    const db = open();
    raw.sqlite3_create_function(db, 'f', 0, raw.SQLITE_UTF8, () => void raw.sqlite3_changes(db));
    query(db, end);
    end(db);
  }
  query(shared, raw.sqlite3_finalize);
  const before = engine.sqlite3_memory_used();

  const peaks = [0, 1].map(() => ({ sqlite: 0, rss: 0 }));
  for (let round = 0; round < rounds; round++) {
    if (work === 'statements') query(shared, end);
    else connect();
    if (round % 100 !== 99) continue;
    const peak = peaks[round < rounds / 2 ? 0 : 1];
    peak.sqlite = Math.max(peak.sqlite, Number(engine.sqlite3_memory_used() - before));
    peak.rss = Math.max(peak.rss, process.memoryUsage.rss());
    if (pace === 'between turns') await pause();
  }

  raw.sqlite3_close_v2(shared);
  for (let round = 0; round < 10 && raw.liveHandles() > 0; round++) {
    await pause();
    globalThis.gc();
    await pause();
  }
  const left = { bytes: Number(engine.sqlite3_memory_used() - empty), handles: raw.liveHandles() };
  kept.forEach((handle) => handle[Symbol.dispose]());
  return { peaks, left };
}

const WORK = [
  { work: 'statements', rounds: sized(40_000, 1_000_000) },
  { work: 'connections', rounds: sized(4000, 100_000) },
];
const ENDINGS = [
  { ending: 'closed', pace: 'in one loop' },
  { ending: 'dropped', pace: 'in one loop' },
  { ending: 'dropped', pace: 'between turns' },
];

eachProvider('memory', ({ name, provider }) => {
  const run = (plan) => runInChild(measure, { provider: { ...provider }, ...plan }, ['--expose-gc']);
  const cases = WORK.flatMap((work) => ENDINGS.map((ending) => ({ ...work, ...ending })));

  // What might leak is the same code on every engine, so one engine does for the quick form.
  it.runIf(sized(name === 'bundled' || name === 'custom', true)).for(cases)(
    'is flat over $rounds $work, $ending $pace',
    async (plan, { annotate }) => {
      const { peaks, left } = run(plan);
      const [first, second] = peaks;
      const show = (key) => peaks.map((peak) => (peak[key] / MIB).toFixed(1)).join(' then ');
      await annotate(`Peak MiB in each half: SQLite ${show('sqlite')}, process ${show('rss')}`);

      expect(left).toEqual({ bytes: 0, handles: 0 });
      // Dropped handles wait for the collector, so their memory rises and falls below some bound.
      expect(second.sqlite).toBeLessThanOrEqual(plan.ending === 'closed' ? 0 : 64 * MIB);
      // A sanitizer holds freed memory back, and a short run ends before V8's heap has found its size.
      if (!process.env.SQLITE_RAW_SANITIZER) expect(second.rss - first.rss).toBeLessThan(sized(48, 16) * MIB);
    },
  );

  it('shows a leak, but only with statistics on', () => {
    const leak = { work: 'statements', ending: 'kept', rounds: 1000 };
    const { peaks, left } = run(leak);
    expect(left.handles).toBe(1001);
    expect(left.bytes).toBeGreaterThan(500_000);
    expect(peaks[1].sqlite).toBeGreaterThan(1.5 * peaks[0].sqlite);
    expect(run({ ...leak, statistics: 0 }).left).toEqual({ bytes: 0, handles: 1001 });
  });
});
