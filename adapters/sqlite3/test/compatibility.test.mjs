// The adapter beside the real node-sqlite3, and under real libraries. fixture/ has those, and installs the adapter under
// the name sqlite3.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { engineSources } from '../../../scripts/engine-sources.mjs';
import { scratch } from '../../../test/install/support.mjs';
import { PROVIDERS, run, skippedOn, useFixture } from '../../shared/test/fixture.mjs';
import { compileOriginal } from './compile-original.mjs';

const { fixture, typeErrors } = useFixture(new URL('fixture', import.meta.url));
const OTHER_TESTS = '../../../better-sqlite3/test';

/** What a program prints as JSON. All of these run on any Node. */
async function report(folder, program, ...args) {
  return JSON.parse((await run(process.execPath, [join(fixture, program), ...args], folder)).stdout);
}

/** The other adapter's scenario, which looks for an ORM's module from its own folder. */
const scenario = (folder, orm, ...args) =>
  report(folder, `${OTHER_TESTS}/app/orms/main.mjs`, `../../../../sqlite3/test/fixture/orms/${orm}`, ...args);

describe.each(['sequelize', 'sqlite', 'knex', 'typeorm'])('%s', (orm) => {
  it.each(PROVIDERS)('migrates, writes, joins and rolls back on %s', async (provider) => {
    const folder = scratch();
    const key = provider === 'sqlcipher' ? ['passphrase'] : [];
    expect(await scenario(folder, orm, provider, 'app.db', ...key)).toEqual({
      ids: [1, 2, 3],
      rollback: true,
      duplicate: 'SQLITE_CONSTRAINT',
      orphan: 'SQLITE_CONSTRAINT',
      names: ['Nina Plaintext', 'Miles é😀'],
      // node-sqlite3 rounds what it reads, so each module selects this column as text.
      albums: [{ id: 'string 9223372036854775807', name: 'Nina Plaintext', cover: '00ff0080' }],
    });
    const readable = ['SQLite format 3', 'artist', 'Nina Plaintext'];
    const bytes = readFileSync(join(folder, 'app.db'));
    expect(readable.filter((text) => bytes.includes(text))).toEqual(key.length > 0 ? [] : readable);
    expect(readdirSync(folder)).toEqual(['app.db']);
  });

  it('writes nothing with a key on an engine that would ignore it', async () => {
    const folder = scratch();
    await expect(scenario(folder, orm, 'bundled', 'app.db', 'passphrase')).rejects.toThrow(/ERR_PROVIDER_UNSUPPORTED/);
    expect(readFileSync(join(folder, 'app.db'))).toHaveLength(0);
  });
});

// The cases include an extension, and a file name that Windows forbids.
describe.skipIf(process.platform === 'win32')('beside the original', () => {
  const GROUPS = ['surface', 'states', 'values', 'behaviour', 'order', 'backups', 'sequences'];
  let original;
  let answer;

  beforeAll(async () => {
    answer = join(scratch(), 'answer.so');
    const source = join(fixture, OTHER_TESTS, 'fixture/differential/extension.c');
    await run('cc', ['-shared', '-fPIC', '-I', engineSources('bundled'), source, '-o', answer]);
    compileOriginal(join(fixture, 'node_modules/original'), '-O0');
    original = await report(scratch(), 'differential/main.mjs', 'original', answer);
  }, 600_000);

  describe.each(PROVIDERS)('on %s', (provider) => {
    const skipped = skippedOn(provider);
    let ours;
    beforeAll(async () => void (ours = await report(scratch(), 'differential/main.mjs', provider, answer, ...skipped)));

    const groups = GROUPS.filter((group) => !skipped.includes(group));
    it.each(groups)('has the same results, errors and order: %s', (group) => {
      expect(Object.keys(original[group]).length).toBeGreaterThan(10);
      expect(ours[group]).toEqual(original[group]);
    });
  });
});

it("has types that fit code written for node-sqlite3's", async () => {
  expect(await typeErrors('typed.mts')).toBe('');
});

it('is found by the names and paths that libraries use, without choosing an engine', async () => {
  expect(await report(scratch(), 'imports.mjs')).toEqual({
    same: true,
    major: '6',
    provider: 'sqlcipher',
    version: true,
  });
});
