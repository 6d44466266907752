// What only this store does. The whole suite runs on it besides.
import { chmodSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { startChild } from '../support/children.mjs';
import { exec, one, startWorker, targets, tempFile, thrownBy } from '../support/index.mjs';
import { runFresh } from '../support/wasm/fresh.mjs';

const [{ open }] = targets;

function holdOpen({ raw, data, post = console.log }) {
  globalThis.db = raw.check(raw.sqlite3_open(data)).db;
  raw.exec(globalThis.db, 'create table t as select 1 a; pragma cache_size = 1; begin; update t set a = zeroblob(1e5)');
  post('ready');
  return new Promise(() => setInterval(() => {}, 1000));
}

function expectRefused(path) {
  const error = thrownBy(() => open(path));
  expect(error.code).toBe('SQLITE_BUSY');
  expect(error.message).toContain('one owner');
}

it('refuses a file that another process has, also through a link, until that is killed', async () => {
  const [path, link] = [tempFile(), tempFile()];
  symlinkSync(path, link);
  const { child, ready, ended } = startChild(holdOpen, link);
  try {
    await ready;
    expectRefused(path);
  } finally {
    child.kill('SIGKILL');
  }
  await ended;
  const db = open(path);
  expect(one(db, 'select a from t')).toBe(1);
  raw.sqlite3_close(db);
  expect(readdirSync(dirname(path))).toEqual(['test.db']);
});

it('refuses a file that another thread has, until that is terminated', async () => {
  const path = tempFile();
  const { worker, message } = startWorker(holdOpen, path);
  await message;
  expectRefused(path);
  await worker.terminate();
  expect(one(open(path), 'select a from t')).toBe(1);
});

it('takes a process on another machine for alive', () => {
  const path = tempFile();
  mkdirSync(`${path}.owner`);
  writeFileSync(`${path}.owner/99999999@elsewhere.invalid@1`, '');
  expectRefused(path);
});

it('keeps a journal as private as its database', () => {
  const path = tempFile();
  writeFileSync(path, '');
  chmodSync(path, 0o600);
  exec(open(path), 'begin; create table t(a)');
  expect(statSync(`${path}-journal`).mode).toBe(statSync(path).mode);
});

it('takes turns with a native SQLite on a file whose WAL is left', () => {
  const path = tempFile();
  async function add({ raw, wasm, nodeFiles, data: [path, isNative] }) {
    if (!isNative) raw.init(await wasm({ storage: nodeFiles() }));
    const { db } = raw.check(raw.sqlite3_open(path));
    raw.exec(db, 'pragma journal_mode = wal; create table if not exists t(a); insert into t values (1)');
    console.log(raw.queryRow(raw.prepare(db, 'select count(*) from t'), [], { as: 'value' }));
    process.exit();
  }
  expect([false, true, false, true].map((isNative) => runFresh(add, [path, isNative], { flags: [] }))).toEqual([
    1, 2, 3, 4,
  ]);
  expect(readdirSync(dirname(path))).not.toContain('test.db.owner');
});

it('still owns a file while an exit listener closes it', async () => {
  const path = tempFile();
  function closeAtExit({ raw, data: path }) {
    const { db } = raw.check(raw.sqlite3_open(path));
    raw.exec(db, 'pragma journal_mode = wal; create table t(a)');
    const isOwned = () => process.getBuiltinModule('node:fs').existsSync(`${path}.owner`);
    process.on('exit', () => console.error(isOwned(), raw.sqlite3_close(db)));
  }
  expect(await startChild(closeAtExit, path).ended).toMatchObject({ end: 0, stderr: 'true 0\n' });
  expect(readdirSync(dirname(path))).toEqual(['test.db']);
});

it.each(['with a call waiting', 'in a callback'])(
  'lets the process exit %s, and commits none of that',
  async (when) => {
    const path = tempFile();
    async function leave({ raw, data: [path, when] }) {
      const db = await raw.openAsync(path);
      raw.sqlite3_create_function(db, 'leave', 0, raw.SQLITE_UTF8, () => process.exit(7));
      await raw.execAsync(db, 'create table t as select 1 a');
      const call = raw.execAsync(db, 'insert into t values (2), (leave())');
      if (when === 'in a callback') await call;
      process.exit(8);
    }
    const { end, stderr } = await startChild(leave, [path, when]).ended;
    expect({ end, stderr }).toEqual({ end: when === 'in a callback' ? 7 : 8, stderr: '' });
    expect(one(open(path), 'select count(*) from t')).toBe(1);
  },
);

it("keeps a shim from reaching another file through one that is closed, or before a file's start", () => {
  const flags = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE | raw.SQLITE_OPEN_MAIN_DB;
  const openFile = () => raw.sqlite3_vfs_find().xOpen(tempFile(), flags).file;
  const closed = openFile();
  closed.xClose();
  const next = openFile();
  expect(closed.xClose()).toBe(raw.SQLITE_OK);
  expect(thrownBy(() => closed.xWrite(Uint8Array.of(1), 0)).code).toBe('SQLITE_MISUSE');
  expect(() => next.xWrite(Uint8Array.of(1), -1)).toThrow(RangeError);
  expect([next.xFileSize().size, next.xClose()]).toEqual([0n, raw.SQLITE_OK]);
});
