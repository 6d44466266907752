import * as raw from 'sqlite-raw';
import { expect } from 'vitest';
import { changesIn, describeChange, iterate, record, watch } from '../../support/changes.mjs';
import { all, eachProvider, exec, one, track } from '../../support/index.mjs';
import { expectMisuse, itWith } from '../../support/needs.mjs';

const { SQLITE_CHANGESET_ABORT: ABORT, SQLITE_CHANGESET_OMIT: OMIT, SQLITE_CHANGESET_REPLACE: REPLACE } = raw;
const SCHEMA = `create table t(id primary key, a); create table u(id primary key); insert into t values (1, 'a'), (2, 'b')`;
const EDIT = `update t set a = 'é' where id = 1; delete from t where id = 2; insert into t values (3, null)`;
const ROWS = 'select id || coalesce(a, 0) from t order by id';

eachProvider('a changeset', (target) => {
  const { engine, open } = target;
  const it = (title, body, ...more) => itWith(target, ['sqlite3session_create', ...more], title, body);
  const fresh = () => exec(open(), SCHEMA);
  const edit = (sql = EDIT) => record(fresh(), sql);
  const rows = (db) => all(db, ROWS).flat();

  it('is iterated from a copy of its bytes', () => {
    expect(changesIn(engine, edit())).toEqual(['delete t 2,b', 'insert t 3,null', 'update t 1,a -> _,é']);
    const changeset = edit('delete from t where id = 1');
    const iter = iterate(engine, changeset);
    changeset.fill(0);
    expect(raw.sqlite3changeset_next(iter)).toBe(raw.SQLITE_ROW);
    expect(raw.sqlite3changeset_op(iter)).toEqual({
      rc: 0,
      table: 't',
      columns: 2,
      op: raw.SQLITE_DELETE,
      indirect: 0,
    });
    expect(raw.sqlite3changeset_pk(iter)).toEqual({ rc: 0, pk: Uint8Array.of(1, 0) });
    expect(raw.sqlite3changeset_old(iter, 2)).toEqual({ rc: raw.SQLITE_RANGE, value: null });
    for (const read of [raw.sqlite3changeset_new, raw.sqlite3changeset_conflict, raw.sqlite3changeset_fk_conflicts]) {
      expect(read(iter, 0).rc).toBe(raw.SQLITE_MISUSE);
    }
  });

  it('has no change to read before the first or after the last, and its values expire', () => {
    const iter = iterate(engine, edit('delete from t where id = 1'));
    expectMisuse(() => raw.sqlite3changeset_op(iter), /not on a change/);
    raw.sqlite3changeset_next(iter);
    const { value } = raw.sqlite3changeset_old(iter, 1);
    expect(raw.sqlite3changeset_next(iter)).toBe(raw.SQLITE_DONE);
    expectMisuse(() => raw.sqlite3_value_text(value));
    expectMisuse(() => raw.sqlite3changeset_pk(iter), /not on a change/);
    expect([iter, iter, null].map(raw.sqlite3changeset_finalize)).toEqual([0, 0, 0]);
    expectMisuse(() => raw.sqlite3changeset_next(iter), /closed/);
  });

  it('is undone by its inverse', () => {
    const db = fresh();
    const changeset = record(db, EDIT);
    const inverse = raw.check(engine.sqlite3changeset_invert(changeset)).changeset;
    expect(raw.sqlite3changeset_apply(db, inverse, null, () => ABORT)).toBe(raw.SQLITE_OK);
    expect(rows(db)).toEqual(['1a', '2b']);
    const { iter } = engine.sqlite3changeset_start_v2(
      edit('insert into u values (1)'),
      raw.SQLITE_CHANGESETSTART_INVERT,
    );
    raw.sqlite3changeset_next(track(iter));
    expect(describeChange(iter)).toBe('delete u 1');
  });

  it('is joined with the next one', () => {
    const db = fresh();
    const [first, second] = [`update t set a = 'x'`, 'delete from t where id = 1'].map((sql) => record(db, sql));
    const { changeset } = raw.check(engine.sqlite3changeset_concat(first, second));
    expect(changesIn(engine, changeset)).toEqual(['delete t 1,a', 'update t 2,b -> _,x']);
  });

  it('is applied to the tables that the filter picks', () => {
    const db = fresh();
    const changeset = edit(`${EDIT}; insert into u values (1)`);
    raw.check(
      raw.sqlite3changeset_apply(
        db,
        changeset,
        (table) => table === 't',
        () => ABORT,
      ),
    );
    expect([rows(db), one(db, 'select count(*) from u')]).toEqual([['1é', '30'], 0]);
  });

  for (const [answer, rc, expected] of [
    [OMIT, raw.SQLITE_OK, ['1mine', '30']],
    [REPLACE, raw.SQLITE_OK, ['1é', '30']],
    [ABORT, raw.SQLITE_ABORT, ['1mine', '2b']],
  ]) {
    it(`shows a conflict to its handler, and obeys the answer ${answer}`, () => {
      const db = exec(fresh(), `update t set a = 'mine' where id = 1`);
      const seen = [];
      const onConflict = (kind, iter) => {
        seen.push(kind, describeChange(iter), raw.sqlite3_value_text(raw.sqlite3changeset_conflict(iter, 1).value));
        return answer;
      };
      expect(raw.sqlite3changeset_apply(db, edit(), null, onConflict)).toBe(rc);
      expect(seen).toEqual([raw.SQLITE_CHANGESET_DATA, 'update t 1,a -> _,é', 'mine']);
      expect(rows(db)).toEqual(expected);
    });
  }

  it('counts the foreign keys that it breaks', () => {
    const db = exec(
      fresh(),
      'pragma foreign_keys = on; create table child(id references t); insert into child values (2)',
    );
    const seen = [];
    const rc = raw.sqlite3changeset_apply(db, edit(), null, (kind, iter) => {
      seen.push(kind, raw.sqlite3changeset_fk_conflicts(iter).count);
      expectMisuse(() => raw.sqlite3changeset_op(iter));
      return ABORT;
    });
    expect([rc, seen]).toEqual([raw.SQLITE_CONSTRAINT, [raw.SQLITE_CHANGESET_FOREIGN_KEY, 1]]);
    expect(rows(db)).toEqual(['1a', '2b']);
  });

  it('is applied backwards with a flag of sqlite3changeset_apply_v2', () => {
    const db = fresh();
    const result = raw.sqlite3changeset_apply_v2(
      db,
      record(db, EDIT),
      null,
      () => ABORT,
      raw.SQLITE_CHANGESETAPPLY_INVERT,
    );
    expect([result, rows(db)]).toEqual([{ rc: 0, rebase: new Uint8Array(0) }, ['1a', '2b']]);
  });

  const filterEach = () => {
    const db = fresh();
    const keep = (iter) => raw.sqlite3changeset_op(iter).op !== raw.SQLITE_DELETE;
    raw.check(raw.sqlite3changeset_apply_v3(db, edit(), keep, () => ABORT, 0));
    expect(rows(db)).toEqual(['1é', '2b', '30']);
  };
  it('is filtered change by change', filterEach, 'sqlite3changeset_apply_v3');

  it('gives CORRUPT when cut short inside a change, and applies nothing', () => {
    const whole = edit(`update t set a = 'longer text' where id = 1`);
    const header = whole.indexOf(raw.SQLITE_UPDATE);
    const db = fresh();
    for (let length = 1; length < whole.length; length++) {
      if (length === header) continue;
      const cut = whole.subarray(0, length);
      expect([
        raw.sqlite3changeset_next(iterate(engine, cut)),
        engine.sqlite3changeset_invert(cut).rc,
        engine.sqlite3changeset_concat(whole, cut).rc,
        raw.sqlite3changeset_apply(db, cut, null, () => ABORT),
      ]).toEqual(Array(4).fill(raw.SQLITE_CORRUPT));
    }
    expect(rows(db)).toEqual(['1a', '2b']);
  });

  it('harms neither the process nor the database when one byte is wrong', () => {
    const [source, db] = [fresh(), fresh()];
    const session = watch(source);
    exec(source, EDIT);
    const codes = new Set();
    for (const whole of [
      raw.sqlite3session_changeset(session).changeset,
      raw.sqlite3session_patchset(session).patchset,
    ]) {
      for (const at of whole.keys()) {
        for (const byte of [0, 3, 5, 0x50, 0xff]) {
          const damaged = whole.with(at, byte);
          engine.sqlite3changeset_invert(damaged);
          engine.sqlite3changeset_concat(damaged, damaged);
          codes.add(raw.sqlite3changeset_apply(exec(db, 'begin'), damaged, null, () => OMIT));
          exec(db, 'rollback');
        }
      }
    }
    expect([...codes]).toEqual(expect.arrayContaining([raw.SQLITE_OK, raw.SQLITE_CORRUPT]));
    expect(one(db, 'pragma integrity_check')).toBe('ok');
  });
});
