// A key that reaches the adapter encrypts, or the call fails. It uses the engine of the process, so this runs in a child.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { eachProvider, runInChild, tempDir } from '../../../test/support/index.mjs';

async function tryEach({ raw, require, data }) {
  raw.init(data.provider);
  const Database = require('@sqlite-raw/better-sqlite3');
  process.chdir(data.folder);
  const fill = (db) => db.exec(`create table t as select 'confi' || 'dential' as a`);
  const ways = {
    key: () => fill(new Database('key.db', { key: 'sesame' })).close(),
    reopened: () => new Database('key.db', { key: 'sesame' }).pragma("key = 'sesame'"),
    wrongKey: () => new Database('key.db', { key: 'other' }).exec('pragma cipher_log_level = NONE; select * from t'),
    emptyKey: () => new Database(':memory:', { key: '' }),
    password: () => fill(new Database('password.db', { password: 'sesame' })),
    uri: () => fill(new Database('file:uri.db?key=sesame')),
    restOfUri: () => fill(new Database('rest.db?mode=rwc&key=sesame')),
    backup: () => fill(new Database()).backup('backup.db', { key: 'sesame' }),
    backupName: () => fill(new Database()).backup('backup.db?key=sesame'),
    serialize: () => fill(new Database()).serialize({ encryptionKey: 'sesame' }),
    image: () => new Database(Buffer.alloc(0), { key: 'sesame' }),
    unknownOption: () => new Database(':memory:', { keyColumn: 'id' }),
  };
  const outcomes = {};
  for (const [name, way] of Object.entries(ways)) {
    const describe = (error) => `${error.code ?? error.name}: ${error.hint ?? error.message}`;
    outcomes[name] = await Promise.resolve()
      .then(way)
      .then(() => 'done', describe);
  }
  return outcomes;
}

eachProvider('the adapter', ({ encrypts, provider: { name, library } }) => {
  it('applies the option key, and refuses a key in any other option or in a name', () => {
    const folder = tempDir();
    const outcomes = runInChild(tryEach, { provider: { name, library }, folder });
    const unsupported = expect.stringMatching(/^ERR_PROVIDER_UNSUPPORTED/);
    const refused = expect.stringMatching(/^TypeError: The option "\w+" is not supported/);
    expect(outcomes).toEqual({
      key: encrypts ? 'done' : unsupported,
      reopened: encrypts ? 'done' : unsupported,
      wrongKey: encrypts ? expect.stringMatching(/^SQLITE_NOTADB: The key is wrong/) : unsupported,
      emptyKey: encrypts ? expect.stringContaining('The key is empty') : 'done',
      password: refused,
      uri: unsupported,
      restOfUri: unsupported,
      backup: refused,
      backupName: unsupported,
      serialize: refused,
      image: expect.stringMatching(/^TypeError: .* cannot have a key/),
      unknownOption: 'done',
    });
    expect(JSON.stringify(outcomes)).not.toContain('sesame');
    expect(readdirSync(folder)).toEqual(['key.db']);
    expect(readFileSync(join(folder, 'key.db')).includes('confidential')).toBe(false);
  });
});
