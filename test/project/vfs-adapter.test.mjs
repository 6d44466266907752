import { expect, it } from 'vitest';
import { runInChild, targets, tempDir } from '../support/index.mjs';

it("serves the adapters' databases, by default and by name", () => {
  const found = runInChild(
    async ({ raw, require, data }) => {
      raw.init(data.provider);
      process.chdir(data.folder);
      process.env.SQLITE_USE_URI = '1';
      const Database = require('@sqlite-raw/better-sqlite3');
      const { memoryVfs } = require('./vfs.mjs');
      const [usual, named] = [memoryVfs('usual'), memoryVfs('named')];
      raw.sqlite3_vfs_register(usual, 1);
      raw.sqlite3_vfs_register(named, 0);
      const db = new Database('a.db');
      db.pragma('journal_mode = wal');
      db.exec('create table t as select 7 a');
      await db.backup('file:b.db?vfs=named');
      const copied = new Database('file:b.db?vfs=named', { fileMustExist: true })
        .prepare('select a from t')
        .pluck()
        .get();
      const { DatabaseSync } = require('@sqlite-raw/node-sqlite');
      new DatabaseSync('a.db').exec('update t set a = a + 1');
      const third = new (require('@sqlite-raw/sqlite3').Database)('a.db');
      const row = await new Promise((resolve) =>
        third.get('select a from t', (error, found) => resolve(error ?? found)),
      );
      return [copied, row.a, usual.files.has('a.db'), named.files.has('b.db'), require('node:fs').readdirSync('.')];
    },
    { provider: targets[0].provider, folder: tempDir() },
  );
  expect(found).toEqual([7, 8, true, true, []]);
});
