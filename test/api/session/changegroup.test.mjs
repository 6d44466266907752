import * as raw from 'sqlite-raw';
import { expect } from 'vitest';
import { changesIn, iterate, record } from '../../support/changes.mjs';
import { eachProvider, exec, track } from '../../support/index.mjs';
import { expectMisuse, itWith } from '../../support/needs.mjs';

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
