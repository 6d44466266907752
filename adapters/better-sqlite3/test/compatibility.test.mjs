// The adapter beside the real better-sqlite3, and under real ORMs. fixture/ has those, and installs the adapter under
// the name better-sqlite3. Its programs run on its own Node 24, which the original and Kysely need.
import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { installDependencies } from '../../../scripts/build/dependencies.mjs';
import { npm, root } from '../../../scripts/build/process.mjs';
import { scratch } from '../../../test/install/support.mjs';

const PROVIDERS = ['system', 'bundled', 'sqlcipher'];
const fixture = fileURLToPath(new URL('fixture', import.meta.url));
const node = join(fixture, 'node_modules/node/bin', process.platform === 'win32' ? 'node.exe' : 'node');

const run = (program, args, cwd) =>
  promisify(execFile)(program, args, { cwd, maxBuffer: 2 ** 26 }).catch((error) => {
    throw new Error(`${error.message}${error.stdout}`);
  });

async function report(program, ...args) {
  return JSON.parse((await run(node, [join(fixture, program), ...args], scratch())).stdout);
}

beforeAll(() => {
  installDependencies(fixture);
  if (!existsSync(node)) npm(['rebuild', 'node', '--ignore-scripts=false'], { cwd: fixture });
}, 600_000);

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
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'node20', '--types', 'node'];
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  expect((await run(process.execPath, [tsc, ...flags, 'typed.mts', 'typed.cts'], fixture)).stdout).toBe('');
});
