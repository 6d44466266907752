import { createDecipheriv, createHmac, pbkdf2Sync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, rowOf, targets, tempFile, thrownBy } from '../support/index.mjs';
import { expectMisuse, itWith } from '../support/needs.mjs';

// Raw keys, which skip the slow derivation.
const [OLD, NEW] = ['01', 'fe'].map((byte) => `x'${byte.repeat(32)}'`);
const FILL = `create table t(a); insert into t values ('confidential'), (zeroblob(20000))`;

/** Each way to rekey `main`. All throw if they fail. */
const WAYS = {
  sqlite3_rekey: (db) => raw.check(raw.sqlite3_rekey(db, NEW), db),
  sqlite3_rekey_v2: (db) => raw.check(raw.sqlite3_rekey_v2(db, null, NEW), db),
  'a script': (db) => exec(db, `select 1; /* a */ PRAGMA -- b\n "main" . [ReKey] ("${NEW}"); select 2`),
  'a statement': (db) => all(db, `pragma rekey = "${NEW}"`),
  execAsync: (db) => raw.execAsync(db, `pragma rekey = "${NEW}"`),
};

eachProvider('keys', (target) => {
  const { encrypts, open } = target;

  function openWith(path, key) {
    const db = open(path);
    raw.check(raw.sqlite3_key_v2(db, 'main', key));
    return exec(db, 'pragma cipher_log_level = NONE; pragma synchronous = off');
  }

  const opens = (path, key) => {
    try {
      return one(openWith(path, key), 'pragma integrity_check') === 'ok';
    } catch (error) {
      if (error.errcode !== raw.SQLITE_NOTADB) throw error;
      return false;
    }
  };

  itWith(target, 'sqlite3_key_v2', 'are given to an attached schema by name', () => {
    const path = tempFile();
    const db = open();
    all(db, `attach ? as "o""ther"`, [path]);
    raw.check(raw.sqlite3_key_v2(db, 'o"ther', OLD));
    exec(db, 'create table "o""ther".t(a)');
    expect(opens(path, OLD)).toBe(true);
    expect(raw.sqlite3_rekey_v2(db, 'o"ther', NEW)).toBe(raw.SQLITE_OK);
    expect([opens(path, OLD), opens(path, NEW)]).toEqual([false, true]);
    expect([raw.sqlite3_key_v2(db, 'nope', OLD), raw.sqlite3_rekey_v2(db, 'nope', OLD)]).toEqual([1, 1]);
  });

  it.skipIf(encrypts)('cannot be changed without a codec', () => {
    expect(thrownBy(() => raw.sqlite3_rekey_v2(open(), 'main', NEW)).code).toBe('ERR_PROVIDER_UNSUPPORTED');
  });

  describe.runIf(encrypts).each(Object.entries(WAYS))('changed by %s', (_, way) => {
    const rekey = async (db) => way(db);

    it.each(['delete', 'wal'])('replace the old one in journal mode %s', async (mode) => {
      const path = tempFile();
      const db = exec(openWith(path, OLD), `pragma journal_mode = ${mode}; ${FILL}`);
      await rekey(db);
      expect(raw.sqlite3_get_autocommit(db)).toBe(1);
      raw.sqlite3_close(exec(db, 'insert into t values (1)'));
      expect([opens(path, OLD), opens(path, NEW)]).toEqual([false, true]);
    });

    it.runIf(target.isSqlCipher)('are refused for a plain database', async () => {
      const db = exec(open(tempFile()), FILL);
      await expect(rekey(db)).rejects.toMatchObject({
        code: 'SQLITE_MISUSE',
        message: expect.stringContaining('sqlcipher_export'),
      });
      expect(one(db, 'select a from t')).toBe('confidential');
    });

    it('fail for a plain database that was opened with a key', async () => {
      const path = tempFile();
      exec(open(path), FILL);
      const db = open(path);
      raw.sqlite3_key(db, OLD);
      await expect(rekey(exec(db, 'pragma cipher_log_level = NONE'))).rejects.toMatchObject({ code: 'SQLITE_NOTADB' });
    });

    it.each(['begin; select * from t', 'begin immediate'])(
      'fail cleanly while another connection is in %j',
      async (sql) => {
        const path = tempFile();
        const db = exec(openWith(path, OLD), FILL);
        const other = exec(openWith(path, OLD), sql);
        await expect(rekey(db)).rejects.toMatchObject({ code: 'SQLITE_BUSY' });
        raw.sqlite3_close(other);
        raw.sqlite3_close(exec(db, 'insert into t values (1)'));
        expect([opens(path, OLD), opens(path, NEW)]).toEqual([true, false]);
      },
    );

    it('fail on a read-only connection', async () => {
      const path = tempFile();
      exec(openWith(path, OLD), FILL);
      const db = open(path, raw.SQLITE_OPEN_READONLY);
      raw.sqlite3_key(db, OLD);
      await expect(rekey(db)).rejects.toThrow(/readonly|error occurred with PRAGMA key or rekey/);
    });

    it('are refused in a transaction, which goes on', async () => {
      const db = exec(openWith(tempFile(), OLD), `begin; ${FILL}`);
      await expect(rekey(db)).rejects.toMatchObject({ code: 'SQLITE_MISUSE' });
      expect(one(exec(db, 'commit'), 'select a from t')).toBe('confidential');
    });
  });

  it.runIf(encrypts)('are refused under a running statement', () => {
    const db = exec(openWith(tempFile(), OLD), FILL);
    rowOf(db, 'select a from t');
    for (const way of [WAYS.sqlite3_rekey, WAYS['a statement'], () => raw.sqlite3_key(db, NEW)]) {
      expectMisuse(() => way(db), /running statement/);
    }
  });
});

// A change of any default would lock users out of their files, so this reads one without SQLCipher.
const ours = targets.find(({ name }) => name === 'sqlcipher');
it.runIf(ours)('writes pages of 4096 bytes with AES-256-CBC, HMAC-SHA512 and 256,000 rounds of PBKDF2-SHA512', () => {
  const path = tempFile();
  exec(ours.open(path), `pragma key = 'passphrase'; create table t(a); insert into t values ('confidential')`);
  const file = readFileSync(path);
  expect(file.length).toBe(2 * 4096);

  const salt = file.subarray(0, 16);
  const key = pbkdf2Sync('passphrase', salt, 256_000, 32, 'sha512');
  const hmacKey = pbkdf2Sync(
    key,
    salt.map((byte) => byte ^ 0x3a),
    2,
    32,
    'sha512',
  );
  const page = file.subarray(4096);
  const [text, iv, hmac] = [page.subarray(0, -80), page.subarray(-80, -64), page.subarray(-64)];
  const pageNumber = Uint8Array.of(2, 0, 0, 0);
  expect(createHmac('sha512', hmacKey).update(text).update(iv).update(pageNumber).digest()).toEqual(hmac);
  expect(createDecipheriv('aes-256-cbc', key, iv).setAutoPadding(false).update(text).includes('confidential')).toBe(
    true,
  );
});
