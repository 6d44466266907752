// Given a key in any form, the data is encrypted under exactly that key, or the call fails.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, statement, targets, tempFile, thrownBy, track } from '../support/index.mjs';
import { canCompile, compile } from '../support/native-code.mjs';

const KEY = 'Open-Sesame';
const CREATE = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE;
const fill = (schema = 'main') => `create table ${schema}.t as select 'confi' || 'dential' as a`;
const uri = (path, query) => `${pathToFileURL(path)}?${query}`;
const quiet = (db) => exec(db, 'pragma cipher_log_level = NONE');

/** The files beside `path` that show the data. */
function readable(path) {
  const files = readdirSync(dirname(path), { withFileTypes: true }).filter((entry) => entry.isFile());
  return files
    .map(({ name }) => name)
    .filter((name) => readFileSync(join(dirname(path), name)).includes('confidential'));
}

/** Each way to write a new file under KEY. */
const WAYS = {
  sqlite3_key({ open }, path) {
    const db = open(path);
    raw.check(raw.sqlite3_key(db, KEY));
    return exec(db, fill());
  },
  'PRAGMA key': ({ open }, path) => exec(open(path), `pragma key = '${KEY}'; ${fill()}`),
  'PRAGMA textkey': ({ open }, path) => exec(open(path), `pragma textkey = '${KEY}'; ${fill()}`),
  'PRAGMA password': ({ open }, path) => exec(open(path), `pragma password = '${KEY}'; ${fill()}`),
  'PRAGMA key, then WAL': ({ open }, path) =>
    exec(open(path), `pragma key = '${KEY}'; pragma journal_mode = wal; ${fill()}`),
  'PRAGMA key on another VFS': ({ open }, path) =>
    exec(open(uri(path, 'vfs=unix-excl')), `pragma key = '${KEY}'; ${fill()}`),
  'a URI': ({ open }, path) => exec(open(uri(path, `key=${KEY}`), CREATE), fill()),
  'a URI on another VFS': ({ open }, path) => exec(open(uri(path, `key=${KEY}&vfs=unix-excl`)), fill()),
  'a URI with ?KEY': ({ open }, path) => exec(open(uri(path, `KEY=${KEY}`)), fill()),
  'a URI with ?_pragma_key': ({ open }, path) => exec(open(uri(path, `_pragma_key=${KEY}`)), fill()),
  'a URI without its scheme': ({ open }, path) => exec(open(`${path}?key=${KEY}`), fill()),
  'ATTACH with a KEY': ({ open }, path) => exec(open(), `attach '${path}' as b key '${KEY}'; ${fill('b')}`),
  'ATTACH with a computed KEY': ({ open }, path) =>
    exec(open(), `attach '${path}' as b key '' || '${KEY}'; ${fill('b')}`),
  'ATTACH with a bound KEY'({ open }, path) {
    const db = open();
    all(db, 'attach ?AS b KEY ?', [path, KEY]);
    return exec(db, fill('b'));
  },
  'ATTACH on another VFS': ({ open }, path) =>
    exec(open(), `attach '${uri(path, 'vfs=unix-excl')}' as b key '${KEY}'; ${fill('b')}`),
  'ATTACH of a computed URI': ({ open }, path) =>
    exec(open(), `attach '${uri(path, 'k')}' || 'ey=${KEY}' as b; ${fill('b')}`),
  'ATTACH of a computed name that is no URI': ({ open }, path) =>
    exec(open(), `attach '${path}?k' || 'ey=${KEY}' as b; ${fill('b')}`),
  'ATTACH of a URI, with an empty KEY': ({ open }, path) =>
    exec(open(), `attach '${uri(path, `key=${KEY}`)}' as b key ''; ${fill('b')}`),
  'ATTACH of a URI, with another KEY': ({ open }, path) =>
    exec(open(), `attach '${uri(path, `key=${KEY}`)}' as b key 'other'; ${fill('b')}`),
  'VACUUM INTO a URI': ({ open }, path) => exec(open(), `${fill()}; vacuum into '${uri(path, `key=${KEY}`)}'`),
  'VACUUM INTO a URI, from under another key': ({ open }, path) =>
    exec(open(tempFile()), `pragma key = 'other'; ${fill()}; vacuum into '${uri(path, `key=${KEY}`)}'`),
  'VACUUM INTO a name that is no URI': ({ open }, path) => exec(open(), `${fill()}; vacuum into '${path}?key=${KEY}'`),
  'VACUUM INTO a computed URI with ?password': ({ open }, path) =>
    exec(open(), `${fill()}; vacuum into '${uri(path, 'Pass')}' || '_word=${KEY}'`),
  'VACUUM INTO a URI whose key goes on after %00': ({ open }, path) =>
    exec(open(), `${fill()}; vacuum into '${uri(path, `key=Open%00${KEY}`)}'`),
  'a URI with a second ?': ({ open }, path) => exec(open(uri(path, `limit=1?key=${KEY}`)), fill()),
  'a computed URI with a second ?': ({ open }, path) =>
    exec(open(), `attach '${uri(path, 'limit=1?k')}' || 'ey=${KEY}' as b; ${fill('b')}`),
  'a URI with a # in its key': ({ open }, path) => exec(open(uri(path, `key=a#${KEY}`)), fill()),
  'a URI with an & in its key': ({ open }, path) => exec(open(uri(path, `key=a&${KEY}`)), fill()),
  'the main database, to a file on another VFS': ({ open }, path) =>
    exec(open(tempFile()), `pragma key = '${KEY}'; attach '${uri(path, 'vfs=unix-excl')}' as b; ${fill('b')}`),
  async 'the option key'({ engine }, path) {
    return exec(track(await engine.openAsync(path, CREATE, { key: KEY })), fill());
  },
  async 'the option encryption_key'({ engine }, path) {
    return exec(track(await engine.openAsync(path, CREATE, { encryption_key: KEY })), fill());
  },
  async execAsync({ open }, path) {
    const db = open(path);
    await raw.execAsync(db, `pragma key = '${KEY}'; ${fill()}`);
    return db;
  },
};

