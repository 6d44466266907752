import { setImmediate } from 'node:timers/promises';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { connections, ENDLESS, outcomes, rejectionOf, whenStarted, whenTraced } from '../support/async.mjs';
import { all, eachProvider, exec, one, runInChild, seededRandom, statement, targets } from '../support/index.mjs';

const { transactionAsync } = raw;
const regret = new Error('regret');
const never = new Promise(() => {});

/** A promise, with its `resolve` as `open`. */
function latch() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

eachProvider('transactionAsync', ({ open, engine }) => {
  function table(db = exec(open(), 'create table t(a unique)')) {
    const insert = statement(db, 'insert into t values (?)');
    const rows = () => (
      expect(raw.sqlite3_get_autocommit(db)).toBe(1),
      all(db, 'select a from t order by rowid').flat()
    );
    return { db, insert, rows, add: (a) => raw.executeAsync(insert, [a]) };
  }

  it("makes other tasks' calls wait, so that its rollback leaves them alone", async () => {
    const { db, add, rows } = table();
    const [begun, goOn] = [latch(), latch()];
    const failing = transactionAsync(db, async () => {
      await add(1);
      begun.open();
      await goOn;
      await add(2);
      throw regret;
    });
    await begun;
    const others = [add(3), transactionAsync(db, () => add(4).then(() => 'four')), add(5)];
    goOn.open();
    expect(await outcomes([failing, ...others])).toEqual([regret, 'ok', 'ok', 'ok']);
    expect([await others[1], rows()]).toEqual(['four', [3, 4, 5]]);
  });

  it("takes its own blocking calls, and refuses another task's", async () => {
    const { db, insert, rows } = table();
    const [begun, goOn] = [latch(), latch()];
    const running = transactionAsync(db, async () => {
      raw.transaction(db, () => raw.execute(insert, [1]));
      begun.open();
      await goOn;
    });
    await begun;
    const calls = [
      () => raw.execute(insert, [2]),
      () => raw.sqlite3_step(insert),
      () => raw.exec(db, 'commit'),
      () => raw.transaction(db, () => {}),
    ];
    for (const call of calls) expect(call).toThrow("another task's transaction");
    goOn.open();
    await running;
    raw.execute(insert, [3]);
    expect(rows()).toEqual([1, 3]);
  });

  it('commits after the calls that were not awaited, and lets later ones run by themselves', async () => {
    const { db, add, rows } = table();
    const goOn = latch();
    let later;
    await transactionAsync(db, () => void (add(1), add(2), (later = goOn.then(() => add(3)))));
    expect(rows()).toEqual([1, 2]);
    goOn.open();
    await later;
    expect(rows()).toEqual([1, 2, 3]);
  });

  it('rejects what is left of its function after a rollback', async () => {
    const { db, add, insert, rows } = table();
    const goOn = latch();
    let left;
    const error = await rejectionOf(
      transactionAsync(db, () => {
        left = [
          add(1),
          add(2),
          goOn.then(() => add(3)),
          goOn.then(() => raw.execute(insert, [5])),
          goOn.then(() => transactionAsync(db, () => add(4))),
        ];
        left = Promise.allSettled(left);
        throw regret;
      }),
    );
    goOn.open();
    const lost = { code: 'SQLITE_ABORT_ROLLBACK', cause: regret };
    expect((await left).slice(1).map(({ reason }) => reason)).toMatchObject([lost, lost, lost, lost]);
    expect([error, rows()]).toEqual([regret, []]);
  });

  it("commits nothing after SQLite's own rollback, and spares the calls that wait for it", async () => {
    const { db, add, rows } = table();
    const running = transactionAsync(db, async () => {
      await add(1);
      await transactionAsync(db, () => raw.execAsync(db, 'insert or rollback into t values (1)')).catch(() => {});
      await add(2).catch(() => {});
    });
    expect(await outcomes([running, add(3)])).toEqual(['SQLITE_ABORT_ROLLBACK', 'ok']);
    expect([(await rejectionOf(running)).cause.code, rows()]).toEqual(['SQLITE_CONSTRAINT_UNIQUE', [3]]);
  });

  it('survives a BEGIN or a COMMIT that fails', async () => {
    const [db, other] = connections(open, 2);
    const { add, rows } = table(db);
    raw.sqlite3_busy_timeout(db, 0);
    for (const lock of ['begin immediate', 'begin; select * from t']) {
      exec(other, lock);
      const calls = [transactionAsync(db, () => add(1)), raw.execAsync(db, 'select 1')];
      expect(await outcomes(calls)).toEqual(['SQLITE_BUSY', 'ok']);
      exec(other, 'commit');
    }
    expect(rows()).toEqual([]);
  });

  it('is aborted in the queue, in a lock wait, in a query, or while its function waits', async () => {
    const [db, other] = connections(open, 2);
    const { add, insert, rows } = table(db);
    async function abort(when, body) {
      const controller = new AbortController();
      const running = transactionAsync(db, body, { signal: controller.signal });
      await when;
      controller.abort(regret);
      expect(await rejectionOf(running)).toBe(regret);
    }
    await Promise.all([add(1), abort(undefined, expect.unreachable)]);
    exec(other, 'begin immediate');
    await abort(whenTraced(db), expect.unreachable);
    exec(other, 'commit');
    await abort(whenStarted(db), () => add(2).then(() => raw.execAsync(db, `${ENDLESS} select count(*) from n`)));

    const [waits, goOn, refused] = [latch(), latch(), latch()];
    await abort(waits, async () => {
      await transactionAsync(db, () => add(3));
      waits.open();
      await goOn;
      refused.open(await outcomes([(async () => raw.execute(insert, [4]))(), add(5)]));
    });
    await add(6);
    goOn.open();
    expect(await refused).toEqual(['SQLITE_ABORT_ROLLBACK', 'SQLITE_ABORT_ROLLBACK']);
    const inner = latch();
    await abort(inner, () =>
      transactionAsync(db, () =>
        add(7)
          .then(inner.open)
          .then(() => never),
      ),
    );
    expect(rows()).toEqual([1, 6]);
  });

  it('keeps the transactions of two connections apart', async () => {
    const [a, b] = [table(), table()];
    const both = transactionAsync(a.db, async () => {
      await transactionAsync(b.db, () => Promise.all([a.add(1), b.add(1)]));
      await b.add(2);
      throw regret;
    });
    expect([await rejectionOf(both), a.rows(), b.rows()]).toEqual([regret, [], [1, 2]]);
  });

  it('ends before a close that `await using` makes', async () => {
    const before = raw.liveHandles();
    const db = await engine.openAsync(':memory:');
    const running = transactionAsync(db, () => setImmediate().then(() => raw.execAsync(db, 'create table t(a)')));
    await db[Symbol.asyncDispose]();
    expect([await outcomes([running]), raw.liveHandles()]).toEqual([['ok'], before]);
  });

  it('keeps exactly the writes whose transactions all resolved, however tasks nest and interleave', async () => {
    const { db, add } = table();
    const random = seededRandom();
    let next = 0;
    async function task(depth) {
      if (random(2)) await setImmediate();
      const a = next++;
      if (depth === 3 || random(3) === 0) return add(a).then(() => [a]);
      const [fails, count] = [random(3) === 0, random(4)];
      const body = async () => {
        const kept = await Promise.all(Array.from({ length: count }, () => task(depth + 1)));
        if (fails) throw regret;
        return kept.flat();
      };
      return transactionAsync(db, body).catch((error) => (expect(error).toBe(regret), []));
    }
    const kept = (await Promise.all(Array.from({ length: 60 }, () => task(0)))).flat();
    expect(kept.length).toBeGreaterThan(20);
    expect(all(db, 'select a from t order by a').flat()).toEqual(kept.sort((x, y) => x - y));
    expect(one(db, 'select count(*) from t')).toBeLessThan(next);
  });
});

it('tracks no async context until a transaction needs that', () => {
  const main = async ({ raw, require, data }) => {
    const { AsyncLocalStorage } = require('node:async_hooks');
    const { run } = AsyncLocalStorage.prototype;
    let runs = 0;
    AsyncLocalStorage.prototype.run = function (...args) {
      runs++;
      return run.apply(this, args);
    };
    const db = await raw.load(data).openAsync(':memory:');
    await raw.execAsync(db, 'begin; commit');
    raw.transaction(db, () => {});
    const before = runs;
    await raw.transactionAsync(db, () => {});
    return [before, runs > 0];
  };
  expect(runInChild(main, targets[0].provider)).toEqual([0, true]);
});
