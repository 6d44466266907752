// Other people's files, with known answers. SQLITE_RAW_TEST_DATA names their folder; without it these tests skip.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, tempFile } from '../support/index.mjs';
import { runLogicTest } from '../support/sqllogictest.mjs';

const folder = process.env.SQLITE_RAW_TEST_DATA;
const data = (path) => resolve(folder, path);
const hasProgram = !spawnSync('sqlcipher', ['-version']).error;

function expectChinook(db) {
  expect(all(db, 'select count(*), sum(Milliseconds), sum(Bytes) from Track')).toEqual([
    [3503, 1378778040, 117386255350],
  ]);
  expect(all(db, 'select Bytes from Track').reduce((sum, [bytes]) => sum + bytes, 0)).toBe(117386255350);
  expect(all(db, 'select * from PlaylistTrack')).toHaveLength(8715);
  expect(one(db, 'select Name from Artist where ArtistId = ?', [6])).toBe('Antônio Carlos Jobim');
}

eachProvider('public data', ({ isSqlCipher, open }) => {
  const cipherVersion = () => Number.parseInt(one(open(), 'pragma cipher_version'));

  describe.runIf(folder)('in SQLITE_RAW_TEST_DATA', () => {
    it('gives the known answers of the Chinook database', () => {
      expectChinook(open(data('chinook/Chinook_Sqlite.sqlite'), raw.SQLITE_OPEN_READONLY));
    });

    it('builds Chinook from its script', () => {
      expectChinook(exec(open(), readFileSync(data('chinook/Chinook_Sqlite.sql'), 'utf8')));
    });

    it.each([
      ['select1', 1000],
      ['select2', 1000],
      ['select3', 3320],
    ])('passes the sqllogictest file %s', (name, queries) => {
      const script = readFileSync(data(`sqllogictest/${name}.test`), 'utf8');
      expect(runLogicTest(open(), script)).toEqual({ queries, wrong: [] });
    });

    it.runIf(isSqlCipher).for([3, 4])("opens Zetetic's SQLCipher %i file", (version, { skip }) => {
      skip(cipherVersion() < version, 'the format is newer than the engine');
      const db = open(data(`sqlcipher/sqlcipher-${version}.0-testkey.db`), raw.SQLITE_OPEN_READONLY);
      raw.check(raw.sqlite3_key(db, 'testkey'), db);
      if (version === 3) exec(db, 'pragma cipher_compatibility = 3');
      expect(one(db, 'select count(*) from t1')).toBe(78536);
    });
  });

  it.runIf(isSqlCipher && hasProgram)('writes a file in compatibility mode 3 that the sqlcipher program reads', () => {
    const path = tempFile();
    const db = open(path);
    raw.check(raw.sqlite3_key(db, 'é key'), db);
    raw.sqlite3_close(exec(db, `pragma cipher_compatibility = 3; create table t as select 'Antônio' a`));
    expect(readFileSync(path).includes('Antônio')).toBe(false);
    const input = `pragma key = 'é key';\npragma cipher_compatibility = 3;\nselect a from t;\n`;
    expect(execFileSync('sqlcipher', ['-batch', path], { input, encoding: 'utf8' })).toMatch(/^Antônio$/m);
  });
});
