import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { eachProvider, exec, one, tempFile, track } from '../../support/index.mjs';
import { expectMisuse } from '../../support/needs.mjs';

const FILL = `create table t(a); insert into t(rowid, a) values (1, x'01020304'), (9007199254740993, 'é'), (3, 7)`;
const openBlob = (db, rowid, flags) => track(raw.check(raw.sqlite3_blob_open(db, 'main', 't', 'a', rowid, flags)).blob);

eachProvider('an open blob', ({ open }) => {
  it('reads into just the view that it is given', () => {
    const blob = openBlob(exec(open(), FILL), 1, 0);
    const bytes = new Uint8Array(4);
    expect(raw.sqlite3_blob_bytes(blob)).toBe(4);
    expect(raw.sqlite3_blob_read(blob, bytes.subarray(1, 3), 2)).toBe(raw.SQLITE_OK);
    expect([...bytes]).toEqual([0, 3, 4, 0]);
    expect(raw.sqlite3_blob_read(blob, new Uint8Array(0), 4)).toBe(raw.SQLITE_OK);
  });

  it('writes in place, and commits as it closes', () => {
    const path = tempFile();
    const blob = openBlob(exec(open(path), FILL), 1, 1);
    expect(raw.sqlite3_blob_write(blob, Uint8Array.of(7, 8, 9).subarray(1), 1)).toBe(raw.SQLITE_OK);
    expect(one(open(path), 'select hex(a) from t')).toBe('01020304');
    expect([blob, blob, null].map(raw.sqlite3_blob_close)).toEqual([0, 0, 0]);
    expect(one(open(path), 'select hex(a) from t')).toBe('01080904');
    expectMisuse(() => raw.sqlite3_blob_bytes(blob), /closed/);
  });

  it.each([-1, 3, 2 ** 31 - 1])('returns ERROR for two bytes at the offset %i', (offset) => {
    const blob = openBlob(exec(open(), FILL), 1, 1);
    expect(raw.sqlite3_blob_read(blob, new Uint8Array(2), offset)).toBe(raw.SQLITE_ERROR);
    expect(raw.sqlite3_blob_write(blob, new Uint8Array(2), offset)).toBe(raw.SQLITE_ERROR);
  });

  it('returns READONLY for a write unless opened for it', () => {
    expect(raw.sqlite3_blob_write(openBlob(exec(open(), FILL), 1, 0), Uint8Array.of(1), 0)).toBe(raw.SQLITE_READONLY);
  });

  it('moves to another row, and is dead after a move that fails', () => {
    const db = exec(open(), FILL);
    const blob = openBlob(db, 1, 0);
    expect(raw.sqlite3_blob_reopen(blob, 9007199254740993n)).toBe(raw.SQLITE_OK);
    expect(raw.sqlite3_blob_bytes(blob)).toBe(2);
    expect(() => raw.check(raw.sqlite3_blob_reopen(blob, 2), db)).toThrow('no such rowid: 2');
    expect(raw.sqlite3_blob_read(blob, new Uint8Array(0), 0)).toBe(raw.SQLITE_ABORT);
  });

  it('returns ABORT once its row has changed', () => {
    const db = exec(open(), FILL);
    const blob = openBlob(db, 1, 0);
    exec(db, `update t set a = x'05060708'`);
    expect(raw.sqlite3_blob_read(blob, new Uint8Array(1), 0)).toBe(raw.SQLITE_ABORT);
  });

  it('is null, with a message, for a cell that holds a number', () => {
    const result = raw.sqlite3_blob_open(exec(open(), FILL), 'main', 't', 'a', 3, 0);
    expect(result).toEqual({ rc: raw.SQLITE_ERROR, blob: null });
    expect(() => raw.check(result)).toThrow('cannot open value of type integer');
  });

  it('reports a commit that fails as it closes', () => {
    const path = tempFile();
    const db = exec(open(path), FILL);
    const blob = openBlob(db, 1, 1);
    raw.sqlite3_blob_write(blob, Uint8Array.of(9), 0);
    exec(open(path), 'begin; select * from t');
    expect(raw.sqlite3_blob_close(blob)).toBe(raw.SQLITE_BUSY);
    expect(one(db, 'select hex(a) from t')).toBe('01020304');
  });

  it('blocks sqlite3_close, and outlives sqlite3_close_v2', () => {
    const db = exec(open(), FILL);
    const blob = openBlob(db, 1, 0);
    expect([raw.sqlite3_close(db), raw.sqlite3_close_v2(db)]).toEqual([raw.SQLITE_BUSY, raw.SQLITE_OK]);
    expect(raw.sqlite3_blob_read(blob, new Uint8Array(4), 0)).toBe(raw.SQLITE_OK);
  });

  it('throws for a buffer or a handle of the wrong type', () => {
    const db = exec(open(), FILL);
    expect(() => raw.sqlite3_blob_read(openBlob(db, 1, 0), new ArrayBuffer(1), 0)).toThrow(TypeError);
    expect(() => raw.sqlite3_blob_bytes(db)).toThrow('must be a BlobHandle, not a Connection');
  });
});

eachProvider('a blob under a pre-update hook', ({ engine, open }) => {
  it.runIf(engine.has('sqlite3_preupdate_hook'))('is written safely after the schema has been reloaded', () => {
    const db = exec(open(), `create table t(a); create table u(a); insert into t values (x'00'), (x'00')`);
    const seen = [];
    raw.sqlite3_preupdate_hook(db, (_, op, schema, table, rowid) => void seen.push([table, rowid]));
    const blob = track(raw.check(raw.sqlite3_blob_open(db, 'main', 't', 'a', 1, 1), db).blob);
    raw.check(raw.sqlite3_blob_reopen(blob, 2), db);
    exec(db, 'alter table u rename to v; pragma writable_schema = reset; select * from v');
    seen.length = 0;
    expect(raw.sqlite3_blob_write(blob, Uint8Array.of(7), 0)).toBe(raw.SQLITE_OK);
    expect(raw.sqlite3_blob_write(blob, Uint8Array.of(7), 1)).toBe(raw.SQLITE_ERROR);
    expect(raw.sqlite3_blob_close(blob)).toBe(raw.SQLITE_OK);
    expect([seen, one(db, 'select group_concat(hex(a)) from t')]).toEqual([[['t', 2n]], '00,07']);
  });
});
