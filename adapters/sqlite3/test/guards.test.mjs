// Both guards hold through the adapter: one file in two engines, and a key that would be ignored or shown.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { eachProvider, tempDir } from '../../../test/support/index.mjs';
import { onProvider } from './support.mjs';

const UNSUPPORTED = 'ERR_PROVIDER_UNSUPPORTED';

async function giveKeys({ sqlite3, open, call, uncaught }) {
  const FILL = "create table t as select 'confi' || 'dential' a";
  const URI = sqlite3.OPEN_URI | sqlite3.OPEN_READWRITE | sqlite3.OPEN_CREATE;
  /** The write is queued before the outcome of the key is known. */
  const keyed = (file, method, sql) => {
    const db = open(file);
    return Promise.all([call(db, method, sql), call(db, 'run', FILL)]);
  };
  const thrown = (make) =>
    Promise.resolve()
      .then(make)
      .catch((error) => error.name);
  const filled = () => open().exec(FILL);
  return {
    run: await keyed('run.db', 'run', "PRAGMA key = 'sesame'"),
    exec: await keyed('exec.db', 'exec', 'select 1; pragma main.key = "sesame"'),
    unheard: [await call(open('unheard.db').run("pragma key = 'sesame'"), 'exec', FILL), ...uncaught],
    mistyped: await keyed('mistyped.db', 'run', "pragma key = 'ses'ame'"),
    second: await keyed('second.db', 'run', "pragma cipher_compatibility = 4; pragma key = 'sesame'"),
    afterNul: await keyed('nul.db', 'exec', "select 1;\0pragma key = 'sesame'"),
    password: await keyed('password.db', 'run', "pragma password = 'sesame'"),
    option: await thrown(() => open('option.db', { key: 'sesame' })),
    cachedOption: await thrown(
      () => sqlite3.cached.Database('c.db') && sqlite3.cached.Database('c.db', { password: 'sesame' }),
    ),
    name: await call(sqlite3.cached, 'Database', 'name.db?key=sesame'),
    notUri: await new Promise((done) => open('file:not.db?key=sesame', (error) => done(error?.code))),
    uri: await new Promise((done) =>
      open('file:uri.db?key=sesame', URI, (error) => error && done(error.code)).exec(FILL, () => done('ok')),
    ),
    attach: await call(open(), 'run', 'attach ? as b key ?', 'attached.db', 'sesame'),
    restore: await call(
      open('restored.db').run("select 1; pragma key = 'sesame'", () => {}),
      'backup',
      ':memory:',
      'main',
      'main',
      false,
    ),
    backupName: await call(filled(), 'backup', 'backup.db?key=sesame'),
  };
}

async function lookForKeys({ sqlite3, require, open, failure }) {
  sqlite3.verbose();
  const shown = [];
  const db = open('a.db');
  for (const event of ['trace', 'profile']) db.on(event, (sql) => shown.push(sql));
  const calls = [
    ['run', "pragma key = 'sesame'"],
    ['exec', "select 1; /* first */ PRAGMA main.rekey('sesame'); wrong"],
    ['get', "explain pragma key = 'sesame' wrong"],
    ['run', "pragma key = 'sesame"],
    ['run', 'attach ? as b key ?', 'b.db', 'sesame'],
    ['run', 'attach ? as c key ?', 'missing/c.db', 'sesame'],
    ['run', 'attach $file as d', { $file: 'file:missing/d.db?key=sesame' }],
    ['exec', "attach 'file:e.db?k' || 'ey=sesame' as e; wrong"],
    ['exec', "vacuum into 'file:f.db?hexkey=5e5a&key=sesame'"],
    ['exec', "pragma foreign_keys = 1; attach 'plain.db' as plain; select 'a key'; wrong"],
  ];
  for (const args of calls) shown.push(require('node:util').inspect(await failure(db, ...args)));
  const stmt = db.prepare('attach ? as g key ?', () => {});
  shown.push((await failure(stmt, 'run', 'missing/g.db', 'sesame')).stack);
  return shown.join('\n');
}

eachProvider('the sqlite3 adapter', ({ encrypts, provider, since }) => {
  it('encrypts under a key, or refuses it and the writes that follow', () => {
    const folder = tempDir();
    const given = encrypts ? ['ok', 'ok'] : [UNSUPPORTED, 'SQLITE_ABORT'];
    expect(onProvider(provider, giveKeys, folder)).toEqual({
      run: given,
      exec: given,
      unheard: encrypts ? ['ok'] : ['SQLITE_ABORT', UNSUPPORTED],
      mistyped: [encrypts ? 'SQLITE_ERROR' : UNSUPPORTED, 'SQLITE_ABORT'],
      second: ['RangeError', 'SQLITE_ABORT'],
      afterNul: ['RangeError', 'SQLITE_ABORT'],
      password: [UNSUPPORTED, 'SQLITE_ABORT'],
      option: 'TypeError',
      cachedOption: 'TypeError',
      name: UNSUPPORTED,
      notUri: UNSUPPORTED,
      uri: since('3.31') ? given[0] : UNSUPPORTED,
      attach: given[0],
      restore: 'SQLITE_ABORT',
      backupName: UNSUPPORTED,
    });
    const contents = readdirSync(folder).map((name) => readFileSync(join(folder, name)));
    expect(contents.filter((bytes) => bytes.includes('confidential'))).toEqual([]);
    expect(readFileSync(join(folder, 'run.db')).length > 0).toBe(encrypts);
  });

  it('keeps keys out of events, errors and verbose stacks, and hides nothing else', () => {
    const shown = onProvider(provider, lookForKeys);
    expect(shown).not.toContain('sesame');
    expect(shown).toContain("--> in Database#run('pragma key /* key hidden */')");
    expect(shown).toContain(
      `--> in Database#exec("pragma foreign_keys = 1; attach 'plain.db' as plain; select 'a key'; wrong"`,
    );
    if (encrypts) expect(shown).toContain("attach 'b.db' as b key /* key hidden */");
  });

  it.runIf(encrypts)('writes again once a key has been taken, and makes no plain backup', () => {
    const folder = tempDir();
    const outcomes = onProvider(
      provider,
      async ({ open, call }) => {
        await call(open('a.db'), 'exec', "pragma key = 'one'; create table t as select 'confidential' a");
        const db = open('a.db');
        const wrong = await call(db, 'run', "select 1; pragma key = 'one'");
        const right = [
          await call(db, 'run', "pragma key = 'one'"),
          await call(db, 'run', 'insert into t select * from t'),
        ];
        return [wrong, ...right, await call(db, 'backup', 'copy.db')];
      },
      folder,
    );
    expect(outcomes).toEqual(['RangeError', 'ok', 'ok', 'SQLITE_ERROR']);
    expect(readdirSync(folder)).toEqual(['a.db']);
  });

  it('does not open a file that another engine has open', () => {
    const outcomes = onProvider(provider, async ({ raw, require, open, call }) => {
      const name = raw.current().name === 'bundled' ? 'sqlcipher' : 'bundled';
      globalThis.held = raw.check(raw.load(require(`@sqlite-raw/${name}`)[name]).sqlite3_open('a.db'));
      const opened = await new Promise((done) => open('a.db', (error) => done(error?.code)));
      return [opened, await call(open(), 'backup', 'a.db'), await call(open(), 'run', "attach 'a.db' as a")];
    });
    expect(outcomes).toEqual(['ERR_PROVIDER_CONFLICT', 'ERR_PROVIDER_CONFLICT', 'SQLITE_CANTOPEN']);
  });
});