/** Returns whether the way has worked. */
async function encryptsOrFails(target, way) {
  const path = tempFile();
  let error;
  try {
    raw.sqlite3_close(await WAYS[way](target, path));
  } catch (caught) {
    error = caught;
  }
  expect(readable(path)).toEqual([]);
  if (error) expect(inspect(error)).not.toContain(KEY);
  else expect(one(exec(target.open(path), `pragma key = '${KEY}'`), 'select a from t')).toBe('confidential');
  return !error;
}

eachProvider('a key', (target) => {
  const { encrypts, name, open, since } = target;
  const keyed = (path, key = KEY) => exec(quiet(open(path)), `pragma key = '${key}'`);
  const written = (sql) => {
    const path = tempFile();
    raw.sqlite3_close(exec(open(path), sql));
    return path;
  };

  it.each(Object.keys(WAYS))('that is given by %s encrypts, or the call fails', async (way) => {
    const mustWork = /^(sqlite3_key|PRAGMA key(, then WAL)?|a URI|ATTACH with .*|the option key|execAsync)$/.test(way);
    const worked = await encryptsOrFails(target, way);
    if (mustWork && name === 'sqlcipher') expect(worked).toBe(true);
  });

  it('is not looked for in other options, or in empty ones', async () => {
    const options = { key: encrypts ? undefined : '', password: '', primaryKey: 'id', monkey: 1 };
    expect(one(track(await target.engine.openAsync(':memory:', CREATE, options)), 'select 1')).toBe(1);
  });

  it('is refused as an option of backupAsync', async () => {
    await expect(raw.backupAsync(open(), open(), { key: KEY })).rejects.toThrow('The option "key" is not supported');
  });

  describe.runIf(encrypts)('with a codec', () => {
    it('is an error if the option is empty', async () => {
      await expect(target.engine.openAsync(':memory:', CREATE, { key: '' })).rejects.toMatchObject({
        hint: 'The key is empty',
      });
    });

    it.each([
      ['ab-sesame', 'not a hex digit'],
      ['abc', 'odd number'],
    ])('is refused in hex as %s, of which only a part would count', (key, fault) => {
      const path = written(`pragma hexkey = 'ab'; ${fill()}`);
      const db = exec(open(path), `pragma hexkey = 'ab'`);
      const calls = [() => exec(open(path), `pragma hexkey = '${key}'`), () => exec(db, `pragma hexrekey = '${key}'`)];
      if (since('3.31')) calls.push(() => open(uri(path, `hexkey=${key}`)));
      for (const call of calls) {
        const error = thrownBy(call);
        expect([error.name, error.message]).toEqual(['RangeError', expect.stringContaining(fault)]);
        expect(error.message).not.toContain(key);
      }
      expect(one(db, 'select a from t')).toBe('confidential');
    });

    it.runIf(since('3.31')).each(['key=a%00b', 'key=a&key=b', 'key=a&hexkey=62'])('is refused in ?%s', (query) => {
      const path = tempFile();
      expect(() => open(uri(path, query))).toThrow(RangeError);
      expect(existsSync(path)).toBe(false);
    });

    it.each([
      ['PRAGMA key', (db) => exec(db, `pragma key = 'another'`)],
      ['PRAGMA key in another case', (db) => exec(db, 'pragma key = sesame')],
      ['sqlite3_key', (db) => raw.sqlite3_key(db, 'another')],
      ['a prepared PRAGMA', (db) => statement(db, `pragma main.hexkey = 'ab'`)],
    ])('is not replaced by %s once it opens the file', (_, giveAnother) => {
      const path = tempFile();
      const db = exec(keyed(path, 'Sesame'), fill());
      expect(() => giveAnother(db)).toThrow(/already open with another key.*rekey/);
      raw.sqlite3_close(exec(db, `insert into t values ('more')`));
      expect(one(keyed(path, 'Sesame'), 'select count(*) from t')).toBe(2);
    });

    it.runIf(since('3.31'))('may follow a wrong one, and be given again in any spelling', () => {
      const db = keyed(written(`pragma key = 'Ab'; ${fill()}`), 'typo');
      expect(raw.sqlite3_exec(db, 'select * from t').rc).toBe(raw.SQLITE_NOTADB);
      exec(db, `pragma key = 'Ab'; select * from t; pragma key(Ab); pragma hexkey = '4162'; pragma key = "Ab"`);
      expect(raw.sqlite3_key(db, Buffer.from('Ab'))).toBe(raw.SQLITE_OK);
      expect(one(db, 'select a from t')).toBe('confidential');
      // SQLCipher trusts no connection with a write after it has failed to decrypt a page.
      if (name === 'sqlcipher') expect(thrownBy(() => exec(db, 'delete from t')).hint).toMatch('after a wrong key');
    });

    it.runIf(name === 'sqlcipher')('replaces one that has not been tried, and leaves the file writable', () => {
      const db = keyed(written(`pragma key = '${KEY}'; ${fill()}`), 'typo');
      expect(raw.sqlite3_changes(exec(db, `pragma key = '${KEY}'; delete from t`))).toBe(1);
    });

    it.runIf(name === 'sqlcipher')('is not replaced after a first transaction that was rolled back', () => {
      const db = exec(
        keyed(tempFile()),
        'pragma cache_size = 1; begin; create table t as select zeroblob(500000); rollback',
      );
      expect(() => exec(db, `pragma key = 'another'`)).toThrow('another key');
    });

    it.runIf(name === 'sqlcipher')('may be given before every write, under a lock that is never let go', () => {
      const db = exec(keyed(tempFile()), `pragma locking_mode = exclusive; pragma journal_mode = wal; ${fill()}`);
      for (let i = 0; i < 100; i++) {
        exec(db, `pragma key = '${KEY}'; update t set a = ${i}`);
        expect(raw.sqlite3_wal_checkpoint(db)).toBe(raw.SQLITE_OK);
      }
    });

    it('is refused from a prepared PRAGMA that runs again after a rekey', () => {
      const db = open(tempFile());
      const give = statement(db, `pragma key = '${KEY}'`);
      raw.execute(give);
      exec(db, `${fill()}; pragma rekey = 'new'`);
      expect(() => raw.execute(give)).toThrow('another key');
    });

    it.runIf(since('3.31'))('is the new one after a rekey', () => {
      const db = exec(keyed(tempFile(), 'Ab'), `${fill()}; pragma rekey = 'new'; pragma key = 'new'`);
      expect(() => exec(db, `pragma key = 'Ab'`)).toThrow('another key');
      expect(one(db, 'select a from t')).toBe('confidential');
    });

    it.runIf(name === 'sqlcipher')('is known for an attached file, whichever way that got it', () => {
      const db = keyed(tempFile());
      all(db, 'attach ? as bound key ?', [tempFile(), 'b']);
      exec(db, `attach '${uri(tempFile(), 'key=u')}' as named; attach '${tempFile()}' as heir`);
      for (const [schema, key] of Object.entries({ bound: 'b', named: 'u', heir: KEY })) {
        exec(db, `${fill(schema)}; pragma ${schema}.key = '${key}'`);
        expect(() => exec(db, `pragma ${schema}.key = 'another'`), schema).toThrow('another key');
      }
      exec(db, `attach '${tempFile()}' as computed key 'c' || 'c'; ${fill('computed')}; pragma rekey = 'new'`);
      for (const schema of ['heir', 'computed']) {
        expect(() => exec(db, `pragma ${schema}.key = 'new'`), schema).toThrow('another key');
      }
    });

    it.runIf(name === 'sqlcipher')('that is computed and empty asks for a plain file', () => {
      const path = tempFile();
      exec(keyed(tempFile()), `attach '${path}' as b key coalesce(null, ''); ${fill('b')}`);
      expect(readable(path)).toEqual(['test.db']);
    });

    it('does not let a connection go on writing a plain file that it has already read', () => {
      const path = written('create table t(a)');
      const db = exec(quiet(open(path)), `select * from t; pragma key = '${KEY}'`);
      expect(raw.sqlite3_exec(db, `insert into t values ('confidential')`).rc).toBe(raw.SQLITE_NOTADB);
      const inWal = exec(open(path), 'pragma journal_mode = wal; select * from t');
      expect(() => raw.sqlite3_key(inWal, KEY)).toThrow(/not encrypted.*sqlcipher_export/);
      expect([all(inWal, 'select * from t'), one(inWal, 'pragma integrity_check')]).toEqual([[], 'ok']);
    });

    it('lets a first transaction outgrow the cache', () => {
      const path = tempFile();
      const db = exec(keyed(path), 'pragma cache_size = 10; begin');
      exec(
        db,
        `create table t as with n(i) as (select 1 union all select i + 1 from n limit 500) select zeroblob(2000) from n`,
      );
      expect(raw.sqlite3_db_status(db, raw.SQLITE_DBSTATUS_CACHE_WRITE, 0).current).toBeGreaterThan(100);
      expect(one(exec(db, 'commit'), 'pragma integrity_check')).toBe('ok');
    });

    it.runIf(name === 'sqlcipher').each([32, 112])('works with %i bytes of the header left readable', (size) => {
      const settings = `pragma key = "x'${'ab'.repeat(48)}'"; pragma cipher_plaintext_header_size = ${size}`;
      const path = written(`${settings}; ${fill()}`);
      expect(readFileSync(path, 'latin1')).toMatch(/^SQLite format 3/);
      expect(one(exec(open(path), settings), 'select a from t')).toBe('confidential');
    });

    it.runIf(name === 'sqlcipher')(
      'fails cipher_migrate when it is wrong, unless the row that says so is read',
      async () => {
        const path = written(`pragma key = '${KEY}'; pragma cipher_compatibility = 3; ${fill()}`);
        const sql = 'pragma cipher_migrate';
        const wrong = [1, 2, 3].map(() => keyed(path, 'typo'));
        expect(() => exec(wrong[0], sql)).toThrow('cipher_migrate has failed');
        const stmt = statement(wrong[1], sql);
        await expect(raw.executeAsync(stmt)).rejects.toThrow('cipher_migrate has failed');
        expect(one(wrong[2], sql)).toBe(String(raw.SQLITE_NOTADB));
        // On Windows, SQLCipher crashes if it cannot replace the file because another connection has it open.
        raw.sqlite3_finalize(stmt);
        for (const db of wrong) raw.check(raw.sqlite3_close(db), db);
        expect(one(exec(keyed(path), `${sql}; pragma key = '${KEY}'`), 'select a from t')).toBe('confidential');
      },
    );
  });
});

