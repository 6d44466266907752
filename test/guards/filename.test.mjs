// What a database's name means.
import { readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import * as raw from 'sqlite-raw';
import { beforeEach, describe, expect, it } from 'vitest';
import { all, eachProvider, enter, exec, one, runInChild, tempDir, track } from '../support/index.mjs';

const CREATE = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE;
const files = () => readdirSync('.').sort();

/** Runs `action`, and gives the warnings that it has caused. */
async function warningsOf(action) {
  const warnings = [];
  const listeners = process.listeners('warning');
  process.removeAllListeners('warning').on('warning', ({ message }) => warnings.push(message));
  action();
  await new Promise(setImmediate);
  process.removeAllListeners('warning');
  for (const listener of listeners) process.on('warning', listener);
  return warnings;
}

eachProvider('a name', ({ engine, name, open, provider }) => {
  beforeEach(() => enter(tempDir()));

  it('that starts with file: is a URI, without SQLITE_OPEN_URI', () => {
    const db = exec(open('file:a.db', CREATE), `create table t(a); attach 'file:b%20c.db' as b; create table b.t(a)`);
    expect(files()).toEqual(['a.db', 'b c.db']);
    expect(one(db, 'select count(*) from b.t')).toBe(0);
  });

  it.each(['a.db', 'file:a.db?mode=rwc'])(
    'such as %s is found from the folder in which openAsync is called',
    async (path) => {
      const [first, second] = [process.cwd(), tempDir()];
      const opening = engine.openAsync(path, CREATE);
      enter(second);
      expect(raw.sqlite3_db_filename(track(await opening), 'main')).toBe(join(first, 'a.db'));
    },
  );

  describe.skipIf(process.platform === 'win32')('that a file really has', () => {
    function write(file) {
      raw.sqlite3_close(exec(open('new.db'), 'create table t as select 7'));
      renameSync('new.db', file);
      return file;
    }

    it('opens that file, with one warning, though it looks like a URI', async () => {
      const file = write(`file:${name}.db`);
      const warnings = await warningsOf(() => {
        const db = exec(open(':memory:', CREATE), `attach '${file}' as written`);
        all(db, 'attach ? as bound', [file]);
        expect(all(db, 'select * from written.t, bound.t')).toEqual([[7, 7]]);
        expect(one(open(file, CREATE), 'select * from t')).toBe(7);
      });
      expect([warnings, files()]).toEqual([[expect.stringContaining(`"./${file}"`)], [file]]);
    });

    it('stays a URI with SQLITE_OPEN_URI', () => {
      expect(one(open(write('file:a.db')), 'select count(*) from sqlite_master')).toBe(0);
    });

    it('opens that file, and warns that the key in it does nothing', async () => {
      const file = write(`${name}.db?key=sesame`);
      const warnings = await warningsOf(() => expect(one(open(file), 'select * from t')).toBe(7));
      expect(warnings).toEqual([expect.stringMatching(/\?key=\[redacted\].*does not encrypt.*sqlcipher_export/)]);
      expect(warnings[0]).not.toContain('sesame');
    });

    it('is no URI once sqlite3_config has said so', () => {
      const inChild = ({ raw, data }) => {
        process.chdir(data.folder);
        raw.init(data.provider);
        raw.sqlite3_shutdown();
        raw.check(raw.sqlite3_config(raw.SQLITE_CONFIG_URI, 0));
        raw.check(raw.sqlite3_open('file:a.db'));
      };
      runInChild(inChild, { folder: process.cwd(), provider: { name, library: provider.library } });
      expect(files()).toEqual(['file:a.db']);
    });
  });
});
