// The packed packages, installed outside the checkout. test/install/ has the slower cases.
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { prebuildPath } from '../scripts/build/addon.mjs';
import { installApp, node, npm, report, reportFor, root, scratch, tarballsIn } from './install/support.mjs';
import { runNode } from './support/index.mjs';

const otherBinaries = process.env.SQLITE_RAW_TEST_LIBRARY || process.env.SQLITE_RAW_BINARY_DIR;

describe.skipIf(otherBinaries)('the tarballs, installed without scripts', () => {
  let tarballs;
  let app;
  beforeAll(async () => {
    const release = scratch();
    runNode(['scripts/pack.mjs', release], { timeout: undefined });
    tarballs = tarballsIn(release);
    app = await installApp(tarballs, scratch('sqlite-raw 测试 é '));
  }, 900_000);

  const addonIn = (folder) => prebuildPath(join(folder, 'node_modules/sqlite-raw'), 'sqlite_raw');
  const engineIn = (folder, name) => prebuildPath(join(folder, 'node_modules/@sqlite-raw', name), name);

  function copyOfApp(copy = scratch()) {
    cpSync(app, copy, { recursive: true, verbatimSymlinks: true });
    return copy;
  }

  it.each(['main.mjs', 'main.cjs'])('run %s on all three providers', async (program) => {
    expect(await report([process.execPath, program], app)).toEqual(reportFor());
  });

  it('give npx the command sqlite-raw, which finds the installed plugins', async () => {
    const output = await npm(['exec', '--no', '--', 'sqlite-raw', 'doctor', '--json'], app);
    expect(JSON.parse(output).providers.map(({ name }) => name)).toEqual(['system', 'bundled', 'sqlcipher']);
  });

  it('keep the core under 1 MB for each platform', () => {
    const platforms = readdirSync(join(app, 'node_modules/sqlite-raw/prebuilds')).length;
    expect(statSync(tarballs['sqlite-raw'].slice('file:'.length)).size).toBeLessThan(platforms * 1e6);
  });

  it('carry their licences', () => {
    const licences = Object.keys(tarballs).map((name) => `${name}/LICENSE`);
    licences.push('@sqlite-raw/sqlcipher/licenses/SQLCipher.txt', '@sqlite-raw/sqlcipher/licenses/OpenSSL.txt');
    expect(licences.filter((file) => !existsSync(join(app, 'node_modules', file)))).toEqual([]);
  });

  it('export every name as plain data, on an object that V8 keeps fast', async () => {
    const program = `const raw = require('sqlite-raw');
      const getters = Object.values(Object.getOwnPropertyDescriptors(raw)).filter((property) => property.get);
      [getters.length, %HasFastProperties(raw)].join()`;
    expect((await node(['--allow-natives-syntax', '-p', program], app)).trim()).toBe('0,true');
  });

  it('fail only the provider whose engine is missing, with a ProviderError that says where it looked', async () => {
    const copy = copyOfApp();
    rmSync(engineIn(copy, 'sqlcipher'));
    const program = `const raw = require('sqlite-raw');
      const { sqlcipher } = require('@sqlite-raw/sqlcipher');
      try { raw.init(sqlcipher); } catch (error) {
        console.log(error instanceof raw.ProviderError, error.code, raw.init(raw.system).name, error.message);
      }`;
    const output = await node(['-e', program], copy, { SQLITE_RAW_BINARY_DIR: 'moved' });
    expect(output).toMatch(/^true ERR_PROVIDER_LOAD system @sqlite-raw\/sqlcipher has no engine for/);
    expect(output).toContain(join(copy, 'moved', 'sqlcipher.node'));
    expect(output).toContain(`cmake -S "${join(copy, 'node_modules/@sqlite-raw/sqlcipher')}"`);
  });

  it("leave the choice of binary to node-gyp-build's own variables", async () => {
    const copy = copyOfApp();
    const core = join(copy, 'node_modules/sqlite-raw');
    cpSync(core, join(copy, 'intact'), { recursive: true });
    mkdirSync(join(core, 'build/Release'), { recursive: true });
    writeFileSync(join(core, 'build/Release/sqlite_raw.node'), 'not a library');
    const load = (env) => node(['-p', "require('sqlite-raw').current().name"], copy, env);
    await expect(load({})).rejects.toThrow('could not load its addon');
    expect((await load({ PREBUILDS_ONLY: '1' })).trim()).toBe('system');
    expect((await load({ SQLITE_RAW_PREBUILD: join(copy, 'intact') })).trim()).toBe('system');
  });

  it('name a damaged addon, and the fix', async () => {
    const copy = copyOfApp();
    writeFileSync(addonIn(copy), 'not a library');
    const { message } = await node(['main.cjs'], copy).catch((error) => error);
    expect(message).toContain(`could not load its addon ${addonIn(copy)}`);
    expect(message).toContain('npm rebuild sqlite-raw');
  });

  it('load from app.asar.unpacked what Electron shows inside app.asar', async () => {
    const resources = scratch();
    copyOfApp(join(resources, 'app.asar.unpacked'));
    // Electron lists the archive's files to Node, and the system's loader cannot read them.
    const archive = copyOfApp(join(resources, 'app.asar'));
    for (const file of [addonIn(archive), engineIn(archive, 'bundled'), engineIn(archive, 'sqlcipher')])
      writeFileSync(file, '');
    expect(await report([process.execPath, 'main.cjs'], archive)).toEqual(reportFor());
  });
});

describe.skipIf(otherBinaries)('npm start', () => {
  const start = (args, cwd = root, env = {}) => node([join(root, 'examples/start.mjs'), ...args], cwd, env);

  it("shows each engine's version, rows and error, and that only SQLCipher's file is unreadable", async () => {
    const sections = (await start([])).trim().split('\n\n');
    expect(sections.map((section) => /^(\w+): SQLite 3\.\d+/.exec(section)[1])).toEqual([
      'system',
      'bundled',
      'sqlcipher',
    ]);
    for (const section of sections)
      expect(section).toMatch(/Earth, 1\n.*Mars, 2\n.*SQLITE_CONSTRAINT_UNIQUE in table planet/);
    expect(sections.map((section) => section.includes('unreadable'))).toEqual([false, false, true]);
  });

  it('runs the SQL that it is given once, on the database that it is given', async () => {
    const folder = scratch();
    await start(['my.db', "create table t (a); insert into t values ('once') -- done"], root, { INIT_CWD: folder });
    expect(await start(['my.db', "select group_concat(a) || '!' from t", 'system'], folder)).toContain("'once!'");
    await expect(start(['my.db', 'select nothing from'], folder)).rejects.toThrow(/SQLITE_ERROR: .*syntax error/);
  });

  it('opens an encrypted database with SQLITE_RAW_KEY', async () => {
    const [folder, key] = [scratch(), { SQLITE_RAW_KEY: 'passphrase' }];
    await start(['my.db', "create table t as select 'secret' a"], folder, key);
    expect(await start(['my.db', 'select a from t'], folder, key)).toContain("'secret'");
    await expect(start(['my.db', 'select a from t'], folder)).rejects.toThrow(/SQLITE_NOTADB/);
  });
});
