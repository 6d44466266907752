import * as raw from 'sqlite-raw';
import { expect } from 'vitest';
import { changesIn, iterate, watch } from '../../support/changes.mjs';
import { all, eachProvider, exec, track } from '../../support/index.mjs';
import { expectMisuse, itWith } from '../../support/needs.mjs';

const SCHEMA = `create table t(id integer primary key, a); create table u(id primary key); insert into t values (1, 'a')`;
const BOTH = `insert into t values (2, 'b'); insert into u values (3)`;

eachProvider('a session', (target) => {
  const { engine, open, since } = target;
  const it = (title, body) => itWith(target, 'sqlite3session_create', title, body);
  const fresh = () => exec(open(), SCHEMA);
  const create = (db) => track(raw.check(raw.sqlite3session_create(db, 'main')).session);
  const recorded = (session) => changesIn(engine, raw.check(raw.sqlite3session_changeset(session)).changeset);

  it('survives an authorizer that hides a table from it only once', () => {
    const db = exec(open(), `create table t(id primary key, ${'long_name_'.repeat(50)})`);
    let asked = 0;
    raw.sqlite3_set_authorizer(db, (action) => (action === raw.SQLITE_PRAGMA && asked++ === 0 ? raw.SQLITE_IGNORE : 0));
    const session = watch(db);
    exec(db, 'insert into t values (1, 2)');
    expect([asked, raw.sqlite3session_isempty(session)]).toEqual([1, 1]);
    expect(all(db, 'pragma table_info(t)')).toHaveLength(2);
  });

  it('records the net changes of the tables attached', () => {
    const db = fresh();
    const session = create(db);
    expect(raw.sqlite3session_attach(session, 't')).toBe(raw.SQLITE_OK);
    expect(raw.sqlite3session_isempty(session)).toBe(1);
    expect(raw.sqlite3session_changeset(session)).toEqual({ rc: 0, changeset: new Uint8Array(0) });
    exec(db, `${BOTH}; update t set a = 'é'`);
    expect(raw.sqlite3session_isempty(session)).toBe(0);
    expect(recorded(session)).toEqual(['insert t 2,é', 'update t 1,a -> _,é']);
  });

  it('leaves the old values out of a patchset', () => {
    const db = fresh();
    const session = watch(db);
    exec(db, 'delete from t');
    expect(recorded(session)).toEqual(['delete t 1,a']);
    expect(changesIn(engine, raw.check(raw.sqlite3session_patchset(session)).patchset)).toEqual(['delete t 1,_']);
  });

  it('records the tables that its filter picks', () => {
    const db = fresh();
    const session = create(db);
    raw.sqlite3session_table_filter(session, (table) => table === 'u');
    exec(db, BOTH);
    expect(recorded(session)).toEqual(['insert u 3']);
  });

  it('can be paused', () => {
    const db = fresh();
    const session = watch(db);
    expect([-1, 0, -1].map((enable) => raw.sqlite3session_enable(session, enable))).toEqual([1, 0, 0]);
    exec(db, 'insert into u values (1)');
    raw.sqlite3session_enable(session, 1);
    exec(db, 'insert into u values (2)');
    expect(recorded(session)).toEqual(['insert u 2']);
  });

  it('marks changes as indirect', () => {
    const db = fresh();
    const session = watch(db);
    expect([-1, 1].map((indirect) => raw.sqlite3session_indirect(session, indirect))).toEqual([0, 1]);
    exec(db, BOTH);
    const iter = iterate(engine, raw.sqlite3session_changeset(session).changeset);
    raw.sqlite3changeset_next(iter);
    expect(raw.sqlite3changeset_op(iter).indirect).toBe(1);
  });

  it('knows its memory and, if asked in time, the size of its changeset', () => {
    const db = fresh();
    const session = create(db);
    const configure = (value) => raw.sqlite3session_object_config(session, raw.SQLITE_SESSION_OBJCONFIG_SIZE, value);
    expect([configure(-1).value, configure(1).value]).toEqual([0, 1]);
    raw.sqlite3session_attach(session);
    const before = raw.sqlite3session_memory_used(session);
    exec(db, BOTH);
    expect(raw.sqlite3session_memory_used(session)).toBeGreaterThan(before);
    const { changeset } = raw.sqlite3session_changeset(session);
    expect(raw.sqlite3session_changeset_size(session)).toBe(BigInt(changeset.length));
    expect(configure(0).rc).toBe(raw.SQLITE_MISUSE);
    expect(() => raw.sqlite3session_object_config(session, 99, 1)).toThrow(RangeError);
  });

  if (since('3.42')) {
    it('records a table without a primary key by its rowid, if asked', () => {
      const db = exec(open(), 'create table t(a)');
      const session = create(db);
      raw.check(raw.sqlite3session_object_config(session, raw.SQLITE_SESSION_OBJCONFIG_ROWID, 1));
      raw.sqlite3session_attach(session);
      exec(db, `insert into t values ('a')`);
      expect(recorded(session)).toEqual(['insert t 1,a']);
    });
  }

  it('records the difference from another schema, or says why not', () => {
    const db = exec(
      fresh(),
      `attach '' as old; create table old.t(id integer primary key, a); create table old.u(a, b)`,
    );
    const session = watch(db);
    expect(raw.sqlite3session_diff(session, 'old', 't')).toEqual({ rc: 0, errmsg: null });
    expect(recorded(session)).toEqual(['insert t 1,a']);
    expect(() => raw.check(raw.sqlite3session_diff(session, 'old', 'u'))).toThrow('table schemas do not match');
  });

  it('must go before sqlite3_close, and outlives sqlite3_close_v2', () => {
    const before = raw.liveHandles();
    const db = fresh();
    const session = watch(db);
    expectMisuse(() => raw.sqlite3_close(db), /session/);
    raw.sqlite3_close_v2(exec(db, BOTH));
    expect(raw.sqlite3session_changeset(session).changeset.length).toBeGreaterThan(0);
    [session, session, null].forEach((each) => raw.sqlite3session_delete(each));
    expect(raw.liveHandles()).toBe(before);
    expectMisuse(() => raw.sqlite3session_isempty(session), /closed/);
  });

  it('excludes a pre-update hook, whichever comes first', () => {
    const db = fresh();
    const session = create(db);
    expectMisuse(() => raw.sqlite3_preupdate_hook(db, () => {}));
    raw.sqlite3session_delete(session);
    raw.sqlite3_preupdate_hook(db, () => {});
    expectMisuse(() => create(db));
  });
});
