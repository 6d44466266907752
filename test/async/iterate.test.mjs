import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { collect, define, outcomes, rejectionOf, upTo } from '../support/async.mjs';
import { eachProvider, exec, one, statement } from '../support/index.mjs';

const VALUES = { as: 'value' };

eachProvider('iterateRowsAsync', ({ open, since }) => {
  const counting = (db, last = 1e15) => statement(db, `${upTo(last)} select i from n`);

  it('reads a batch only when the last one is used up', async () => {
    const db = open();
    let read = 0;
    define(db, 'note', (i) => (read = i));
    const rows = raw.iterateRowsAsync(statement(db, `${upTo(1e15)} select note(i), zeroblob(500) from n`), [], VALUES);
    await raw.execAsync(db, 'select 1');
    expect(read).toBe(0);
    await rows.next();
    const batch = read;
    expect(batch).toBeGreaterThan(1);
    for (let i = 2; i <= batch; i++) expect((await rows.next()).value).toBe(i);
    await raw.execAsync(db, 'select 1');
    expect(read).toBe(batch);
    expect([(await rows.next()).value, read]).toEqual([batch + 1, 2 * batch]);
    await rows.return();
  });

  it('leaves the connection free between batches, for blocking calls and other iterators', async () => {
    const db = exec(open(), 'create table t(a)');
    const [insert, inner] = [statement(db, 'insert into t values (?)'), counting(db, 5000)];
    let count = 0;
    for await (const i of raw.iterateRowsAsync(counting(db, 10_000), [], VALUES)) {
      count += Number(i === count + 1);
      if (i % 2500 !== 0) continue;
      raw.execute(insert, [i]);
      await raw.executeAsync(insert, [(await collect(raw.iterateRowsAsync(inner))).length]);
    }
    expect([count, one(db, 'select sum(a) from t')]).toEqual([10_000, 25_000 + 4 * 5000]);
  });

  it('resets the statement when the loop is left, also with a call in flight', async () => {
    const db = open();
    const stmt = counting(db);
    let other;
    for await (const i of raw.iterateRowsAsync(stmt, [], VALUES)) {
      if (i < 2) continue;
      other = raw.execAsync(db, 'select 1');
      break;
    }
    await other;
    expect(raw.sqlite3_stmt_busy(stmt)).toBe(0);
  });

  it('gives the rows before a failure, and then rejects', async () => {
    const stmt = statement(open(), `${upTo(9)} select 'é' || abs(-9223372036854775805 - i) from n`);
    const rows = raw.iterateRowsAsync(stmt, [], VALUES);
    expect((await rows.next()).value).toBe('é9223372036854775806');
    expect((await rows.next()).value).toBe('é9223372036854775807');
    await expect(rows.next()).rejects.toThrow('integer overflow');
    expect(raw.sqlite3_stmt_busy(stmt)).toBe(0);
  });

  it('gives no more rows after an abort, not even those it has read', async () => {
    const stmt = counting(open());
    const controller = new AbortController();
    const rows = raw.iterateRowsAsync(stmt, [], { signal: controller.signal });
    await rows.next();
    controller.abort();
    expect((await rejectionOf(rows.next())).name).toBe('AbortError');
    expect(raw.sqlite3_stmt_busy(stmt)).toBe(0);
  });

  it.runIf(since('3.35'))('finishes a write that has given its first row, despite an abort', async () => {
    const db = exec(open(), 'create table t(a)');
    const stmt = statement(db, `${upTo(5000)} insert into t select i from n returning a`);
    const controller = new AbortController();
    const rows = raw.iterateRowsAsync(stmt, [], { signal: controller.signal });
    await rows.next();
    controller.abort();
    expect(await collect(rows)).toHaveLength(4999);
    expect(one(db, 'select count(*) from t')).toBe(5000);
  });

  it.each([raw.sqlite3_reset, raw.sqlite3_finalize])('holds its statement, and notices %o', async (disturb) => {
    const stmt = counting(open());
    const rows = raw.iterateRowsAsync(stmt);
    await rows.next();
    expect(await outcomes([raw.queryRowAsync(stmt)])).toEqual(['SQLITE_MISUSE']);
    disturb(stmt);
    expect(await outcomes([collect(rows)])).toEqual(['SQLITE_MISUSE']);
  });

  it('gives the rows before one that cannot be read', async () => {
    const stmt = statement(open(), 'select 1 union all select 2 union all select 9007199254740993');
    const rows = raw.iterateRowsAsync(stmt, [], { ...VALUES, integers: 'number' });
    expect([(await rows.next()).value, (await rows.next()).value]).toEqual([1, 2]);
    await expect(rows.next()).rejects.toThrow(RangeError);
  });
});
