// The adapter under real ORMs, set up as docs/orms.md says. app/ has those, and installs the adapter under the name
// better-sqlite3. Its programs run on its own Node 24, which Kysely and MikroORM need.
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { exec, root, scratch } from '../../../test/install/support.mjs';
import { PROVIDERS, useFixture } from '../../shared/test/fixture.mjs';

const { fixture, node, report, typeErrors } = useFixture(new URL('app', import.meta.url));

const ENV = {
  // A raw key, since deriving one from a passphrase would take most of the time here.
  DB_KEY: `x'${'5e'.repeat(32)}'`,
  BETTER_AUTH_SECRET: 'k3J9xQ2mV7pL0sW5zR8tY1uB4nC6dF-test',
  BETTER_AUTH_TELEMETRY: '0',
  CHECKPOINT_DISABLE: '1',
  DO_NOT_TRACK: '1',
  // Prisma downloads its engine unless this names a file. Nothing here runs it.
  PRISMA_SCHEMA_ENGINE_BINARY: join(fixture, 'package.json'),
};
const PRELOAD = { NODE_OPTIONS: '--require ./key.cjs' };
const MAIN = join(fixture, 'orms/main.mjs');
const READABLE = ['SQLite format 3', 'artist', 'Nina Plaintext'];
const WORK = {
  ids: [1, 2, 3],
  rollback: true,
  duplicate: 'SQLITE_CONSTRAINT_UNIQUE',
  orphan: 'SQLITE_CONSTRAINT_FOREIGNKEY',
  names: ['Nina Plaintext', 'Miles é😀'],
  albums: [{ id: 'bigint 9223372036854775807', name: 'Nina Plaintext', cover: '00ff0080' }],
};

const readableIn = (file) => READABLE.filter((text) => readFileSync(file).includes(text));

/** A copy of app/project, with each block of docs/orms.md that starts with a file's name. */
function createProject() {
  const folder = join(scratch(), 'project');
  cpSync(join(fixture, 'project'), folder, { recursive: true });
  symlinkSync(join(fixture, 'node_modules'), join(folder, 'node_modules'), 'junction');
  symlinkSync(join(root, 'node_modules'), join(folder, '../node_modules'), 'junction');
  const path = (name) => join(folder, name);
  const write = (name, text) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  };
  const page = readFileSync(join(root, 'docs/orms.md'), 'utf8');
  for (const [, name, code] of page.matchAll(/^```[jt]s\r?\n\/\/ (\S+)\r?\n([^]*?)^```/gm)) write(name, code);

  const run = (args, env) => exec([node, ...args], folder, { ...ENV, ...env });
  const json = async (args, env) => JSON.parse(await run(args, env));
  const sql = (...statements) => json(['sql.cjs', 'app.db', ...statements], PRELOAD);
  function expectEncrypted() {
    expect(readFileSync(path('app.db')).length).toBeGreaterThan(4096);
    expect(readableIn(path('app.db'))).toEqual([]);
  }
  return { path, write, run, json, sql, expectEncrypted };
}

describe.each(['drizzle', 'kysely', 'knex', 'typeorm'])('%s', (orm) => {
  it.each(PROVIDERS)('migrates, writes, joins and rolls back on %s', async (provider) => {
    const file = join(scratch(), 'app.db');
    const key = provider === 'sqlcipher' ? ['passphrase'] : [];
    expect(await report('orms/main.mjs', orm, provider, file, ...key)).toEqual(WORK);
    expect(readableIn(file)).toEqual(key.length > 0 ? [] : READABLE);
    expect(existsSync(`${file}-wal`)).toBe(false);
  });

  it('does the same with its key from the preload', async () => {
    const { json, expectEncrypted } = createProject();
    expect(await json([MAIN, orm, 'preloaded', 'app.db'], PRELOAD)).toEqual(WORK);
    expectEncrypted();
  });
});

describe('Prisma', () => {
  it('migrates, writes, joins, rolls back and reconnects on an encrypted file', async () => {
    const { run, json, expectEncrypted } = createProject();
    await run(['node_modules/prisma/build/index.js', 'generate']);
    expect(await json([MAIN, 'prisma', 'preloaded'])).toEqual({ ...WORK, duplicate: 'P2002', orphan: 'P2003' });
    expectEncrypted();
  });

  it('has each migration applied once, whole or not at all, and loses no row to a cascade', async () => {
    const { run, sql, write, expectEncrypted } = createProject();
    await run(['migrate.mjs']);
    await sql(`insert into artist values (1, 'Nina Plaintext')`, `insert into album values (1, 1, x'00')`);
    write(
      'prisma/migrations/2_rebuild/migration.sql',
      `PRAGMA defer_foreign_keys=ON;
       PRAGMA foreign_keys=OFF;
       CREATE TABLE "new_artist" ("id" INTEGER PRIMARY KEY, "name" TEXT NOT NULL, "born" INTEGER NOT NULL DEFAULT 1933);
       INSERT INTO "new_artist" ("id", "name") SELECT "id", "name" FROM "artist";
       DROP TABLE "artist";
       ALTER TABLE "new_artist" RENAME TO "artist";
       PRAGMA foreign_keys=ON;
       PRAGMA defer_foreign_keys=OFF;`,
    );
    write('prisma/migrations/3_orphans/migration.sql', 'DELETE FROM "artist";');
    await expect(run(['migrate.mjs'])).rejects.toThrow(/3_orphans.migration.sql breaks a foreign key/);
    const applied = '(select group_concat(name) from _migrations) as applied';
    expect(await sql(`select born, ${applied} from album join artist on artist.id = artistId`)).toEqual([
      { born: 1933, applied: '1_start,2_rebuild' },
    ]);
    expectEncrypted();
  });
});

