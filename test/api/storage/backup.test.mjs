import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { all, eachProvider, exec, one, statement, targets, tempFile, thrownBy, track } from '../../support/index.mjs';
import { expectMisuse } from '../../support/needs.mjs';

const FILL = 'create table t(a); insert into t values (zeroblob(30000))';
const begin = (to, from) => track(raw.sqlite3_backup_init(to, 'main', from, 'main'));

eachProvider('a backup', ({ engine, open }) => {
  it('copies page by page, and counts what remains', () => {
    const [from, to] = [exec(open(), FILL), open(tempFile())];
    const pages = one(from, 'pragma page_count');
    const backup = begin(to, from);
    expect(raw.sqlite3_backup_step(backup, 2)).toBe(raw.SQLITE_OK);
    expect([raw.sqlite3_backup_pagecount(backup), raw.sqlite3_backup_remaining(backup)]).toEqual([pages, pages - 2]);
    exec(from, `insert into t values ('meanwhile')`);
    expect(raw.sqlite3_backup_step(backup, -1)).toBe(raw.SQLITE_DONE);
    expect(raw.sqlite3_backup_finish(backup)).toBe(raw.SQLITE_OK);
    expect(all(to, 'select length(a) from t')).toEqual([[30000], [9]]);
  });

  it('takes its schemas in the order of C', () => {
    const from = exec(open(), `attach '' as source; create table source.t as select 1 a`);
    const to = exec(open(), `attach '' as target`);
    const backup = raw.sqlite3_backup_init(to, 'target', from, 'source');
    raw.sqlite3_backup_step(backup, -1);
    raw.sqlite3_backup_finish(backup);
    expect(one(to, 'select a from target.t')).toBe(1);
  });

  it('takes schemas whose names hold quotes', () => {
    const name = `a"b'; c`;
    const [from, to] = [open(), open()];
    for (const db of [from, to]) all(db, `attach ':memory:' as ?`, [name]);
    exec(from, `create table "a""b'; c".t as select 7 x`);
    const backup = raw.sqlite3_backup_init(to, name, from, name);
    expect([raw.sqlite3_backup_step(backup, -1), raw.sqlite3_backup_finish(backup)]).toEqual([raw.SQLITE_DONE, 0]);
    expect(all(to, 'select x from t')).toEqual([[7]]);
  });

  it('leaves the destination as it was when finished early', () => {
    const to = exec(open(tempFile()), 'create table kept as select 1 a');
    const backup = begin(to, exec(open(), FILL));
    raw.sqlite3_backup_step(backup, 2);
    raw.sqlite3_backup_finish(backup);
    expect(all(to, 'select name from sqlite_master')).toEqual([['kept']]);
  });

  it("gives null and the destination's error when it cannot start", () => {
    const db = open();
    expect(raw.sqlite3_backup_init(db, 'main', open(), 'nope')).toBeNull();
    expect(() => raw.check(raw.sqlite3_errcode(db), db)).toThrow('unknown database nope');
    expect(begin(db, db)).toBeNull();
    expect(raw.sqlite3_errmsg(db)).toMatch(/distinct/);
  });

  it('returns BUSY for a locked source, and goes on later', () => {
    const path = tempFile();
    const locker = exec(open(path), `${FILL}; begin exclusive`);
    const to = open();
    const backup = begin(to, open(path));
    expect(thrownBy(() => raw.check(raw.sqlite3_backup_step(backup, -1), to)).message).toBe('database is locked');
    exec(locker, 'commit');
    expect(raw.sqlite3_backup_step(backup, -1)).toBe(raw.SQLITE_DONE);
  });

  it('keeps the destination from every other use until it is finished', () => {
    const [from, to] = [exec(open(), FILL), open()];
    const stmt = statement(to, 'select 1');
    const backup = begin(to, from);
    for (const use of [() => exec(to, FILL), () => raw.sqlite3_step(stmt), () => begin(to, from)]) expectMisuse(use);
    expectMisuse(() => raw.sqlite3_close(to));
    expect(raw.sqlite3_close(from)).toBe(raw.SQLITE_BUSY);
    raw.sqlite3_backup_finish(backup);
    expect(raw.sqlite3_step(stmt)).toBe(raw.SQLITE_ROW);
  });

  it('outlives sqlite3_close_v2 of both connections, and frees them as it ends', () => {
    const [path, before] = [tempFile(), raw.liveHandles()];
    const [from, to] = [exec(open(), FILL), open(path)];
    const backup = begin(to, from);
    [from, to].forEach((db) => raw.sqlite3_close_v2(db));
    expect(raw.sqlite3_backup_step(backup, -1)).toBe(raw.SQLITE_DONE);
    expect([backup, backup, null].map(raw.sqlite3_backup_finish)).toEqual([0, 0, 0]);
    expectMisuse(() => raw.sqlite3_backup_step(backup, 1), /closed/);
    expect(raw.liveHandles()).toBe(before);
    expect(one(open(path), 'select count(*) from t')).toBe(1);
  });

  const other = targets.find((target) => target.engine !== engine);
  it.runIf(other)('refuses connections of two engines', () => {
    expectMisuse(() => begin(open(), other.open()), /two engines/);
  });
});
