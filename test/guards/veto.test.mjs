// Some callbacks cannot tell SQLite that they have failed. When one throws during a write, nothing of it may commit.
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, rowOf, statement, tempFile, thrownBy, track } from '../support/index.mjs';
import { countingModule, withModule } from '../support/modules.mjs';

const { sqlite3_create_function, sqlite3_get_autocommit, SQLITE_UTF8 } = raw;

const FAILURE = new Error('from the callback');
const INSERT = `insert into t values ('m'), ('n'), ('o'), ('p')`;
const compare = (a, b) => Number(a > b) - Number(a < b);

/** A file with an index on a collation. `tick`, which that calls, throws once at the count given to `failAt`. */
function fixture(open, install) {
  const db = open(tempFile());
  let left = Infinity;
  const tick = () => {
    if (--left === 0) throw FAILURE;
  };
  raw.sqlite3_create_collation(db, 'c', SQLITE_UTF8, (a, b) => (install || tick(), compare(a, b)));
  exec(db, `pragma synchronous = 0; create table t(a); create index i on t(a collate c); create table other(a)`);
  exec(db, `insert into t values ('z'), ('b'), ('y'), ('a')`);
  install?.(db, tick);
  return { db, failAt: (count) => (left = count) };
}

/** Nothing has been written, no transaction is open, and the next write commits. */
function expectUntouched(db) {
  expect(sqlite3_get_autocommit(db)).toBe(1);
  expect(one(db, 'pragma integrity_check')).toBe('ok');
  expect(all(db, 'select a from t union all select a from other').join('')).toBe('zbya');
  exec(db, 'begin; insert into other values (1); commit');
  expect(one(db, 'select count(*) from other')).toBe(1);
}

const SILENT = [
  ['a collation', 'sqlite3_create_collation_v2', undefined],
  ['the update hook', 'sqlite3_update_hook', raw.sqlite3_update_hook],
  ['the pre-update hook', 'sqlite3_preupdate_hook', raw.sqlite3_preupdate_hook],
];

