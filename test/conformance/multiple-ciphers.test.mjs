// SQLite3 Multiple Ciphers, which `npm run test:engines` builds. guards/secrecy tries every form of key on it.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { exec, one, targets, tempFile, thrownBy, track } from '../support/index.mjs';
import { vfsFixtures } from '../support/vfs-fixtures.mjs';

const target = targets.find(({ engine }) => engine.has('sqlite3mc_version'));
const hasProgram = target && !spawnSync('sqlcipher', ['-version']).error;
const FILL = `create table t as select 'confi' || 'dential' as a`;
const KEY = `pragma key = 'é key';`;
const isPlain = (path) => readFileSync(path).includes('confidential');

describe.runIf(target)('SQLite3 Multiple Ciphers', () => {
  const open = (path, script = '') => exec(target.open(path), script);
  const asSqlCipher = (version) => `pragma cipher = 'sqlcipher'; pragma legacy = ${version}; ${KEY}`;

  it.each([3, 4])('and sqlcipher each write on in a file of version %i that the other made', async (version) => {
    const engine = raw.load((await import('@sqlite-raw/sqlcipher')).sqlcipher);
    const sides = [
      (path) => open(path, asSqlCipher(version)),
      (path) => exec(track(engine.sqlite3_open(path).db), `${KEY} pragma cipher_compatibility = ${version}`),
    ];
    for (const [first, second] of [sides, sides.toReversed()]) {
      const path = tempFile();
      raw.sqlite3_close(exec(first(path), FILL));
      raw.sqlite3_close(exec(second(path), `pragma journal_mode = wal; update t set a = a || ' too'`));
      const db = first(path);
      expect([one(db, 'select a from t'), one(db, 'pragma integrity_check')]).toEqual(['confidential too', 'ok']);
      raw.sqlite3_close(db);
      expect(isPlain(path)).toBe(false);
    }
  });

  it.runIf(hasProgram)('and the sqlcipher program do the same', () => {
    const path = tempFile();
    const program = (sql) =>
      execFileSync('sqlcipher', ['-batch', path], { input: `${KEY}\npragma cipher_compatibility = 3;\n${sql};\n` });
    program(FILL);
    raw.sqlite3_close(open(path, `${asSqlCipher(3)} update t set a = a || ' too'`));
    expect(String(program('select a from t'))).toMatch(/^confidential too$/m);
  });

  it.each(['aes128cbc', 'aes256cbc', 'chacha20', 'sqlcipher', 'rc4', 'ascon128', 'aegis'])(
    'encrypts with %s',
    (cipher) => {
      const path = tempFile();
      raw.sqlite3_close(open(`${pathToFileURL(path)}?cipher=${cipher}&key=k`, FILL));
      expect(isPlain(path)).toBe(false);
      expect(one(open(path, `pragma cipher = '${cipher}'; pragma key = 'k'`), 'select a from t')).toBe('confidential');
    },
  );

  it.each([
    ['PRAGMA textkey', (path) => open(path, `pragma textkey = 'k'; ${FILL}`)],
    ['a key with vfs=unix-excl', (path) => open(`${pathToFileURL(path)}?key=k&vfs=unix-excl`, FILL)],
    ['a key with an unknown cipher', (path) => open(`${pathToFileURL(path)}?key=k&cipher=none`, FILL)],
    ['an empty key', (path) => raw.check(raw.sqlite3_key(open(path), ''))],
  ])('fails for %s, which it would ignore', (_, write) => {
    const path = tempFile();
    raw.sqlite3_close(open(path));
    expect(thrownBy(() => write(path)).code).toMatch(/^(SQLITE_|ERR_PROVIDER_UNSUPPORTED)/);
    expect(readFileSync(path)).toHaveLength(0);
  });

  it('takes a key on a VFS in JavaScript only with its codec named above that', () => {
    const { vfs } = vfsFixtures(target).inMemory();
    const uri = (name, prefix = '') => `file:${name}?vfs=${prefix}${vfs.zName}`;
    expect(() => open(uri('pragma'), `${KEY} ${FILL}`)).toThrow('not supported by the VFS');
    expect(thrownBy(() => open(`${uri('uri')}&key=k`, FILL)).code).toMatch(/^SQLITE_/);

    raw.sqlite3_close(open(uri('secret', 'multipleciphers-'), `${KEY} ${FILL}`));
    const db = open(uri('secret', 'multipleciphers-'), KEY);
    expect(one(db, 'select a from t')).toBe('confidential');
    expect([...vfs.files.values()].filter(({ contents }) => contents.includes('confidential'))).toEqual([]);
  });

  it('encrypts a plain database by a rekey', () => {
    const path = tempFile();
    const db = open(path, FILL);
    raw.check(raw.sqlite3_rekey(db, 'é key'), db);
    expect(isPlain(path)).toBe(false);
    expect(one(open(path, KEY), 'select a from t')).toBe('confidential');
  });

  it('backs up between encrypted databases, and between no plain and encrypted one', async () => {
    const path = tempFile();
    await raw.backupAsync(open(path, KEY), open(tempFile(), `pragma key = 'other'; ${FILL}`));
    expect([isPlain(path), one(open(path, KEY), 'select a from t')]).toEqual([false, 'confidential']);
    await expect(raw.backupAsync(open(tempFile()), open(path, KEY))).rejects.toThrow('incompatible');
    await expect(raw.backupAsync(open(path, KEY), open(tempFile(), FILL))).rejects.toThrow('incompatible');
  });
});
