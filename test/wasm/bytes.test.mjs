import { readFileSync } from 'node:fs';
import { exportDatabase, importDatabase } from '@sqlite-raw/wasm';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, exec, one, targets, tempFile, thrownBy } from '../support/index.mjs';

const [{ open }] = targets;

function fileWith(settings, value) {
  const path = tempFile();
  raw.sqlite3_close(exec(open(path), `${settings}; create table t as select '${value}' a, zeroblob(9000) b`));
  return readFileSync(path);
}

describe.each([
  ['memory', () => open()],
  ['a store', () => open(tempFile())],
  ['a store with a WAL', () => exec(open(tempFile()), 'pragma journal_mode = wal')],
])('a database in %s', (_, make) => {
  const filled = () => exec(make(), `create table old as select 'kept' a`);

  it('is replaced by files of any page size and journal mode, and can then be written', () => {
    const db = filled();
    for (const settings of ['pragma page_size = 512', 'pragma journal_mode = wal', 'pragma page_size = 8192']) {
      const mode = one(db, 'pragma journal_mode');
      importDatabase(db, fileWith(settings, settings));
      exec(db, `insert into t values ('new', zeroblob(50000))`);
      expect(all(db, 'select a from t, sqlite_schema')).toEqual([[settings], ['new']]);
      expect(one(db, 'pragma journal_mode')).toBe(mode);
    }
  });

  it('is replaced by a file in UTF-16 while it is new, or is in that too', () => {
    const db = make();
    for (const value of ['é', '😀']) {
      importDatabase(db, fileWith('pragma encoding = utf16', value));
      expect(one(db, 'select a from t')).toBe(value);
    }
  });

  it('is exported with its latest commit', () => {
    const copy = open();
    importDatabase(copy, exportDatabase(filled()).buffer);
    expect(one(copy, 'select a from old')).toBe('kept');
  });

  it('is exported while it is empty', () => {
    const copy = exec(open(), 'create table t(a)');
    importDatabase(copy, exportDatabase(make()));
    expect(all(copy, 'select * from sqlite_schema')).toEqual([]);
  });

  it.each([
    ['text', () => Buffer.from('not a database\n'.repeat(99)), 'SQLITE_NOTADB'],
    ['one byte', () => Buffer.from('\n'), 'SQLITE_NOTADB'],
    ['no bytes', () => Buffer.from(''), 'SQLITE_NOTADB'],
    ['a file without its last page', () => fileWith('', '').subarray(0, -4096), 'SQLITE_CORRUPT'],
    ['a file without its last byte', () => fileWith('', '').subarray(0, -1), 'SQLITE_CORRUPT'],
    ['a file in another encoding', () => fileWith('pragma encoding = utf16', ''), 'SQLITE_ERROR'],
    ['a string', () => 'a.db', undefined],
  ])('is not replaced by %s', (_, file, code) => {
    const db = filled();
    expect(thrownBy(() => importDatabase(db, file())).code).toBe(code);
    expect(one(db, 'select a from old')).toBe('kept');
  });

  it('is neither replaced nor exported in the middle of a write', () => {
    const db = exec(filled(), `begin; update old set a = 'changed'`);
    expect(thrownBy(() => importDatabase(db, fileWith('', ''))).code).toBe('SQLITE_BUSY');
    expect(thrownBy(() => exportDatabase(db)).code).toBe('SQLITE_BUSY');
    expect(one(db, 'select a from old')).toBe('changed');
  });
});