const plain = targets.find(({ encrypts }) => !encrypts);

describe.runIf(canCompile && plain)('an engine that exports the key functions, and encrypts nothing', () => {
  function hollow() {
    const source = ['key', 'key_v2', 'rekey', 'rekey_v2'].map((name) => `int sqlite3_${name}(void) { return 0; }`);
    const library = compile(source.join('\n'), '-Wl,--no-as-needed', plain.engine.path);
    const engine = raw.load({ name: 'hollow', library });
    return { engine, open: (path = ':memory:') => track(raw.check(engine.sqlite3_open(path)).db) };
  }

  it('writes nothing, whichever way it is given a key', async () => {
    const target = hollow();
    for (const way of Object.keys(WAYS)) expect(await encryptsOrFails(target, way), way).toBe(false);
  });

  it('lets no page out of a full cache, and says why the commit fails', () => {
    const path = tempFile();
    const db = hollow().open(path);
    raw.sqlite3_key(db, KEY);
    exec(db, `pragma cache_size = 10; begin; ${fill()}`);
    for (let i = 0; i < 14; i++) exec(db, 'insert into t select * from t');
    expect(readable(path)).toEqual([]);
    const error = thrownBy(() => exec(db, 'commit'));
    expect(error).toMatchObject({ code: 'SQLITE_IOERR_AUTH', path, hint: expect.stringContaining('plaintext') });
    expect(readable(path)).toEqual([]);
  });

  it('fails a rekey', () => {
    const db = exec(hollow().open(tempFile()), fill());
    expect(() => raw.sqlite3_rekey(db, KEY)).toThrow('left the database unencrypted');
    expect(() => exec(db, `pragma rekey = '${KEY}'`)).toThrow('has ignored it');
  });
});
