// Every way in which a user's own compiler makes a binary.
import { appendFileSync, cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { versionOf } from '../../scripts/build/toolchain.mjs';
import { engineSources } from '../../scripts/engine-sources.mjs';
import { createApp, exec, installApp, node, npm, report, reportFor, root, scratch, tarballsIn } from './support.mjs';

const tarballs = tarballsIn(inject('release'));
// These tests are about where the files go, so they spare the optimiser.
const quick = { CXXFLAGS: '-O0', JOBS: 'max', ...(versionOf('ccache') && { CXX: 'ccache c++' }) };
const runOn = (name, app) => report([process.execPath, 'only.cjs', name], app);

describe('the core', () => {
  it('installs from a git URL and runs on the system engine', async () => {
    const app = createApp({ 'sqlite-raw': `git+${pathToFileURL(root)}` });
    await npm(['install', '--prefer-offline'], app);
    expect(await runOn('system', app)).toEqual(reportFor(['system']));
  });

  it('says how to build a missing addon, and builds it that way', async () => {
    const app = await installApp({ 'sqlite-raw': tarballs['sqlite-raw'] }, scratch('sqlite-raw é '));
    rmSync(join(app, 'node_modules/sqlite-raw/prebuilds'), { recursive: true });
    await expect(runOn('system', app)).rejects.toThrow(/no addon for [^]*"npx sqlite-raw build"/);
    const build = ['exec', '--no', '--', 'sqlite-raw', 'build'];
    await expect(npm(build, app, { CXX: 'false' })).rejects.toThrow('did not compile. It needs a C++17 compiler');
    await npm(build, app, quick);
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

describe('a plugin made from examples/own-engine, with a source file added', () => {
  let app;
  beforeAll(async () => {
    const plugin = scratch();
    cpSync(join(root, 'examples/own-engine'), plugin, { recursive: true });
    cpSync(join(root, 'test/install/fork.c'), join(plugin, 'fork.c'));
    appendFileSync(
      join(plugin, 'CMakeLists.txt'),
      `target_sources(strict-sqlite PRIVATE fork.c)
      target_include_directories(strict-sqlite PRIVATE "\${sources}")
      target_compile_definitions(strict-sqlite PRIVATE SQLITE_EXTRA_INIT=fork_init)`,
    );
    await npm(['install', '--no-save', '--ignore-scripts', '--prefer-offline', tarballs['sqlite-raw']], plugin);
    const env = { SQLITE_RAW_SOURCE_DIR: engineSources('bundled') };
    await npm(['run', 'build', '--', '--CDSQLITE_RAW_FLAGS=-O0'], plugin, env);
    const tarball = join(plugin, (await npm(['pack'], plugin)).trim());
    app = await installApp({ 'sqlite-raw': tarballs['sqlite-raw'], 'strict-sqlite': `file:${tarball}` });
  });

  async function rowOf(sql, uri = ':memory:') {
    const program = `const raw = require('sqlite-raw');
      raw.init(require('strict-sqlite').strict);
      const [sql, uri] = process.argv.slice(1);
      const flags = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE | raw.SQLITE_OPEN_URI;
      const { db } = raw.check(raw.sqlite3_open_v2(uri, flags));
      JSON.stringify(raw.queryRow(raw.prepare(db, sql), [], { as: 'array' }))`;
    return JSON.parse(await node(['-p', program, sql, uri], app));
  }

  it('has its own compile options', async () => {
    expect(await rowOf('pragma foreign_keys')).toEqual([1]);
    await expect(rowOf('select "text"')).rejects.toThrow('no such column: "text"');
  });

  it('receives URI parameters of its own untouched', async () => {
    const uri = 'file:app.db?node=primary&bind=tcp://localhost:1234&auth_key=a%26b%20%C3%A9';
    const sql = "select uri_parameter('node'), uri_parameter('bind'), uri_parameter('auth_key')";
    expect(await rowOf(sql, uri)).toEqual(['primary', 'tcp://localhost:1234', 'a&b é']);
  });
});
