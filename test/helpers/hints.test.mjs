// `path` and `hint`, which give the cause of a failure whose message does not.
import { createHash } from 'node:crypto';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { eachProvider, exec, statement, tempDir, tempFile, thrownBy } from '../support/index.mjs';

const saying = (words) => expect.stringMatching(words);

eachProvider('an error', ({ encrypts, engine, open, since }) => {
  const quiet = (path) => exec(open(path), 'pragma cipher_log_level = NONE');
  const reading = (db) => thrownBy(() => exec(db, 'select * from sqlite_master'));
  function fileOf(contents) {
    const path = tempFile();
    writeFileSync(path, contents);
    return path;
  }
  function database() {
    const path = tempFile();
    raw.sqlite3_close(exec(open(path), 'create table t(a)'));
    return path;
  }

  it('of an open names the file and the cause, and shows both when it is printed', async () => {
    const path = join(tempDir(), 'no such', 'a.db');
    const expected = { code: 'SQLITE_CANTOPEN', path, hint: saying(/folder .*no such does not exist/) };
    const error = thrownBy(() => open(path));
    expect(error).toMatchObject({ ...expected, message: 'unable to open database file' });
    expect(inspect(error)).toMatch(/path: .*a\.db.*hint: .*does not exist/s);
    expect(thrownBy(() => open(`${pathToFileURL(path)}?mode=rwc`))).toMatchObject({
      ...expected,
      path: path.replaceAll(sep, '/'),
    });
    expect(thrownBy(() => exec(open(), `attach '${path}' as b`))).toMatchObject(expected);
    await expect(engine.openAsync(path, raw.SQLITE_OPEN_READONLY)).rejects.toMatchObject(expected);
  });

  it('tells a folder from a missing file', () => {
    expect(thrownBy(() => open(tempDir())).hint).toMatch('that of a folder');
    expect(thrownBy(() => open(tempFile(), raw.SQLITE_OPEN_READWRITE)).hint).toMatch('do not ask to create it');
    const uri = `${pathToFileURL(tempFile())}?mode=ro`;
    for (const call of [() => open(uri), () => exec(open(), `attach '${uri}' as b`)]) {
      expect(thrownBy(call).hint).toMatch('do not ask to create it');
    }
  });

  it.runIf(process.getuid?.() > 0)('names a permission that is missing', () => {
    const path = database();
    chmodSync(path, 0o400);
    expect(thrownBy(() => exec(open(path), 'insert into t values (1)')).hint).toMatch('may not write to the file');
    chmodSync(path, 0);
    expect(thrownBy(() => open(path)).hint).toMatch('may not read');
  });

  it('says why a database is read-only', () => {
    const path = database();
    const write = (db) => thrownBy(() => exec(db, 'insert into t values (1)'));
    expect(write(open(path, raw.SQLITE_OPEN_READONLY))).toMatchObject({ path, hint: saying('opened read-only') });
    if (process.platform === 'win32') return;
    const db = exec(open(path), 'select * from t');
    rmSync(path);
    expect(write(db).hint).toMatch('moved or deleted');
  });

  it('tells a script from a file that may be encrypted', () => {
    const script = fileOf('create table t(a);\r\n'.repeat(100));
    expect(reading(open(script))).toMatchObject({ code: 'SQLITE_NOTADB', path: script, hint: saying('holds text') });
    const noise = fileOf(createHash('shake256', { outputLength: 8192 }).digest());
    expect(reading(open(noise)).hint).toMatch(encrypts ? 'give its key' : '@sqlite-raw/sqlcipher');
    if (encrypts) expect(reading(exec(quiet(noise), `pragma key = 'a'`)).hint).toMatch('The key is wrong');
  });

  it.runIf(encrypts)('says that a file with a key is not encrypted, and how to encrypt it', () => {
    const path = database();
    const hint = saying(/not encrypted.*sqlcipher_export/);
    expect(reading(exec(quiet(path), `pragma key = 'a'`))).toMatchObject({ path, hint });
    const attaching = thrownBy(() => exec(quiet(':memory:'), `attach '${path}' as b key 'a'`));
    expect([attaching.hint, attaching.path]).toEqual([hint, undefined]);
  });

  it.each(['wal', 'delete'])(
    'tells a lock that a timeout helps with from one that it cannot, in %s mode',
    async (mode) => {
      const path = database();
      const [db, other] = [exec(open(path), `pragma journal_mode = ${mode}`), open(path)];
      const insert = statement(db, 'insert into t values (1)');
      exec(other, 'begin immediate');
      expect(thrownBy(() => raw.execute(insert))).toMatchObject({ path, hint: saying('sqlite3_busy_timeout') });
      if (!since('3.34')) return;
      exec(db, 'begin; select * from t');
      await expect(raw.executeAsync(insert)).rejects.toMatchObject({ hint: saying('BEGIN IMMEDIATE') });
    },
  );

  it('has neither where its message is enough', () => {
    const error = thrownBy(() => exec(open(database()), 'select * from missing'));
    expect(['path' in error, 'hint' in error]).toEqual([false, false]);
  });
});
