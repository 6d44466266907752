// Fails one call of a VFS after another, under each kind of work that reaches a file.
import * as c from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, seededRandom, sized } from '../support/index.mjs';
import { memoryVfs, shimVfs } from '../support/vfs.mjs';
import { CREATE } from '../support/vfs-fixtures.mjs';

const SECRET = 'a secret that is long enough';
const keyOf = (digits) => `"x'${digits.repeat(32)}'"`;
const boom = new Error('boom');

/** None of them changes the number of rows in `t`, whether it succeeds or not. */
const WORK = {
  write: (db) =>
    exec(db, `begin; update t set b = randomblob(6000); savepoint s; delete from t; rollback to s; commit`),
  wal: (db) => exec(db, 'pragma journal_mode = wal; update t set b = randomblob(9); pragma wal_checkpoint(truncate)'),
  vacuum: (db) => exec(db, 'pragma temp_store = memory; vacuum'),
  attach: (db) =>
    exec(
      db,
      `select * from t; attach 'b' as b; begin; create table b.t as select * from t; update t set b = 1; commit`,
    ),
  blob(db) {
    const { blob } = c.check(c.sqlite3_blob_open(db, 'main', 't', 'b', 1, 1), db);
    try {
      c.check(c.sqlite3_blob_write(blob, new Uint8Array(5000), 0), db);
      c.check(c.sqlite3_blob_read(blob, new Uint8Array(5000), 0), db);
    } finally {
      c.sqlite3_blob_close(blob);
    }
  },
  backup: (db, open) => c.backupAsync(open('copy'), db),
  async: (db) => c.execAsync(db, 'update t set b = randomblob(6000)'),
  rekey: (db) => exec(db, `pragma rekey = ${keyOf('6b')}`),
};

eachProvider('a call of a VFS that fails', ({ engine, encrypts }) => {
  /** Returns whether the work came as far as that call. */
  async function failAt(call, work, key) {
    const store = memoryVfs('store');
    const opened = [];
    let left = Infinity;
    let hasSeenSecret = false;
    const vfs = shimVfs('faulty', store, (method, run, [bytes]) => {
      if (method === 'xWrite') hasSeenSecret ||= Buffer.from(bytes).includes(SECRET);
      if (left-- === 0) throw boom;
      return run();
    });
    const open = (name, itsKey = key) => {
      const { db } = c.check(engine.sqlite3_open_v2(name, CREATE, 'faulty'));
      opened.push(db);
      return exec(db, itsKey ? `pragma cipher_log_level = none; pragma key = ${itsKey}` : '');
    };
    const closeAll = () => opened.splice(0).forEach((db) => c.check(c.sqlite3_close(db)));
    engine.sqlite3_vfs_register(vfs, 0);
    try {
      exec(open('a'), `create table t as select '${SECRET}' a, zeroblob(6000) b from (select 1 union select 2)`);
      left = call;
      const outcome = await (async () => void (await work(open('a'), open)))().catch((error) => error);
      expect(outcome).toBe(left < 0 ? boom : undefined);
      const hasFailed = left < 0;
      left = Infinity;
      closeAll();

      const keys = work === WORK.rekey ? [key, keyOf('6b')] : [key];
      const db = keys.map((each) => open('a', each)).find((each) => c.sqlite3_exec(each, 'select * from t').rc === 0);
      expect([all(db, 'select a from t'), one(db, 'pragma integrity_check')]).toEqual([[[SECRET], [SECRET]], 'ok']);
      expect(hasSeenSecret).toBe(!key);
      return hasFailed;
    } finally {
      left = Infinity;
      closeAll();
      engine.sqlite3_vfs_unregister(vfs);
    }
  }

  describe.each([['plain', ''], ...(encrypts ? [['encrypted', keyOf('5a')]] : [])])('on a %s database', (_, key) => {
    it.each(Object.keys(WORK).filter((name) => key || name !== 'rekey'))(
      'is rethrown, and harms no %s',
      async (name) => {
        const random = seededRandom();
        let call = 0;
        while (await failAt(call, WORK[name], key)) call += 1 + random(sized(12, 1));
        expect(call).toBeGreaterThan(10);
      },
    );
  });
});
