// The adapter beside the real better-sqlite3, and under real ORMs. fixture/ has those, and installs the adapter under
// the name better-sqlite3. Its programs run on its own Node 24, which the original and Kysely need.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { scratch } from '../../../test/install/support.mjs';
import { PROVIDERS, run, useFixture } from '../../shared/test/fixture.mjs';

const { fixture, report, typeErrors } = useFixture(new URL('fixture', import.meta.url));

describe.each(['drizzle', 'kysely', 'knex', 'typeorm'])('%s', (orm) => {
  it.each(PROVIDERS)('migrates, writes, joins and rolls back on %s', async (provider) => {
    const file = join(scratch(), 'app.db');
    const key = provider === 'sqlcipher' ? ['passphrase'] : [];
    expect(await report('orms/main.mjs', orm, provider, file, ...key)).toEqual({
      ids: [1, 2, 3],
      rollback: true,
      duplicate: 'SQLITE_CONSTRAINT_UNIQUE',
      orphan: 'SQLITE_CONSTRAINT_FOREIGNKEY',
      names: ['Nina Plaintext', 'Miles é😀'],
      albums: [{ id: 'bigint 9223372036854775807', name: 'Nina Plaintext', cover: '00ff0080' }],
    });
    const readable = ['SQLite format 3', 'artist', 'Nina Plaintext'];
    expect(readable.filter((text) => readFileSync(file).includes(text))).toEqual(key.length > 0 ? [] : readable);
    expect(existsSync(`${file}-wal`)).toBe(false);
  });
});

// The cases include an extension, and a file name that Windows forbids.
describe.skipIf(process.platform === 'win32')('beside the original', () => {
  const GROUPS = ['states', 'wrongCalls', 'behaviour', 'callbacks', 'files', 'sequences'];
  /** The original's native code takes -0 for no integer. */
  const DIFFERENT = ['function length: -0', 'option timeout: -0'];
  let original;
  let extension;

  beforeAll(async () => {
    extension = join(scratch(), 'answer.so');
    const headers = join(fixture, 'node_modules/original/deps/sqlite3');
    await run('cc', ['-shared', '-fPIC', '-I', headers, join(fixture, 'differential/extension.c'), '-o', extension]);
    original = await report('differential/main.mjs', 'original', extension);
  });

  describe.each(PROVIDERS)('on %s', (provider) => {
    let ours;
    beforeAll(async () => void (ours = await report('differential/main.mjs', provider, extension)));

    it.each(GROUPS)('has the same results and errors: %s', (group) => {
      const compared = (outcomes) => Object.entries(outcomes[group]).filter(([name]) => !DIFFERENT.includes(name));
      expect(compared(original).length).toBeGreaterThan(10);
      expect(Object.fromEntries(compared(ours))).toEqual(Object.fromEntries(compared(original)));
    });
  });
});

it('has types that fit code written for @types/better-sqlite3', async () => {
  expect(await typeErrors('typed.mts', 'typed.cts')).toBe('');
});
