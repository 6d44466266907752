// Queued calls run back to back in one job. That must never show.
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { connections, outcomes, upTo } from '../support/async.mjs';
import { all, eachProvider, exec, seededRandom, statement } from '../support/index.mjs';

const SQL = [
  'insert into t(id, a) values (?, ?)',
  'update t set a = ?2 where id = ?1',
  'delete from t where id = ? and ? is not null',
  'select * from t where id >= ? or a = ?',
  'select ?1 + 9007199254740980 as n, ?2 as a',
  `${upTo('?1 * 200')} select i, length(?2) from n`,
  `select ?, ?, zeroblob(2000), '😀'`,
];
const VALUES = [null, 1.5, 'text', 'é😀', 2n ** 60n, Uint8Array.of(1, 2), 'x'.repeat(1500), 'y'.repeat(5000)];
const OPTIONS = [undefined, undefined, { as: 'array' }, { as: 'value' }, { prototype: null }, { integers: 'number' }];

eachProvider('calls that are queued together', ({ open }) => {
  it('give what the same blocking calls give', async () => {
    const random = seededRandom();
    const pick = (list) => list[random(list.length)];
    const calls = Array.from({ length: 1500 }, (_, i) => {
      const values = random(20) === 0 ? undefined : [random(25), pick(VALUES)];
      const name = i % 400 === 399 ? 'exec' : pick(['queryRow', 'queryRows', 'execute']);
      return (db, statements, suffix) =>
        name === 'exec'
          ? raw[name + suffix](db, `alter table t add c${i}`)
          : raw[name + suffix](statements[i % 3 ? i % 4 : i % 7], values, OPTIONS[i % 50 < 40 ? 0 : i % 6]);
    });
    async function play(suffix) {
      const db = exec(open(), 'create table t(id integer primary key, a)');
      const statements = SQL.map((sql) => statement(db, sql));
      const settled = await Promise.allSettled(calls.map(async (call) => call(db, statements, suffix)));
      return [...settled.map(({ value, reason }) => reason?.message ?? value), all(db, 'select * from t')];
    }
    const [queued, blocking] = [await play('Async'), await play('')];
    const text = (each) => JSON.stringify(each, (_, value) => (typeof value === 'bigint' ? `${value}n` : value));
    expect(queued.map(text)).toEqual(blocking.map(text));
  });

  it('resolve without waiting for a later one', async () => {
    const [db, other] = connections(open, 2);
    const [read, write] = ['select ?', 'insert into t values (1)'].map((sql) => statement(db, sql));
    exec(other, 'begin immediate');
    const reads = [1, 2, 3, 4].map((n) => raw.queryRowAsync(read, [n], { as: 'value' }));
    const blocked = raw.executeAsync(write);
    expect(await Promise.all(reads)).toEqual([1, 2, 3, 4]);
    exec(other, 'commit');
    expect(await blocked).toMatchObject({ changes: 1 });
  });

  it('stop where a failure ends their transaction', async () => {
    const db = exec(open(), 'create table t(a unique on conflict rollback); begin');
    const insert = statement(db, 'insert into t values (?)');
    const found = await outcomes([1, 2, 3, 1, 4, 5].map((a) => raw.executeAsync(insert, [a])));
    expect(found).toEqual([
      'ok',
      'ok',
      'ok',
      'SQLITE_CONSTRAINT_UNIQUE',
      'SQLITE_ABORT_ROLLBACK',
      'SQLITE_ABORT_ROLLBACK',
    ]);
    expect(all(db, 'select * from t')).toEqual([]);
  });

  it('stop where a failure makes the function of their transactionAsync fail', async () => {
    const db = exec(open(), 'create table t(a unique)');
    const insert = statement(db, 'insert into t values (?)');
    let calls;
    const insertAll = () => Promise.all((calls = [1, 2, 1, 3, 4, 5].map((a) => raw.executeAsync(insert, [a]))));
    await expect(raw.transactionAsync(db, insertAll)).rejects.toMatchObject({ code: 'SQLITE_CONSTRAINT_UNIQUE' });
    // The one right behind the failure has started before the function hears of that.
    expect((await outcomes(calls)).slice(4)).toEqual(['SQLITE_ABORT_ROLLBACK', 'SQLITE_ABORT_ROLLBACK']);
    expect(all(db, 'select * from t')).toEqual([]);
  });
});
