import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { define } from '../support/async.mjs';
import { all, eachProvider, exec, statement, tempFile, thrownBy } from '../support/index.mjs';

const { transaction } = raw;
const regret = new Error('regret');
const fail = () => {
  throw regret;
};

eachProvider('transaction', ({ open }) => {
  function table(path) {
    const db = exec(open(path), 'create table if not exists t(a unique)');
    const add = (a, verb = 'insert') => raw.execute(statement(db, `${verb} into t values (?)`), [a]);
    /** What has been committed. */
    const rows = () => (expect(raw.sqlite3_get_autocommit(db)).toBe(1), all(db, 'select a from t').flat());
    return { db, add, rows };
  }

  it('commits and returns, or rolls back and rethrows', () => {
    const { db, add, rows } = table();
    expect(transaction(db, (given) => (add(1), given))).toBe(db);
    expect(thrownBy(() => transaction(db, () => (add(2), fail())))).toBe(regret);
    expect(rows()).toEqual([1]);
  });

  it.each([
    [undefined, [raw.SQLITE_OK, raw.SQLITE_BUSY]],
    ['deferred', [raw.SQLITE_OK, raw.SQLITE_OK]],
    ['exclusive', [raw.SQLITE_BUSY, raw.SQLITE_BUSY]],
  ])('takes the locks of the mode %s', (mode, expected) => {
    const path = tempFile();
    const [{ db }, other] = [table(path), table(path).db];
    const probe = () => ['select * from t', 'insert into t values (1)'].map((sql) => raw.sqlite3_exec(other, sql).rc);
    expect(transaction(db, probe, { mode })).toEqual(expected);
    expect(() => transaction(db, probe, { mode: 'deferred; drop table t' })).toThrow(TypeError);
  });

  it('nests, also in a transaction that is not its own', () => {
    const { db, add, rows } = table();
    exec(db, 'begin');
    transaction(db, () => {
      add(1);
      thrownBy(() => transaction(db, () => (transaction(db, () => add(2)), fail())));
      transaction(db, () => add(3));
    });
    exec(db, 'commit');
    expect(rows()).toEqual([1, 3]);
  });

  it('rolls back after a COMMIT that fails', () => {
    const path = tempFile();
    const { db, add, rows } = table(path);
    exec(db, 'pragma foreign_keys = on; create table child(a references t(a) deferrable initially deferred)');
    const orphan = () => (add(1), exec(db, 'insert into child values (9)'));
    expect(thrownBy(() => transaction(db, orphan)).code).toBe('SQLITE_CONSTRAINT_FOREIGNKEY');
    exec(open(path), 'begin; select * from t');
    expect(thrownBy(() => transaction(db, () => add(2))).code).toBe('SQLITE_BUSY');
    expect(rows()).toEqual([]);
  });

  const ENDINGS = {
    'a conflict': ({ add }) => add(1, 'insert or rollback'),
    'a hook that throws': ({ db, add }) => {
      raw.sqlite3_update_hook(db, fail);
      try {
        add(9);
      } finally {
        raw.sqlite3_update_hook(db, null);
      }
    },
  };

  it.each(Object.keys(ENDINGS))(
    'gives the true error after %s has ended it, and commits nothing that follows',
    (how) => {
      const scene = table();
      const { db, add, rows } = scene;
      const end = () => (add(1), transaction(db, () => ENDINGS[how](scene)));
      expect(thrownBy(() => transaction(db, end)).message).toMatch(/UNIQUE|regret/);

      const later = [
        () => add(2),
        () => exec(db, 'insert into t values (3)'),
        () => transaction(db, () => add(4)),
        () => raw.sqlite3_blob_open(db, 'main', 't', 'a', 1, 1),
      ];
      let codes;
      const error = thrownBy(() =>
        transaction(db, () => (thrownBy(end), (codes = later.map((call) => thrownBy(call).code)))),
      );
      expect([...codes, error.code]).toEqual(new Array(5).fill('SQLITE_ABORT_ROLLBACK'));
      transaction(db, () => add(5));
      expect(rows()).toEqual([5]);
    },
  );

  it('does not report a commit that its function has undone', () => {
    const { db, add, rows } = table();
    expect(() => transaction(db, () => (add(1), exec(db, 'rollback')))).toThrow('must not COMMIT or ROLLBACK');
    expect(rows()).toEqual([]);
    expect(() => transaction(db, () => raw.sqlite3_close_v2(db))).toThrow('closed');
  });

  it('rolls back even if an authorizer forbids that', () => {
    const { db, add, rows } = table();
    raw.sqlite3_set_authorizer(db, (_, verb) => (verb === 'ROLLBACK' ? raw.SQLITE_DENY : raw.SQLITE_OK));
    expect(thrownBy(() => transaction(db, () => (add(1), fail())))).toBe(regret);
    expect(rows()).toEqual([]);
  });

  it('refuses a function that does not end at once, and leaves nothing of it', async () => {
    const { db, add, rows } = table();
    const bodies = [
      async () => (add(1), await 0, add(2)),
      function* () {
        yield add(6);
      },
      () => (add(3), Promise.reject(regret)),
      () => (add(4), raw.execAsync(db, 'insert into t values (5)')),
    ];
    for (const body of bodies) expect(() => transaction(db, body)).toThrow('Use transactionAsync');
    await new Promise(setImmediate);
    expect(rows()).toEqual([]);
  });

  it('is refused to a SQL function, whose statement it would commit', () => {
    const { db } = table();
    define(db, 'f', () => transaction(db, () => 1));
    expect(thrownBy(() => exec(db, 'select f()')).code).toBe('SQLITE_MISUSE');
  });
});
