// Cuts the power at each write and sync of a workload, and opens what is left.
import * as c from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, seededRandom, sized } from '../support/index.mjs';
import { CREATE, vfsFixtures } from '../support/vfs-fixtures.mjs';
import { volatileDisk } from '../support/volatile-disk.mjs';

const COMMITS = sized(4, 8);
const LOSSES_PER_CHANGE = sized(1, 2);
const KEY = `pragma key = "x'${'5a'.repeat(32)}'";`;

function changeOf(commit, random) {
  if (commit === 1) return 'create table t(id integer primary key, body text); create index by_body on t(body)';
  const insert = () => `insert into t(body) values (printf('%d%.${random(1500)}c', ${random(1e6)}, 'x'))`;
  const update = `update t set body = '${commit}' || body where id % 3 = ${random(3)}`;
  return [insert(), insert(), insert(), update, `delete from t where id % 5 = ${random(5)}`].join(';');
}

eachProvider('a loss of power', (target) => {
  const { engine, isSqlCipher } = target;
  const { register } = vfsFixtures(target);
  const stateOf = (db) => JSON.stringify(one(db, 'pragma user_version') === 0 ? [] : all(db, 'select * from t'));

  /** Runs the workload. Returns its state after each commit, and what each loss would have left. */
  function record(key, mode, synchronous) {
    const random = seededRandom();
    const states = ['[]'];
    const losses = [];
    const lose = () => {
      for (let i = 0; i < LOSSES_PER_CHANGE; i++) losses.push([states.length - 1, disk.remains(random)]);
    };
    const disk = volatileDisk('volatile', lose);
    const db = register(disk).open();
    // A small cache and log, so that pages are spilled before their commit, and the log is checkpointed and reused.
    exec(db, `${key || 'pragma page_size = 1024;'} pragma synchronous = ${synchronous}; pragma cache_size = 4`);
    exec(db, `pragma journal_mode = ${mode}; pragma wal_autocheckpoint = 12`);
    for (let commit = 1; commit <= COMMITS; commit++) {
      exec(db, `begin; ${changeOf(commit, random)}; pragma user_version = ${commit}; commit`);
      states.push(stateOf(db));
      lose();
      if (commit % 6 === 3) exec(db, `begin; ${changeOf(commit, random)}; rollback`);
      if (commit % 8 === 0) exec(db, 'vacuum');
    }
    c.check(c.sqlite3_close(db));
    lose();
    return { states, losses };
  }

  /** What is wrong after each loss that has done harm. */
  function harms(key, mode, synchronous) {
    const { states, losses } = record(key, mode, synchronous);
    expect(losses.length).toBeGreaterThan(10 * COMMITS);
    const found = losses.map(([acknowledged, files]) => {
      const vfs = volatileDisk('remains', () => {}, files);
      engine.sqlite3_vfs_register(vfs, 0);
      const { db } = engine.sqlite3_open_v2('test.db', CREATE, 'remains');
      try {
        exec(db, key && `pragma cipher_log_level = none; ${key}`);
        const commit = one(db, 'pragma user_version');
        if (commit < acknowledged) return 'lost a commit';
        if (one(db, 'pragma integrity_check') !== 'ok') return 'corrupt';
        return commit <= acknowledged + 1 && stateOf(db) === states[commit] ? undefined : 'has wrong rows';
      } catch (error) {
        return error.code ?? error;
      } finally {
        c.sqlite3_close(db);
        engine.sqlite3_vfs_unregister(vfs);
      }
    });
    return { count: losses.length, found: [...new Set(found.filter(Boolean))] };
  }

  const modes = sized(['delete', 'wal'], ['delete', 'truncate', 'persist', 'wal']);
  describe.each([['plain', ''], ...(isSqlCipher ? [['encrypted', KEY]] : [])])('on a database that is %s', (_, key) => {
    // Under FULL a deleted journal may come back, and undo the last commit.
    it.for(modes)('keeps every acknowledged commit in mode %s', async (mode, { annotate }) => {
      const { count, found } = harms(key, mode, mode === 'delete' ? 'extra' : 'full');
      expect(found).toEqual([]);
      await annotate(`${count} losses of power`);
    });

    it.each(sized(['wal'], modes))('is noticed by this test in mode %s with synchronous = off', (mode) => {
      const { found } = harms(key, mode, 'off');
      expect(found).toContain('lost a commit');
      expect(found.some((each) => each !== 'lost a commit')).toBe(true);
    });
  });
});
