import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { encrypt, upgrade } from '../../examples/encrypt.mjs';
import { migrate } from '../../examples/migrate.mjs';
import { Replica, synchronize } from '../../examples/sync.mjs';
import { table } from '../../examples/table-mapper.mts';
import { all, eachProvider, exec, one, targets, tempFile, track } from '../support/index.mjs';

const [bundled, sqlcipher, debian] = ['bundled', 'sqlcipher', 'debian-sqlcipher'].map((wanted) =>
  targets.find(({ name }) => name === wanted),
);

describe.runIf(bundled && sqlcipher)('npm start', () => {
  const script = fileURLToPath(new URL('../../examples/start.mjs', import.meta.url));
  const start = (args, env) =>
    spawnSync(process.execPath, [script, ...args], { encoding: 'utf8', env: { ...process.env, ...env } });

  it('writes no plaintext for an empty key, and gives the hint of the error', () => {
    const path = tempFile();
    const { status, stderr } = start([path, 'create table t(a)'], { SQLITE_RAW_KEY: '' });
    expect([status, stderr, readFileSync(path).length]).toEqual([1, expect.stringContaining('key is empty'), 0]);
  });

  it('keeps columns in their order', () => {
    expect(start([':memory:', `select 'x' as a, 2, 1`]).stdout).toMatch(/ a +│ 2 +│ 1 /);
  });
});

eachProvider('the table mapper', ({ open }) => {
  it('inserts, reads, updates and removes, whatever the names', () => {
    const things = table(open(), 'a "b"; --', { 'na"me': 'text', size: 'integer', data: 'blob' });
    const fields = { 'na"me': "é'", size: 2n ** 60n, data: Uint8Array.of(1) };
    const [first, second] = [things.insert(fields), things.insert(fields)];
    expect(things.get(first)).toEqual({ id: first, ...fields });
    expect(things.update({ ...things.get(second), size: 5 })).toBe(true);
    expect([things.remove(first), things.remove(first), things.get(first)]).toEqual([true, false, undefined]);
    expect(things.all()).toEqual([{ ...fields, id: second, size: 5 }]);
  });

  it('inserts all rows or none, and leaves nothing that blocks a close', () => {
    const db = open();
    const things = table(db, 'thing', { name: 'text' });
    expect(things.insertAll([{ name: 'a' }, { name: 'b' }])).toEqual([1, 2]);
    expect(() => things.insertAll([{ name: 'c' }, { name: null }])).toThrow('NOT NULL');
    expect([things.all().length, raw.sqlite3_close(db)]).toEqual([2, raw.SQLITE_OK]);
  });
});

eachProvider('the migration runner', ({ open, since }) => {
  const FIRST = 'create table t(a unique); -- done';

  it('runs each migration once, and refuses a database that is newer', () => {
    const db = open();
    migrate(db, [FIRST]);
    for (let i = 0; i < 2; i++) migrate(db, [FIRST, 'insert into t values (1);; insert into t values (2)']);
    expect([one(db, 'pragma user_version'), one(db, 'select count(*) from t')]).toEqual([2, 2]);
    expect(() => migrate(db, [FIRST])).toThrow('too new');
  });

  it.each([
    [`insert into t values ('😀');\r\n-- again\n\ninsert into t\nvalues ('😀')`, 'line 4: UNIQUE constraint failed'],
    [`insert into t values ('é');\n/* a\nb */ select 'é😀',\n,`, `line ${since('3.38') ? 4 : 3}: near ","`],
  ])('names the line of a failure in %j, and undoes that migration', (script, message) => {
    const db = open();
    expect(() => migrate(db, [FIRST, script])).toThrow(`Migration 2, ${message}`);
    expect([one(db, 'pragma user_version'), one(db, 'select count(*) from t')]).toEqual([1, 0]);
  });
});

describe.runIf(bundled && sqlcipher)('the examples with encryption', () => {
  const KEY = "it's é";

  function openWithKey(target, path) {
    const db = target.open(path);
    raw.check(raw.sqlite3_key(db, KEY));
    return db;
  }

  it('keep a plain and an encrypted database in step', () => {
    const path = tempFile();
    const schema = `create table t(id primary key, a, b); insert into t values (1, 0, 0), (2, 0, 0), (3, 0, 0), (4, 0, 0)`;
    const [leader, follower] = [bundled.open(tempFile()), openWithKey(sqlcipher, path)].map((db) =>
      track(new Replica(exec(db, schema))),
    );
    const expectBoth = (rows) => {
      synchronize(leader, follower);
      for (const { db } of [leader, follower])
        expect(all(db, 'select id || a || b from t order by id').flat()).toEqual(rows);
    };
    exec(
      leader.db,
      `update t set a = 'L' where id < 4; delete from t where id = 4; insert into t values (5, 'L', 'L')`,
    );
    exec(follower.db, `update t set a = 'F' where id in (1, 4); update t set b = 'F' where id = 2`);
    exec(follower.db, `delete from t where id = 3; insert into t values (5, 'F', 'F'), (6, 'F', 'confidential')`);
    expectBoth(['1L0', '2LF', '5LL', '6Fconfidential']);
    expect(readFileSync(path).includes('confidential')).toBe(false);
    exec(follower.db, 'delete from t where id > 1');
    expectBoth(['1L0']);
  });

  const FILL = `pragma auto_vacuum = 1; pragma user_version = 7; create table t as select 'confidential' a`;

  function expectCopy(path) {
    expect(readFileSync(path).includes('confidential')).toBe(false);
    const db = openWithKey(sqlcipher, path);
    const read = (sql) => one(db, sql);
    expect(['select a from t', 'pragma user_version', 'pragma auto_vacuum'].map(read)).toEqual(['confidential', 7, 1]);
  }

  it('encrypt a plain database, and overwrite nothing', () => {
    const [from, to] = [tempFile(), tempFile("it's.db")];
    raw.sqlite3_close(exec(bundled.open(from), FILL));
    encrypt(from, to, KEY);
    expect(() => encrypt(from, to, 'other')).toThrow('EEXIST');
    expectCopy(to);
  });

  it('turn a SQLCipher 3 file into version 4, and leave nothing after a wrong key', () => {
    const [from, to] = [tempFile(), tempFile()];
    raw.sqlite3_close(exec(openWithKey(debian ?? sqlcipher, from), `pragma cipher_compatibility = 3; ${FILL}`));
    exec(sqlcipher.open(), 'pragma cipher_log_level = NONE');
    expect(() => upgrade(from, to, 'wrong')).toThrow('not a database');
    expect(existsSync(to)).toBe(false);
    upgrade(from, to, KEY);
    expectCopy(to);
  });
});