eachProvider('a throw during a write', ({ open, engine, since }) => {
  describe.each(SILENT.filter(([, name]) => engine.has(name)))('from %s', (_, __, install) => {
    function failing(count = 3) {
      const { db, failAt } = fixture(open, install);
      failAt(count);
      return db;
    }

    it.each([
      INSERT,
      `update t set a = a || 'x'`,
      `delete from t where a <> ''`,
      `insert or fail into t select a from t`,
      `${INSERT}; insert into other values (1)`,
      `begin; insert into other values (1); ${INSERT}; commit`,
      `savepoint s; insert into other values (1); savepoint u; ${INSERT}; release s`,
    ])('undoes all of "%s"', (sql) => {
      const db = failing();
      expect(thrownBy(() => exec(db, sql))).toBe(FAILURE);
      expectUntouched(db);
    });

    it('undoes a write at whose very end it comes', () => {
      const { db, failAt } = fixture(open, install);
      const stmt = statement(db, `insert into t values ('m')`);
      failAt(1);
      expect(thrownBy(() => raw.sqlite3_step(stmt))).toBe(FAILURE);
      raw.sqlite3_reset(stmt);
      expectUntouched(db);
    });

    it.runIf(since('3.35')).each(['sqlite3_step', 'queryRow', 'queryRows', 'execute'])(
      'undoes RETURNING in %s',
      (run) => {
        const db = failing(4);
        const stmt = statement(db, `${INSERT} returning a`);
        expect(thrownBy(() => raw[run](stmt))).toBe(FAILURE);
        raw.sqlite3_finalize(stmt);
        expectUntouched(db);
      },
    );

    it('undoes a transaction of executeMany', () => {
      const db = exec(failing(), 'begin');
      expect(thrownBy(() => raw.executeMany(statement(db, 'insert into t values (?)'), [['m'], ['n'], ['o']]))).toBe(
        FAILURE,
      );
      expectUntouched(db);
    });

    it('undoes it while another statement is reading', () => {
      const db = failing();
      const reader = rowOf(db, 'select a from t not indexed');
      expect(thrownBy(() => exec(db, INSERT))).toBe(FAILURE);
      raw.sqlite3_finalize(reader);
      expectUntouched(db);
    });

    it.each(['select nested()', 'insert into other values (nested())', 'begin; select nested(); commit'])(
      'reaches the caller of "%s" although a function has caught it',
      (sql) => {
        const db = failing();
        sqlite3_create_function(db, 'nested', 0, SQLITE_UTF8, () => {
          expect(thrownBy(() => exec(db, INSERT))).toBe(FAILURE);
          thrownBy(() => exec(db, 'insert into other values (2)'));
        });
        expect(thrownBy(() => exec(db, sql))).toBe(FAILURE);
        expectUntouched(db);
      },
    );

    it('cannot be committed by a callback of sqlite3_exec that has caught it', () => {
      const db = exec(failing(), 'begin');
      const onRow = () => void [INSERT, 'commit'].forEach((sql) => thrownBy(() => exec(db, sql)));
      expect(thrownBy(() => raw.sqlite3_exec(db, 'select 1', onRow))).toBe(FAILURE);
      expectUntouched(db);
    });

    it('is the business of its own connection alone', () => {
      const db = failing();
      const outer = exec(open(), 'create table t(a)');
      sqlite3_create_function(outer, 'nested', 0, SQLITE_UTF8, () => void thrownBy(() => exec(db, INSERT)));
      expect(one(exec(outer, 'insert into t values (nested())'), 'select count(*) from t')).toBe(1);
      expectUntouched(db);
    });

    it("rolls back past the user's authorizer, and leaves the user's hooks in place", () => {
      const db = exec(failing(), 'begin');
      const events = new Set();
      raw.sqlite3_set_authorizer(db, (_, verb) => (verb === 'ROLLBACK' ? raw.SQLITE_DENY : raw.SQLITE_OK));
      raw.sqlite3_commit_hook(db, () => void events.add('commit'));
      raw.sqlite3_rollback_hook(db, () => void events.add('rollback'));
      raw.sqlite3_progress_handler(db, 1, () => void events.add('progress'));
      expect(thrownBy(() => exec(db, INSERT))).toBe(FAILURE);
      expect([events.has('rollback'), events.has('commit')]).toEqual([true, false]);
      events.clear();
      expectUntouched(db);
      expect([...events].sort()).toEqual(['commit', 'progress']);
    });
  });

  it.each(['reindex', 'create index j on t(a collate c desc)', 'vacuum'])('from a collation undoes "%s"', (sql) => {
    // At each comparison in turn. VACUUM copies a plain index without any, so it is given one that it must build.
    for (let count = 1; ; count++) {
      const { db, failAt } = fixture(open);
      exec(db, `create table u(a collate c primary key, b) without rowid; insert into u select a, 1 from t`);
      exec(db, `create index k on u(b, a)`);
      failAt(count);
      try {
        exec(db, sql);
      } catch (error) {
        expect(error).toBe(FAILURE);
        expect(one(db, `select count(*) from sqlite_master where name = 'j'`)).toBe(0);
        expectUntouched(db);
        continue;
      }
      return expect(count).toBeGreaterThan(1);
    }
  });

  it('from a collation in a query leaves the transaction alone', () => {
    const { db, failAt } = fixture(open);
    exec(db, 'begin; insert into other values (1)');
    failAt(1);
    expect(thrownBy(() => all(db, `select a from t where a > 'b' collate c`))).toBe(FAILURE);
    expect(one(exec(db, 'commit'), 'select count(*) from other')).toBe(1);
  });

  it.runIf(engine.has('sqlite3_preupdate_blobwrite')).each(['', 'begin'])('undoes a blob write after "%s"', (sql) => {
    const db = exec(open(), `create table t(a); insert into t values (x'00'); ${sql}`);
    const blob = track(raw.check(raw.sqlite3_blob_open(db, 'main', 't', 'a', 1, 1)).blob);
    raw.sqlite3_preupdate_hook(db, () => JSON.parse('{'));
    expect(() => raw.sqlite3_blob_write(blob, Uint8Array.of(1), 0)).toThrow(SyntaxError);
    raw.sqlite3_blob_close(blob);
    expect([sqlite3_get_autocommit(db), one(db, 'select hex(a) from t')]).toEqual([1, '00']);
  });
});

eachProvider('a throw halfway through a write in a transaction', ({ open, since }) => {
  const base = countingModule();
  const inMethod = (name) => (db, tick) => withModule(db, { [name]: (...args) => (tick(), base[name](...args)) });
  const SOURCE = 'insert into other select m.rowid + m.a from t cross join m';

  it.each([
    [
      'xFunc',
      (db, tick) => sqlite3_create_function(db, 'f', 1, 1, tick),
      'insert into other select f(a) from t',
      '3.32',
    ],
    ...['xStep', 'xFinal'].map((name) => [
      name,
      (db, tick) =>
        sqlite3_create_function(db, 'f', 1, 1, null, ...(name === 'xStep' ? [tick, () => {}] : [() => {}, tick])),
      'insert into other select f(a) from t group by a',
      '3.55',
    ]),
    ...['xFilter', 'xNext', 'xColumn', 'xRowid'].map((name) => [name, inMethod(name), SOURCE, '3.55']),
    ['xEof', inMethod('xEof'), SOURCE, '9'],
  ])('from %s leaves none of its rows', (_, install, sql, undoneSince) => {
    const { db, failAt } = fixture(open, install);
    exec(db, `begin; insert into other values ('earlier')`);
    failAt(3);
    expect(thrownBy(() => exec(db, sql))).toBe(FAILURE);
    // An engine that cannot undo the one statement loses the transaction.
    const expected = since(undoneSince) ? [0, [['earlier']]] : [1, []];
    expect([sqlite3_get_autocommit(db), all(db, 'select a from other')]).toEqual(expected);
  });
});
