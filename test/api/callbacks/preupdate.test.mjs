import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { eachProvider, exec, thrownBy, track } from '../../support/index.mjs';

const { sqlite3_preupdate_hook, sqlite3_preupdate_new, sqlite3_preupdate_old } = raw;
const { SQLITE_DELETE, SQLITE_INSERT, SQLITE_MISUSE, SQLITE_RANGE, SQLITE_UPDATE } = raw;

/** The texts of a row, or the code with which `read` refuses it. */
function rowFrom(db, read) {
  const cells = Array.from({ length: raw.sqlite3_preupdate_count(db) }, (_, i) => read(db, i));
  return cells[0].rc || cells.map(({ value }) => raw.sqlite3_value_text(value));
}

/** What `look` returns at each change that `change` makes. */
function watch(db, change, look) {
  const seen = [];
  sqlite3_preupdate_hook(db, (...args) => void seen.push(look(...args)));
  if (typeof change === 'string') exec(db, change);
  else change();
  return seen;
}

eachProvider('the pre-update hook', ({ open, engine }) => {
  const has = engine.has('sqlite3_preupdate_hook');
  const table = () => exec(open(), 'create table t(id integer primary key, a)');

  it.runIf(!has)('is unsupported', () => {
    expect(thrownBy(() => sqlite3_preupdate_hook(open(), () => {})).code).toBe('ERR_PROVIDER_UNSUPPORTED');
    expect(thrownBy(() => sqlite3_preupdate_old(open(), 0)).code).toBe('ERR_PROVIDER_UNSUPPORTED');
  });

  describe.runIf(has)('where there is one', () => {
    it('sees the old and the new row', () => {
      const db = table();
      const script = `insert into t values (1, 'é'); update t set id = 9007199254740993, a = null; delete from t`;
      const seen = watch(db, script, (given, ...args) => {
        expect(given).toBe(db);
        return [...args, rowFrom(db, sqlite3_preupdate_old), rowFrom(db, sqlite3_preupdate_new)];
      });
      const big = 9007199254740993n;
      expect(seen).toEqual([
        [SQLITE_INSERT, 'main', 't', 1n, 1n, SQLITE_MISUSE, ['1', 'é']],
        [SQLITE_UPDATE, 'main', 't', 1n, big, ['1', 'é'], [`${big}`, null]],
        [SQLITE_DELETE, 'main', 't', big, big, [`${big}`, null], SQLITE_MISUSE],
      ]);
    });

    it('sees a table without rowids', () => {
      const db = exec(open(), 'create table w(a, b primary key) without rowid');
      const look = () => rowFrom(db, sqlite3_preupdate_new);
      expect(watch(db, `insert into w values ('a', 'b')`, look)).toEqual([['a', 'b']]);
    });

    it('gives SQLITE_RANGE and no value for a column that is not there', () => {
      const db = exec(table(), 'insert into t values (1, 1)');
      const look = () => [-1, 2].flatMap((i) => [sqlite3_preupdate_old(db, i), sqlite3_preupdate_new(db, i)]);
      expect(watch(db, 'update t set a = 2', look)).toEqual([Array(4).fill({ rc: SQLITE_RANGE, value: null })]);
    });

    it('counts the triggers that a change is nested in', () => {
      const db = exec(
        table(),
        'create table u(a); create trigger r after insert on t begin insert into u values (1); end',
      );
      expect(watch(db, 'insert into t values (1, 1)', () => raw.sqlite3_preupdate_depth(db))).toEqual([0, 1]);
    });

    it.runIf(engine.has('sqlite3_preupdate_blobwrite'))('names the column of a blob write', () => {
      const db = table();
      const change = () => {
        exec(db, 'insert into t values (1, zeroblob(1))');
        const blob = track(raw.check(raw.sqlite3_blob_open(db, 'main', 't', 'a', 1, 1)).blob);
        raw.check(raw.sqlite3_blob_write(blob, Uint8Array.of(1), 0));
      };
      expect(watch(db, change, () => raw.sqlite3_preupdate_blobwrite(db))).toEqual([-1, 1]);
    });

    it('is returned by its setter, and cleared by null', () => {
      const db = table();
      const hook = () => expect.unreachable();
      expect([sqlite3_preupdate_hook(db, hook), sqlite3_preupdate_hook(db, null)]).toEqual([null, hook]);
      exec(db, 'insert into t values (1, 1)');
    });

    it.each(['old', 'new', 'count', 'depth', 'blobwrite'])('is the only place for sqlite3_preupdate_%s', (name) => {
      const db = table();
      const call = (on) => thrownBy(() => raw[`sqlite3_preupdate_${name}`](on, 0)).code;
      const other = open();
      const codes = [call(db)];
      raw.sqlite3_update_hook(db, () => codes.push(call(db)));
      codes.push(...watch(db, 'insert into t values (1, 1)', () => call(other)));
      expect(codes).toEqual(Array(3).fill('SQLITE_MISUSE'));
    });

    it.runIf(engine.has('sqlite3session_create'))('and a session exclude each other', () => {
      const db = table();
      sqlite3_preupdate_hook(db, () => {});
      expect(thrownBy(() => raw.sqlite3session_create(db, 'main')).code).toBe('SQLITE_MISUSE');
      sqlite3_preupdate_hook(db, null);
      track(raw.check(raw.sqlite3session_create(db, 'main')).session);
      expect(thrownBy(() => sqlite3_preupdate_hook(db, () => {})).code).toBe('SQLITE_MISUSE');
    });
  });
});
