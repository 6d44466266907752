import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { all, collectUntil, eachProvider, exec, thrownBy } from '../support/index.mjs';

const { prepareCached } = raw;
const giveBack = (stmt) => stmt[Symbol.dispose]();

eachProvider('prepareCached', ({ open, engine }) => {
  /** A connection, and how many queries it has compiled. */
  function counting() {
    const seen = { db: open(), compiled: 0 };
    raw.sqlite3_set_authorizer(seen.db, (action) => ((seen.compiled += Number(action === raw.SQLITE_SELECT)), 0));
    return seen;
  }

  it('compiles once, and lends the statement reset and without values', () => {
    const seen = counting();
    const first = prepareCached(seen.db, 'select ? as a');
    raw.bindValues(first, ['secret']);
    raw.sqlite3_step(first);
    giveBack(first);
    const second = prepareCached(seen.db, 'select ? as a');
    expect([raw.queryRows(second), seen.compiled]).toEqual([[{ a: null }], 1]);
    giveBack(second);
  });

  it('never lends one twice, whatever an earlier borrower has kept', () => {
    const db = open();
    const first = prepareCached(db, 'select ?');
    const unstarted = raw.iterateRows(first, [0]);
    giveBack(first);
    const second = prepareCached(db, 'select ?');
    giveBack(first);
    const third = prepareCached(db, 'select ?');
    [second, third].forEach((stmt, i) => raw.bindValues(stmt, [i]));
    for (const stale of [() => raw.execute(first, [9]), () => unstarted.next()])
      expect(thrownBy(stale).code).toBe('SQLITE_MISUSE');
    expect([second, third].map((stmt) => raw.queryRow(stmt, undefined, { as: 'value' }))).toEqual([0, 1]);
    [second, third].forEach(giveBack);
  });

  it('keeps the most recently used, within a bound', () => {
    const seen = counting();
    const before = raw.liveHandles();
    for (let i = 0; i < 1000; i++)
      for (const sql of ['select -1', `select ${i}`]) giveBack(prepareCached(seen.db, sql));
    expect([seen.compiled, raw.liveHandles() - before]).toEqual([1001, 128]);
  });

  it.each(['sqlite3_close', 'sqlite3_close_v2', 'closeAsync'])('leaves nothing after %s', async (close) => {
    const before = raw.liveHandles();
    const db = open();
    giveBack(prepareCached(db, 'select 1'));
    const out = close === 'sqlite3_close' ? undefined : prepareCached(db, 'select 2');
    expect((await raw[close](db)) ?? 0).toBe(0);
    if (out) giveBack(out);
    expect(raw.liveHandles()).toBe(before);
    expect(() => prepareCached(db, 'select 1')).toThrow('closed');
  });

  it('does not keep a forgotten connection alive', async () => {
    const before = raw.liveHandles();
    (() => giveBack(prepareCached(engine.sqlite3_open(':memory:').db, 'select 1')))();
    await collectUntil(() => raw.liveHandles() === before);
    expect(raw.liveHandles()).toBe(before);
  });

  it('follows the schema, and compiles a pragma anew', () => {
    const db = exec(open(), 'create table t(a); insert into t values (1)');
    const query = (sql) => {
      const stmt = prepareCached(db, sql);
      return [raw.queryRow(stmt), giveBack(stmt)][0];
    };
    query('select * from t');
    giveBack(prepareCached(db, 'pragma foreign_keys'));
    exec(db, 'alter table t add b; pragma foreign_keys = on');
    expect(['select * from t', 'pragma foreign_keys'].map(query)).toEqual([{ a: 1, b: null }, { foreign_keys: 1 }]);
  });

  it('does without those that were finalized or turned into an EXPLAIN', () => {
    const db = exec(open(), 'create table t(a)');
    const sql = 'insert into t values (1)';
    giveBack(prepareCached(db, sql));
    raw.sqlite3_finalize(raw.sqlite3_next_stmt(db));
    const changed = prepareCached(db, sql);
    if (engine.has('sqlite3_stmt_explain')) raw.sqlite3_stmt_explain(changed, 1);
    giveBack(changed);
    const stmt = prepareCached(db, sql);
    raw.execute(stmt);
    giveBack(stmt);
    expect(all(db, 'select * from t')).toEqual([[1]]);
  });

  it('serves tasks that share a connection, and takes a statement back only after its calls', async () => {
    const seen = counting();
    async function double(n) {
      const stmt = await raw.prepareCachedAsync(seen.db, 'select ? * 2');
      const result = raw.queryRowAsync(stmt, [n], { as: 'value' });
      giveBack(stmt);
      return result;
    }
    for (let round = 0; round < 3; round++) expect(await Promise.all([1, 2, 3].map(double))).toEqual([2, 4, 6]);
    expect(seen.compiled).toBe(3);
  });
});