it('MikroORM migrates, writes, joins, rolls back and reconnects on an encrypted file', async () => {
  const { json, expectEncrypted } = createProject();
  expect(await json([MAIN, 'mikro-orm', 'preloaded'])).toEqual(WORK);
  expectEncrypted();
});

it('better-auth signs a user up, and in again after a restart, on an encrypted file', async () => {
  const { json, expectEncrypted } = createProject();
  const signedIn = { name: 'Nina Plaintext', impostor: 'UNAUTHORIZED' };
  const tables = ['account', 'session', 'user', 'verification'];
  expect(await json(['sign.mjs', 'up'])).toEqual({ ...signedIn, created: tables });
  expect(await json(['sign.mjs', 'in'])).toEqual({ ...signedIn, created: [] });
  expectEncrypted();
});

it('drizzle-kit push creates an encrypted file, and later rebuilds a table in it', async () => {
  const { path, write, run, sql, expectEncrypted } = createProject();
  const push = ['node_modules/drizzle-kit/bin.cjs', 'push'];
  expect(await run(push)).toContain('Changes applied');
  await sql(`insert into artist values (1, 'Nina Plaintext')`);

  write('schema.ts', readFileSync(path('schema.ts'), 'utf8').replace('text()', `text().default('Anonymous')`));
  const withoutConfig = [...push, '--dialect=sqlite', '--schema=schema.ts', '--url=app.db'];
  expect(await run(withoutConfig, PRELOAD)).toContain('Changes applied');
  expect(await sql('insert into artist (id) values (2)', 'select name from artist')).toEqual([
    { name: 'Nina Plaintext' },
    { name: 'Anonymous' },
  ]);
  expectEncrypted();
});

describe('the preload', () => {
  const create = ['sql.cjs', 'app.db', `create table artist as select 'Nina Plaintext' as name`];
  const read = ['sql.cjs', 'app.db', 'select name from artist'];

  it.each([undefined, ''])('lets nothing be written when the key is %j', async (DB_KEY) => {
    const { path, run } = createProject();
    await expect(run(create, { ...PRELOAD, DB_KEY })).rejects.toThrow('DB_KEY is not set');
    expect(readFileSync(path('app.db'))).toHaveLength(0);
  });

  it('takes a passphrase, without which the file does not open', async () => {
    const { run, json, expectEncrypted } = createProject();
    const env = { ...PRELOAD, DB_KEY: `it's "é😀"` };
    await run(create, env);
    expectEncrypted();
    await expect(run(read, PRELOAD)).rejects.toThrow('The key is wrong');
    await expect(run(read)).rejects.toThrow('SQLITE_NOTADB');
    expect(await json(read, env)).toEqual([{ name: 'Nina Plaintext' }]);
  });

  it('refuses a plain file', async () => {
    const { run } = createProject();
    await run(create);
    await expect(run(read, PRELOAD)).rejects.toThrow('The file is not encrypted');
  });

  it('keys the copies of a database, but for those of its bytes', async () => {
    const keyed = ['source', 'backup', 'vacuum', 'attach', 'memoryBackup', 'memoryVacuum', 'memoryAttach'];
    expect(await createProject().json(['routes.cjs', 'copies'], PRELOAD)).toEqual({
      ...Object.fromEntries(keyed.map((route) => [route, 'encrypted'])),
      serialize: 'plaintext',
      bufferBackup: 'backup is not supported with encrypted databases',
      bufferVacuum: 'plaintext',
      ownKey: 'file is not a database',
    });
  });

  it.each([
    ['NODE_OPTIONS', [], PRELOAD, { ownEnv: 'plaintext' }],
    ['a flag', ['--require', './key.cjs'], {}, { spawn: 'plaintext', ownExecArgv: 'plaintext' }],
  ])('reaches the threads and processes that inherit %s', async (_, flags, env, missed) => {
    const routes = ['worker', 'evalWorker', 'fork', 'spawn', 'ownExecArgv', 'ownEnv'];
    expect(await createProject().json([...flags, 'routes.cjs', 'threads'], env)).toEqual({
      ...Object.fromEntries(routes.map((route) => [route, 'encrypted'])),
      ...missed,
    });
  });
});

it('has types that fit code written for @types/better-sqlite3', async () => {
  expect(await typeErrors('typed.mts', 'typed.cts')).toBe('');
});
