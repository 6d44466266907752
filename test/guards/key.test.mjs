import { existsSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, statement, tempFile, thrownBy, track } from '../support/index.mjs';

const SECRET = 'c0ffee5ec2e7';
const FILL = `create table t(a); insert into t values ('confidential')`;
const isPlaintext = (path) => existsSync(path) && readFileSync(path).includes('confidential');

function expectRefusal(fn, { name }) {
  const error = thrownBy(fn);
  expect(error).toBeInstanceOf(raw.ProviderError);
  expect(error.code).toBe('ERR_PROVIDER_UNSUPPORTED');
  expect(error.message).toContain(name);
  expect(inspect(error, { showHidden: true, depth: 5 })).not.toContain(SECRET);
}

eachProvider('encryption', ({ encrypts, open }) => {
  function openWith(path, key) {
    const db = open(path);
    raw.check(raw.sqlite3_key(db, key), db);
    return exec(db, 'pragma cipher_log_level = NONE');
  }

  function encrypted(key) {
    const path = tempFile();
    raw.sqlite3_close(exec(openWith(path, key), FILL));
    return path;
  }

  describe.runIf(encrypts)('with a codec', () => {
    it('writes a file that only the same key reads, as text or as its UTF-8 bytes', () => {
      const path = encrypted('é😀\0key');
      expect(isPlaintext(path)).toBe(false);
      expect(one(openWith(path, Buffer.from('-é😀\0key').subarray(1)), 'select a from t')).toBe('confidential');
      expect(raw.sqlite3_exec(openWith(path, 'é😀'), 'select a from t').rc).toBe(raw.SQLITE_NOTADB);
      expect(raw.sqlite3_exec(open(path), 'select a from t').rc).toBe(raw.SQLITE_NOTADB);
    });

    it('changes the key, and keeps a wrong one out of the error', () => {
      const path = tempFile();
      const db = exec(openWith(path, SECRET), FILL);
      expect(raw.sqlite3_rekey(db, 'new')).toBe(raw.SQLITE_OK);
      raw.sqlite3_close(db);
      expect(one(openWith(path, 'new'), 'select a from t')).toBe('confidential');
      const error = thrownBy(() => one(openWith(path, SECRET), 'select a from t'));
      expect(error.code).toBe('SQLITE_NOTADB');
      expect(inspect(error, { showHidden: true })).not.toContain(SECRET);
    });

    it('takes a key from PRAGMA key, and from ATTACH', () => {
      const path = tempFile();
      raw.sqlite3_close(exec(open(path), `pragma key = '${SECRET}'; ${FILL}`));
      expect(isPlaintext(path)).toBe(false);
      const db = open();
      all(db, 'attach ? as other key ?', [path, SECRET]);
      expect(one(db, 'select a from other.t')).toBe('confidential');
    });

    it.each([
      ['PRAGMA textkey', (path) => exec(open(path), `pragma textkey = '${SECRET}'`)],
      ['PRAGMA hexkey', (path) => exec(open(path), `pragma hexkey = '${SECRET}'`)],
      ...['key', 'hexkey', 'textkey'].map((name) => [
        `the URI parameter ${name}`,
        (path) => open(`${pathToFileURL(path)}?${name}=${SECRET}`),
      ]),
    ])('either encrypts with %s or refuses it', (_, openKeyed) => {
      const path = tempFile();
      try {
        exec(openKeyed(path), FILL);
      } catch (error) {
        expect(error.code).toBe('ERR_PROVIDER_UNSUPPORTED');
      }
      expect(isPlaintext(path)).toBe(false);
    });

    it.each([1234, undefined, {}, [SECRET]])('throws a TypeError that does not show the key %j', (key) => {
      const error = thrownBy(() => raw.sqlite3_key(open(), key));
      expect(error).toBeInstanceOf(TypeError);
      expect(error.message).not.toMatch(new RegExp(`1234|${SECRET}`));
    });
  });
});

const KEY_PRAGMAS = [
  ...['key', 'rekey', 'hexkey', 'hexrekey', 'textkey', 'textrekey'].map((name) => `pragma ${name} = '${SECRET}'`),
  ...['KEY', '"key"', "'Key'", '`key`', '[key]', 'main.key', '"main" . [key]'].map(
    (name) => `PrAgMa ${name}='${SECRET}'`,
  ),
  ...[`('${SECRET}')`, `=${SECRET}`, `= "${SECRET}"`, `= "x'${SECRET}'"`, '= 1234', '= -1', `== '${SECRET}'`].map(
    (value) => `pragma key${value}`,
  ),
  `/* a */pragma/* b */key/* c */=/* d */'${SECRET}'`,
  `-- a\r\n\tpragma -- b\n\fkey\n=\n'${SECRET}';`,
  `pragma"key"='${SECRET}'`,
  `;; pragma key = '${SECRET}'`,
  `\ufeffpragma key = '${SECRET}'`,
  `pragma key = ''''`,
];

