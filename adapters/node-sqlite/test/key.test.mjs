// Both guards hold through the adapter. It uses the engine of the process, so this runs in a child.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { eachProvider, runInChild, tempDir } from '../../../test/support/index.mjs';

async function tryEach({ raw, require, data }) {
  raw.init(data.provider);
  const { backup, DatabaseSync } = require('@sqlite-raw/node-sqlite');
  const { pathToFileURL } = require('node:url');
  const { inspect } = require('node:util');
  process.chdir(data.folder);
  const shown = [];
  require('node:diagnostics_channel').subscribe('sqlite.db.query', (message) => shown.push(inspect(message, true)));

  const open = (...args) => {
    const db = new DatabaseSync(...args);
    shown.push(inspect(db, true));
    return db;
  };
  const fill = (db, schema = 'main') => (db.exec(`create table ${schema}.t as select 'confi' || 'dential' as a`), db);
  const run = (db, sql, ...values) => {
    const stmt = db.prepare(sql);
    stmt.run(...values);
    shown.push(stmt.expandedSQL);
    return db;
  };
  // A raw key, which spares SQLCipher its slow derivation.
  const key = `x'${'5e5a3e'.repeat(10)}0000'`;
  const ways = {
    key: () => fill(open('key.db', { key })).close(),
    wiped() {
      const bytes = Buffer.from(key);
      const db = open('key.db', { key: bytes, open: false });
      bytes.fill(0);
      for (let opens = 0; opens < 2; opens++) (db.open(), db.exec('select * from t'), db.close());
    },
    pragma: () => fill(run(open('pragma.db'), `pragma key = "${key}"`)),
    attach: () => fill(run(open(':memory:'), 'attach ? as other key ?', 'attach.db', key), 'other'),
    url: () => fill(open(Object.assign(pathToFileURL('url.db'), { search: `key=${key}` }))),
    computedUri() {
      const sql = `attach printf('file:a.db%skey=5e5a3e', char(63)) as other`;
      shown.push(open(':memory:').prepare(sql).expandedSQL);
    },
    emptyKey: () => open(':memory:', { key: '' }),
    wrongKey: () =>
      run(open('key.db', { key: key.replace('0000', '1111') }), 'pragma cipher_log_level = NONE').exec(
        'select * from t',
      ),
    backupOfEncrypted: () => backup(open('key.db', { key }), 'plain.db'),
    encryptedCopy: () => backup(open('key.db', { key }), `file:copy.db?key=${key}`),
    restOfUri: () => fill(open(`rest.db?mode=rwc&key=${key}`)),
    backupName: () => backup(fill(open(':memory:')), `backup.db?key=${key}`),
    brokenUrl: () => open({ href: `//?key=${key}` }),
    password: () => fill(open('password.db', { password: key })),
    backup: () => backup(fill(open(':memory:')), 'backup.db', { key }),
    deserialize: () => open(':memory:').deserialize(Buffer.alloc(1), { key }),
  };
  const outcomes = {};
  for (const [name, way] of Object.entries(ways)) {
    const describe = (error) => (
      shown.push(inspect(error, true)),
      `${error.code ?? error.name}: ${error.hint ?? error.message}`
    );
    outcomes[name] = await Promise.resolve()
      .then(way)
      .then(() => 'done', describe);
  }
  return { outcomes, shown: shown.join('\n') };
}

eachProvider('the node:sqlite adapter', ({ encrypts, since, provider: { name, library } }) => {
  it('applies a key or refuses it, and shows it nowhere', () => {
    const folder = tempDir();
    const { outcomes, shown } = runInChild(tryEach, { provider: { name, library }, folder });
    const unsupported = expect.stringMatching(/^ERR_PROVIDER_UNSUPPORTED/);
    const refused = expect.stringMatching(/^TypeError: The option "\w+" is not supported/);
    const ifItEncrypts = (pattern) => (encrypts ? expect.stringMatching(pattern) : unsupported);
    expect(outcomes).toEqual({
      ...Object.fromEntries(['key', 'wiped', 'pragma', 'attach'].map((way) => [way, ifItEncrypts(/^done$/)])),
      url: since('3.31') ? ifItEncrypts(/^done$/) : unsupported,
      encryptedCopy: since('3.31') ? ifItEncrypts(/^done$/) : unsupported,
      computedUri: 'done',
      emptyKey: encrypts ? expect.stringMatching(/^ERR_SQLITE_ERROR/) : 'done',
      wrongKey: ifItEncrypts(/^ERR_SQLITE_ERROR: The key is wrong/),
      backupOfEncrypted: ifItEncrypts(/^ERR_SQLITE_ERROR: backup is not supported/),
      restOfUri: unsupported,
      backupName: unsupported,
      brokenUrl: 'ERR_INVALID_URL: Invalid URL',
      password: refused,
      backup: refused,
      deserialize: refused,
    });
    expect(shown).toContain("'confi' || 'dential'");
    expect(shown).not.toContain('5e5a3e');
    expect(readdirSync(folder).filter((file) => readFileSync(join(folder, file)).includes('confidential'))).toEqual([]);
  });
});

it('refuses a file that another engine has open, as a database and as a backup', () => {
  const conflict = async ({ raw, require, data }) => {
    const { backup, DatabaseSync } = require('@sqlite-raw/node-sqlite');
    const other = raw.load(require('@sqlite-raw/bundled').bundled).sqlite3_open(data);
    const calls = [async () => new DatabaseSync(data), () => backup(new DatabaseSync(':memory:'), data)];
    const codes = await Promise.all(calls.map((call) => call().catch((error) => error.code)));
    raw.sqlite3_close(other.db);
    return [...codes, new DatabaseSync(data).isOpen];
  };
  expect(runInChild(conflict, join(tempDir(), 'a.db'))).toEqual([
    'ERR_PROVIDER_CONFLICT',
    'ERR_PROVIDER_CONFLICT',
    true,
  ]);
});
