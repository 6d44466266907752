// Transactions whose calls are queued all at once and aborted at random moments, on connections that contend for a file.
import { setImmediate } from 'node:timers/promises';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { connections, outcomes, runner, RUNNERS, upTo } from '../support/async.mjs';
import { all, eachProvider, exec, one, seededRandom, sized } from '../support/index.mjs';

const ROWS = 300;

eachProvider('an abort at any moment', ({ open }) => {
  it.for(['wal', 'delete'])('leaves a transaction whole or absent, as its commit says: %s', async (mode, test) => {
    const [first, ...dbs] = connections(open, 4);
    exec(first, `pragma journal_mode = ${mode}; create index i on t(a)`);
    const random = seededRandom();
    const committed = [];

    async function transact(db, id) {
      const write = `${upTo(ROWS)} insert into t select ${id} from n`;
      const script = ['begin immediate', write, `${upTo(2000)} select count(*) from n`, write, 'commit'];
      const [begin, ...rest] = script.map((sql) => runner(RUNNERS[random(RUNNERS.length)], db, sql));
      await begin();
      const controller = new AbortController();
      const victim = random(rest.length);
      const ending = outcomes(rest.map((run, i) => run(i === victim ? { signal: controller.signal } : {})));
      for (let turns = random(2 ** random(11)); turns > 0; turns--) await setImmediate();
      controller.abort('aborted');
      const ends = await ending;

      const isLost = ends[victim] !== 'ok' && victim !== 1;
      const expected = rest.map((_, i) => (isLost && i > victim ? 'SQLITE_ABORT_ROLLBACK' : 'ok'));
      expect(ends).toEqual(expected.with(victim, ends[victim] === 'ok' ? 'ok' : 'aborted'));
      if (!isLost) committed.push(id);
      // A write that is aborted in the queue rejects at once, and rolls back at its turn.
      while ((await outcomes([raw.execAsync(db, '')]))[0] !== 'ok');
      expect(raw.sqlite3_get_autocommit(db)).toBe(1);
      for (const { stmt } of [begin, ...rest]) raw.sqlite3_finalize(stmt);
    }

    const rounds = sized(8, 334);
    await Promise.all(
      dbs.map(async (db, index) => {
        for (let round = 0; round < rounds; round++) await transact(db, index * rounds + round);
      }),
    );
    const whole = committed.sort((a, b) => a - b).map((id) => [id, 2 * ROWS]);
    expect(all(first, 'select a, count(*) from t group by a')).toEqual(whole);
    expect(one(first, 'pragma integrity_check')).toBe('ok');
    await test.annotate(`${dbs.length * rounds} transactions, ${committed.length} committed`);
  });
});
