import * as raw from 'sqlite-raw';
import { expect } from 'vitest';
import { changesIn, describeChange, record } from '../../support/changes.mjs';
import { all, eachProvider, exec, runInChild, track } from '../../support/index.mjs';
import { expectMisuse, itWith } from '../../support/needs.mjs';

const SCHEMA = `create table t(id primary key, a); insert into t values (1, 'a')`;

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

  const it = (title, body) => itWith(target, ['sqlite3rebaser_create', 'sqlite3session_create'], title, body);
  const create = () => track(raw.check(engine.sqlite3rebaser_create()).rebaser);

  /** A local insert of row 2, and the rebase data from overruling a remote one. */
  function conflict(schema = SCHEMA) {
    const local = exec(open(), schema);
    const [mine, theirs] = [local, exec(open(), schema)].map((db, i) =>
      record(db, `insert into t(id, a) values (2, ${i})`),
    );
    return { mine, ...raw.sqlite3changeset_apply_v2(local, theirs, null, () => raw.SQLITE_CHANGESET_OMIT, 0) };
  }

  it('writes an update with a new key, which reads well inverted', () => {
    const rebaser = create();
    const { mine, rebase } = conflict();
    raw.check(raw.sqlite3rebaser_configure(rebaser, rebase));
    const { changeset } = raw.check(raw.sqlite3rebaser_rebase(rebaser, mine));
    expect(changesIn(engine, changeset)).toEqual(['update t 2,1 -> 2,0']);

    const twice = Uint8Array.of(...changeset, ...changeset);
    const iter = track(engine.sqlite3changeset_start_v2(twice, raw.SQLITE_CHANGESETSTART_INVERT).iter);
    for (const index of [0, 1]) {
      expect(raw.sqlite3changeset_next(iter), `change ${index}`).toBe(raw.SQLITE_ROW);
      expect(describeChange(iter)).toBe('update t 2,0 -> _,1');
    }
    expect(raw.sqlite3changeset_next(iter)).toBe(raw.SQLITE_DONE);
  });

  it('takes no changeset with an update for rebase data, and is unchanged by it', () => {
    const rebaser = create();
    const update = record(exec(open(), SCHEMA), `update t set a = 'b'`);
    expect(raw.sqlite3rebaser_configure(rebaser, update)).toBe(raw.SQLITE_CORRUPT);
    expect(raw.sqlite3rebaser_rebase(rebaser, update).changeset).toEqual(update);
  });

  it('gives SQLITE_SCHEMA for a table that has other columns', () => {
    const rebaser = create();
    const [wide, narrow, rekeyed] = ['T(id primary key, a, b)', 't(id primary key, a)', 't(a, id primary key, b)'].map(
      (table) => conflict(`create table ${table}`),
    );
    raw.check(raw.sqlite3rebaser_configure(rebaser, wide.rebase));
    expect(raw.sqlite3rebaser_configure(rebaser, narrow.rebase)).toBe(raw.SQLITE_SCHEMA);
    const codes = [wide, narrow, rekeyed].map(({ mine }) => raw.sqlite3rebaser_rebase(rebaser, mine).rc);
    expect(codes).toEqual([raw.SQLITE_OK, raw.SQLITE_SCHEMA, raw.SQLITE_SCHEMA]);
  });

  it('gives SQLITE_NOMEM for good, wherever it has run out of memory', () => {
    const { mine, rebase } = conflict();
    const outcomes = runInChild(
      ({ raw, data }) => {
        const engine = raw.load(data.provider);
        engine.sqlite3_config(raw.SQLITE_CONFIG_MEMSTATUS, 1);
        const seen = new Set();
        for (let room = 0n; room < 4000n; room += 16n) {
          const { rebaser } = engine.sqlite3rebaser_create();
          engine.sqlite3_hard_heap_limit64(engine.sqlite3_memory_used() + room);
          const rc = raw.sqlite3rebaser_configure(rebaser, Uint8Array.from(data.rebase));
          engine.sqlite3_hard_heap_limit64(0);
          seen.add(`${rc} ${raw.sqlite3rebaser_rebase(rebaser, Uint8Array.from(data.mine)).rc}`);
          raw.sqlite3rebaser_delete(rebaser);
        }
        return [...seen];
      },
      { provider: { ...target.provider }, rebase: [...rebase], mine: [...mine] },
    );
    expect(outcomes).toEqual(['7 7', '0 0']);
  });
});
