// Every way in which a user's own compiler makes a binary.
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, inject, it } from 'vitest';
import { engineSources } from '../../scripts/engine-sources.mjs';
import { createApp, exec, installApp, node, npm, report, reportFor, root, scratch, tarballsIn } from './support.mjs';

const tarballs = tarballsIn(inject('release'));
// These tests are about where the files go, so they spare the optimiser.
const quick = { CXXFLAGS: '-O0', JOBS: 'max' };
const runOn = (name, app) => report([process.execPath, 'only.cjs', name], app);

describe('the core', () => {
  it('installs from a git URL and runs on the system engine', async () => {
    const app = createApp({ 'sqlite-raw': `git+${pathToFileURL(root)}` });
    await npm(['install', '--prefer-offline'], app, quick);
    expect(await runOn('system', app)).toEqual(reportFor(['system']));
  });

  it('says how to build a missing addon, and builds it that way', async () => {
    const app = await installApp({ 'sqlite-raw': tarballs['sqlite-raw'] });
    rmSync(join(app, 'node_modules/sqlite-raw/prebuilds'), { recursive: true });
    await expect(runOn('system', app)).rejects.toThrow(/no addon for [^]*"npm rebuild sqlite-raw"/);
    await npm(['rebuild', 'sqlite-raw'], app, quick);
    expect(await runOn('system', app)).toEqual(reportFor(['system']));
  });
});

it.each(['bundled', 'sqlcipher'])('%s says how to build a missing engine, and builds it that way', async (name) => {
  const app = await installApp(tarballs);
  rmSync(join(app, 'node_modules/@sqlite-raw', name, 'prebuilds'), { recursive: true });
  const { message } = await runOn(name, app).catch((error) => error);
  expect(message).toContain(`@sqlite-raw/${name} has no engine for ${process.platform}-${process.arch}`);

  const [configure, build] = message.match(/^ {2}cmake .*/gm);
  await expect(exec(['sh', '-c', configure], app)).rejects.toThrow(/no sqlite3\.c[^]*SQLITE_RAW_SOURCE_DIR/);
  const env = { SQLITE_RAW_SOURCE_DIR: engineSources(name) };
  await exec(['sh', '-c', `${configure} -DSQLITE_RAW_FLAGS=-O0 && ${build}`], app, env);
  expect(await runOn(name, app)).toEqual(reportFor([name]));
});

it("makes a plugin of one's own amalgamation and options, as examples/own-engine does", async () => {
  const plugin = scratch();
  cpSync(join(root, 'examples/own-engine'), plugin, { recursive: true });
  await npm(['install', '--no-save', '--ignore-scripts', '--prefer-offline', tarballs['sqlite-raw']], plugin);
  const env = { SQLITE_RAW_SOURCE_DIR: engineSources('bundled') };
  await npm(['run', 'build', '--', '--CDSQLITE_RAW_FLAGS=-O0'], plugin, env);
  const tarball = join(plugin, (await npm(['pack'], plugin)).trim());

  const app = await installApp({ 'sqlite-raw': tarballs['sqlite-raw'], 'strict-sqlite': `file:${tarball}` });
  expect(existsSync(join(app, 'node_modules/strict-sqlite/build'))).toBe(false);
  const program = `
    const raw = require('sqlite-raw');
    raw.init(require('strict-sqlite').strict);
    const { db } = raw.check(raw.sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE));
    const keys = raw.queryRow(raw.prepare(db, 'pragma foreign_keys'), [], { as: 'value' });
    raw.sqlite3_exec(db, 'select "text"');
    [raw.current().name, keys, raw.sqlite3_errmsg(db)].join()`;
  expect(await node(['-p', program], app)).toMatch(/^strict,1,no such column: "text"/);
});
