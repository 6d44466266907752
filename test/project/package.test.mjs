// The packed packages, installed outside the checkout. test/install/ has the slower cases.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { prebuildPath } from '../../scripts/build/addon.mjs';
import {
  copyBinaries,
  installApp,
  node,
  npm,
  report,
  reportFor,
  root,
  scratch,
  tarballsIn,
} from '../install/support.mjs';
import { runNode } from '../support/index.mjs';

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

  it.each(['sqlite-raw', '@sqlite-raw/better-sqlite3', '@sqlite-raw/node-sqlite', '@sqlite-raw/sqlite3'])(
    'give %s a bundle in ASCII, which makes no copy of what it requires',
    (name) => {
      const bundle = readFileSync(join(app, 'node_modules', name, 'dist/index.js'), 'utf8');
      expect(bundle.match(/[\u0080-\uffff]|= __toESM\(/g)).toBeNull();
    },
  );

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

  it('have nothing that a package manager would run or compile', () => {
    for (const folder of Object.keys(tarballs).map((name) => join(app, 'node_modules', name))) {
      const { scripts = {} } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
      expect(Object.keys(scripts).filter((name) => /^(pre|post)?install$/.test(name))).toEqual([]);
      expect(existsSync(join(folder, 'binding.gyp'))).toBe(false);
    }
  });

  it('ask node-gyp-build for a binary of another name, and say what is missing without it', async () => {
    const copy = copyOfApp();
    renameSync(addonIn(copy), join(dirname(addonIn(copy)), 'node.napi.node'));
    expect(await report([process.execPath, 'only.cjs', 'system'], copy)).toEqual(reportFor(['system']));
    rmSync(join(copy, 'node_modules/node-gyp-build'), { recursive: true });
    await expect(node(['main.cjs'], copy)).rejects.toThrow(/sqlite-raw has no addon for [^]*npx sqlite-raw build/);
  });

  it.runIf(process.platform === 'linux').each([
    ['/lib/ld-musl-x86_64.so.1', 'musl', 'glibc'],
    ['/lib64/ld-linux-x86-64.so.2', 'glibc', 'musl'],
  ])('take a program whose loader is %s for %s, whatever the system has', async (loader, libc, other) => {
    const copy = copyOfApp();
    // An ELF header, one segment of type PT_INTERP, and the loader's name.
    const elf = Buffer.alloc(120);
    elf.write('\x7fELF\x02');
    for (const [at, value] of Object.entries({ 32: 64, 54: 56, 56: 1, 64: 3, 72: 120, 96: loader.length }))
      elf[at] = value;
    writeFileSync(join(copy, 'program'), Buffer.concat([elf, Buffer.from(loader)]));
    const engineFor = (tag) => join(dirname(engineIn(copy, 'bundled')), `bundled.${tag}.node`);
    for (const tag of [libc, other]) writeFileSync(engineFor(tag), '');

    const program = "process.execPath = path.resolve('program'); require('@sqlite-raw/bundled').bundled.library";
    const find = async (env) => (await node(['-p', program], copy, { LIBC: '', ...env })).trim();
    expect(await find()).toBe(engineFor(libc));
    expect(await find({ LIBC: other })).toBe(engineFor(other));
    rmSync(engineFor(libc));
    await expect(find()).rejects.toThrow(`has no engine for linux-${process.arch} (${libc})`);
  });

  describe('copy-binaries', () => {
    const BINARIES = {
      'sqlite-raw': 'sqlite_raw',
      '@sqlite-raw/bundled': 'bundled',
      '@sqlite-raw/sqlcipher': 'sqlcipher',
      '@other/engine': 'engine',
    };

    /** An application with another's plugin and a library, in which each binary holds its own path. */
    function appFor(folder, suffix) {
      const copy = copyOfApp();
      const write = (path, text = path) => {
        mkdirSync(dirname(join(copy, path)), { recursive: true });
        writeFileSync(join(copy, path), text);
      };
      write('package.json', JSON.stringify({ dependencies: { '@other/engine': '*', library: '*' } }));
      for (const name of ['@other/engine', 'library'])
        write(`node_modules/${name}/package.json`, JSON.stringify({ name, peerDependencies: { 'sqlite-raw': '*' } }));
      for (const [name, binary] of Object.entries(BINARIES))
        write(`node_modules/${name}/prebuilds/${folder}/${binary}${suffix}`);
      return copy;
    }

    it.each([
      ['linux-arm64', 'linux-arm64', '.glibc.node'],
      ['linux-x64-musl', 'linux-x64', '.musl.node'],
      ['win32-arm64', 'win32-arm64', '.node'],
    ])('copies the addon and every plugin for %s', async (target, folder, suffix) => {
      const copy = appFor(folder, suffix);
      await copyBinaries(copy, 'out/bin', '--target', target);
      const out = join(copy, 'out/bin');
      const copied = readdirSync(out).map((file) => [file, readFileSync(join(out, file), 'utf8')]);
      const expected = Object.entries(BINARIES).map(
        ([name, binary]) => `node_modules/${name}/prebuilds/${folder}/${binary}${suffix}`,
      );
      expect(copied.sort()).toEqual(expected.map((path) => [basename(path), path]).sort());
    });

    it('copies nothing if a package lacks the target, and names it', async () => {
      const copy = appFor('darwin-arm64', '.node');
      const prebuilds = join(copy, 'node_modules/@other/engine/prebuilds');
      renameSync(join(prebuilds, 'darwin-arm64'), join(prebuilds, 'darwin-x64'));
      await expect(copyBinaries(copy, 'out', '--target=darwin-arm64')).rejects.toThrow(
        '@other/engine has no binary for darwin-arm64',
      );
      expect(existsSync(join(copy, 'out'))).toBe(false);
    });
  });

  it('name a damaged addon, and the fix', async () => {
    const copy = copyOfApp();
    writeFileSync(addonIn(copy), 'not a library');
    const { message } = await node(['main.cjs'], copy).catch((error) => error);
    expect(message).toContain(`could not load its addon ${addonIn(copy)}`);
    expect(message).toContain('npx sqlite-raw build');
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
