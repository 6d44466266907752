import * as raw from 'sqlite-raw';
import { expect } from 'vitest';
import { changesIn, iterate, record } from './support/changes.mjs';
import { all, eachProvider, exec, track } from './support/index.mjs';
import { expectMisuse, itWith } from './support/needs.mjs';

const SCHEMA = `create table t(id primary key, a); insert into t values (1, 'a')`;

eachProvider('a changegroup', (target) => {
  const { engine, open } = target;
  const it = (name, title, body) => itWith(target, ['sqlite3changegroup_new', name], title, body);
  const create = () => track(raw.check(engine.sqlite3changegroup_new()).group);
  const output = (group) => changesIn(engine, raw.check(raw.sqlite3changegroup_output(group)).changeset);

  it('sqlite3changegroup_add', 'combines changesets into their net effect', () => {
    const [group, db] = [create(), exec(open(), SCHEMA)];
    expect(output(group)).toEqual([]);
    for (const sql of [`insert into t values (2, 'b')`, `update t set a = 'c'`, 'delete from t where id = 1']) {
      expect(raw.sqlite3changegroup_add(group, record(db, sql))).toBe(raw.SQLITE_OK);
    }
    expect(output(group)).toEqual(['delete t 1,a', 'insert t 2,c']);
    expect(raw.sqlite3changegroup_add(group, Uint8Array.of(0x54))).toBe(raw.SQLITE_CORRUPT);
    [group, group, null].forEach((each) => raw.sqlite3changegroup_delete(each));
    expectMisuse(() => output(group), /closed/);
  });

  it('sqlite3changegroup_add_change', 'takes single changes', () => {
    const group = create();
    const iter = iterate(engine, record(exec(open(), SCHEMA), `delete from t; insert into t values (2, 'b')`));
    expectMisuse(() => raw.sqlite3changegroup_add_change(group, iter), /not on a change/);
    while (raw.sqlite3changeset_next(iter) === raw.SQLITE_ROW) {
      if (raw.sqlite3changeset_op(iter).op === raw.SQLITE_INSERT)
        raw.check(raw.sqlite3changegroup_add_change(group, iter));
    }
    expect(output(group)).toEqual(['insert t 2,b']);
  });

  it('sqlite3changegroup_schema', 'fills in an added column from a schema, whose connection it keeps', () => {
    const [group, db] = [create(), exec(open(), SCHEMA)];
    const earlier = record(db, `insert into t values (2, 'b')`);
    exec(db, `alter table t add b default 'new'`);
    expect(raw.sqlite3changegroup_schema(group, db, 'main')).toBe(raw.SQLITE_OK);
    expect(raw.sqlite3changegroup_schema(group, db, 'main')).toBe(raw.SQLITE_MISUSE);
    expectMisuse(() => raw.sqlite3_close(db), /changegroup/);
    raw.sqlite3_close_v2(db);
    raw.check(raw.sqlite3changegroup_add(group, earlier));
    expect(output(group)).toEqual(['insert t 2,b,new']);
  });
});

eachProvider('a rebaser', (target) => {
  const { engine, open } = target;

  itWith(target, 'sqlite3rebaser_create', 'makes a local change fit the side whose change it overruled', () => {
    const rebaser = track(raw.check(engine.sqlite3rebaser_create()).rebaser);
    const [local, remote] = [exec(open(), SCHEMA), exec(open(), SCHEMA)];
    const mine = record(local, `update t set a = 'local'`);
    const theirs = record(remote, `update t set a = 'remote'`);
    const { rebase } = raw.check(
      raw.sqlite3changeset_apply_v2(local, theirs, null, () => raw.SQLITE_CHANGESET_OMIT, 0),
    );
    expect(raw.sqlite3rebaser_configure(rebaser, rebase)).toBe(raw.SQLITE_OK);
    const { changeset } = raw.check(raw.sqlite3rebaser_rebase(rebaser, mine));
    raw.check(raw.sqlite3changeset_apply(remote, changeset, null, () => raw.SQLITE_CHANGESET_ABORT));
    expect(all(remote, 'select * from t')).toEqual([[1, 'local']]);
    expect(raw.sqlite3rebaser_rebase(rebaser, mine.subarray(0, 3))).toEqual({
      rc: raw.SQLITE_CORRUPT,
      changeset: null,
    });
    [rebaser, rebaser, null].forEach((each) => raw.sqlite3rebaser_delete(each));
    expectMisuse(() => raw.sqlite3rebaser_rebase(rebaser, mine), /closed/);
  });
});
