import { statSync } from 'node:fs';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { eachProvider, exec, one, tempFile, track } from '../../support/index.mjs';
import { expectMisuse, itWith } from '../../support/needs.mjs';

const WAL = 'pragma journal_mode = wal; pragma synchronous = off; create table t(a); insert into t values (1)';
const COUNT = 'select count(*) from t';

eachProvider('a checkpoint', ({ open }) => {
  it('moves the log into the database', () => {
    const path = tempFile();
    const db = exec(open(path), WAL);
    const before = statSync(path).size;
    expect(raw.sqlite3_wal_checkpoint(db)).toBe(raw.SQLITE_OK);
    expect(statSync(path).size).toBeGreaterThan(before);
    expect(() => raw.check(raw.sqlite3_wal_checkpoint(db, 'nope'), db)).toThrow('unknown database: nope');
  });

  it('counts frames, stops at a reader, and truncates once that has gone', () => {
    const path = tempFile();
    const db = exec(open(path), WAL);
    const reader = exec(open(path), `begin; ${COUNT}`);
    exec(db, 'insert into t values (2)');
    const checkpoint = (mode) => raw.sqlite3_wal_checkpoint_v2(db, 'main', mode);
    expect(checkpoint(raw.SQLITE_CHECKPOINT_PASSIVE)).toEqual({ rc: 0, log: 4, checkpointed: 3 });
    expect(checkpoint(raw.SQLITE_CHECKPOINT_TRUNCATE).rc).toBe(raw.SQLITE_BUSY);
    exec(reader, 'commit');
    expect(checkpoint(raw.SQLITE_CHECKPOINT_TRUNCATE)).toEqual({ rc: 0, log: 0, checkpointed: 0 });
    expect(statSync(`${path}-wal`).size).toBe(0);
  });

  it('gives -1 without a log, and MISUSE for an unknown mode', () => {
    expect(raw.sqlite3_wal_checkpoint_v2(open(), null, 0)).toEqual({ rc: 0, log: -1, checkpointed: -1 });
    expect(raw.sqlite3_wal_checkpoint_v2(open(), null, 99).rc).toBe(raw.SQLITE_MISUSE);
  });

  it('follows a commit when sqlite3_wal_autocheckpoint says so', () => {
    const sizes = [0, 1].map((pages) => {
      const path = tempFile();
      const db = open(path);
      expect(raw.sqlite3_wal_autocheckpoint(db, pages)).toBe(raw.SQLITE_OK);
      exec(db, WAL);
      return statSync(path).size / one(db, 'pragma page_size');
    });
    expect(sizes).toEqual([1, 2]);
  });
});

eachProvider('a snapshot', (target) => {
  const { open } = target;
  const it = (title, body) => itWith(target, 'sqlite3_snapshot_get', title, body);

  function take(db) {
    const { snapshot } = raw.check(raw.sqlite3_snapshot_get(exec(db, 'begin'), 'main'));
    exec(db, 'commit');
    return track(snapshot);
  }

  it('shows another connection the past', () => {
    const path = tempFile();
    const db = exec(open(path), WAL);
    const snapshot = take(db);
    exec(db, 'insert into t values (2)');
    const reader = exec(open(path), `${COUNT}; begin`);
    expect(raw.sqlite3_snapshot_open(reader, 'main', snapshot)).toBe(raw.SQLITE_OK);
    expect([one(reader, COUNT), one(db, COUNT)]).toEqual([1, 2]);
  });

  it('is ordered in time, and is no use once freed', () => {
    const db = exec(open(tempFile()), WAL);
    const [older, newer] = [take(db), take(exec(db, 'insert into t values (2)'))];
    const order = (a, b) => Math.sign(raw.sqlite3_snapshot_cmp(a, b));
    expect([order(older, newer), order(older, older), order(newer, older)]).toEqual([-1, 0, 1]);
    [older, older, null].forEach((each) => raw.sqlite3_snapshot_free(each));
    expectMisuse(() => order(older, newer), /closed/);
  });

  it('cannot be taken outside a transaction, or opened after its log is gone', () => {
    const db = exec(open(tempFile()), WAL);
    expect(raw.sqlite3_snapshot_get(db, 'main')).toEqual({ rc: raw.SQLITE_ERROR, snapshot: null });
    const snapshot = take(db);
    exec(db, 'insert into t values (2); pragma wal_checkpoint(truncate); begin');
    expect(raw.sqlite3_snapshot_open(db, 'main', snapshot)).toBe(raw.SQLITE_ERROR_SNAPSHOT);
  });

  it('is recovered from a log that outlived its connections', () => {
    const path = tempFile();
    const first = exec(open(path), WAL);
    const snapshot = take(first);
    raw.check(raw.sqlite3_db_config(first, raw.SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1));
    raw.sqlite3_close(exec(first, 'insert into t values (2)'));
    const db = exec(open(path), `${COUNT}; begin`);
    expect(raw.sqlite3_snapshot_open(db, 'main', snapshot)).toBe(raw.SQLITE_ERROR_SNAPSHOT);
    expect(raw.sqlite3_snapshot_recover(exec(db, 'commit'), 'main')).toBe(raw.SQLITE_OK);
    expect(raw.sqlite3_snapshot_open(exec(db, 'begin'), 'main', snapshot)).toBe(raw.SQLITE_OK);
    expect(one(db, COUNT)).toBe(1);
  });
});