const KEY_ATTACHES = [
  `attach ':memory:' as other key '${SECRET}'`,
  `ATTACH DATABASE ':memory:' AS other KEY "${SECRET}"`,
  `attach':memory:'as"other"key'${SECRET}'`,
  `attach ':memory:' as other /* a */ key -- b\n x'${SECRET}'`,
  `attach ':memory:' as other key 1234`,
  `attach ':memory:' as other key '' || '${SECRET}'`,
  `attach ':memory:' as key key ('${SECRET}')`,
  `attach cast(':memory:' as text) as other key '${SECRET}'`,
  `attach 'file::memory:?key=${SECRET}' as other`,
];

eachProvider('a key that would be ignored', (target) => {
  const { encrypts, open } = target;
  const attached = (db) => all(db, 'pragma database_list').map(([, name]) => name);

  describe.skipIf(encrypts)('without a codec', () => {
    it.each(['sqlite3_key', 'sqlite3_rekey'])('is refused by %s', (name) => {
      expectRefusal(() => raw[name](open(), SECRET), target);
    });

    it.each([...KEY_PRAGMAS, ...KEY_ATTACHES])('is refused in %j', (sql) => {
      const db = open();
      expectRefusal(() => raw.sqlite3_exec(db, sql), target);
      expectRefusal(() => raw.sqlite3_step(track(raw.sqlite3_prepare_v2(db, sql).stmt)), target);
      expectRefusal(() => all(db, sql), target);
      expect(attached(db)).toEqual(['main']);
    });

    it('stops a script before what follows it', () => {
      const path = tempFile();
      expectRefusal(() => raw.sqlite3_exec(open(path), `select ';'; pragma key = '${SECRET}'; ${FILL}`), target);
      expect(isPlaintext(path)).toBe(false);
    });

    it.each(['?', '?2', ':key'])('is refused when bound to ATTACH ... KEY %s', (parameter) => {
      const db = open();
      const stmt = statement(db, `attach ? as other key ${parameter}`);
      for (const key of [SECRET, Buffer.from(SECRET), SECRET.repeat(10_000)]) {
        expectRefusal(() => raw.execute(stmt, [':memory:', key]), target);
        expectRefusal(() => raw.executeMany(stmt, [[':memory:', key]]), target);
        expectRefusal(() => raw.queryRow(stmt, [':memory:', key]), target);
        expectRefusal(() => [...raw.iterateRows(stmt, [':memory:', key])], target);
        raw.bindValues(stmt, [':memory:', key]);
        expectRefusal(() => raw.sqlite3_step(stmt), target);
        raw.sqlite3_reset(stmt);
        expectRefusal(() => raw.sqlite3_step(stmt), target);
        raw.sqlite3_reset(stmt);
      }
      expect(attached(db)).toEqual(['main']);
      raw.execute(stmt, [':memory:', '']);
      expect(attached(db)).toEqual(['main', 'other']);
    });

    it.each([`key=${SECRET}`, `hexkey=${SECRET}`, `textkey=${SECRET}`, `mode=rwc&key=${SECRET}`, `%6Bey=${SECRET}`])(
      'is refused in a URI with ?%s, before a file is made',
      (query) => {
        const path = tempFile();
        const uri = `${pathToFileURL(path)}?${query}`;
        expectRefusal(() => open(uri), target);
        expectRefusal(() => all(open(), 'attach ? as other', [uri]), target);
        expect(existsSync(path)).toBe(false);
      },
    );

    it.each([
      `pragma key = ''`,
      `pragma key`,
      `pragma foreign_keys = on`,
      `pragma table_info(key)`,
      `select 'pragma key = 1; attach 1 as b key 2'`,
      `select 1 -- ; pragma key = 'a'`,
      `/* pragma key = 'a'; */ select 1 as key`,
      `create table pragma(key text primary key)`,
      `attach ':memory:' as key`,
      `attach ':memory:' as "a key 'b'"`,
      `attach ':memory:' as other key ''`,
      `attach ':memory:' as other key null`,
      `attach ':memory:' as other key ?`,
    ])('is not seen in %j', (sql) => {
      expect(raw.sqlite3_exec(open(), sql).rc).toBe(raw.SQLITE_OK);
      expect(() => all(open(), sql)).not.toThrow();
    });

    it.each(['?key=', '?monkey=1', '?a=key=1', '#?key=1'])('is not seen in a URI that ends in %s', (suffix) => {
      expect(one(exec(open(pathToFileURL(tempFile()) + suffix), FILL), 'select a from t')).toBe('confidential');
    });
  });

  it('stays out of the errors for SQL that is refused for another cause', () => {
    const db = open();
    for (const sql of [`pragma key = '${SECRET}\0'`, `select 1; pragma key = '${SECRET}'`]) {
      expect(inspect(thrownBy(() => raw.prepare(db, sql)))).not.toContain(SECRET);
    }
  });
});
