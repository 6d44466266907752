// Under each package manager, the doctor finds the packages that get an original in place of its adapter, and its cure
// works. Tiny packages stand in for the originals and for the libraries on them.
import { appendFileSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { readJson } from '../../scripts/build/process.mjs';
import { MANAGERS, pointAt } from './managers.mjs';
import { startRegistry, tinyPackage } from './registry.mjs';
import { exec, root, scratch, tarballsIn } from './support.mjs';

const ours = (name) => tarballsIn(inject('release'))[name].slice('file:'.length);
/** Not the adapters' own versions, which some managers would take for them. */
const ORIGINALS = { 'better-sqlite3': '13.0.3', sqlite3: '5.1.7' };
const LIBRARIES = {
  'depends-on-it': { dependencies: ORIGINALS }, // as MikroORM does
  'has-it-as-peer': { peerDependencies: { 'better-sqlite3': '>=12', sqlite3: '>=5' } }, // as Drizzle does
  'just-imports-it': {}, // as drizzle-kit does
};
const WHAT_IT_GETS = `module.exports = ${JSON.stringify(Object.keys(ORIGINALS))}.map((name) => require(name + '/package.json').name)`;
const ADAPTERS = ['@sqlite-raw/better-sqlite3', '@sqlite-raw/sqlite3'];

/** The block that follows a manager's name in the docs. */
function documentedFor(name) {
  const page = readFileSync(join(root, 'docs/install.md'), 'utf8');
  return new RegExp(`^\\*\\*[^*]*\\b${name.split(' ')[0]}\\b[^]*?^\`\`\`\\w+\\n([^]*?)\\n\`\`\``, 'm').exec(page)[1];
}

let registry;
beforeAll(async () => {
  // A prebuilt core loads none of its dependencies. Yarn 4 would add node-gyp to them.
  const unused = { ...readJson(join(root, 'package.json')).dependencies, 'node-gyp': '^1.0.0' };
  const tiny = await Promise.all([
    ...Object.entries(unused).map(([name, range]) => tinyPackage({ name, version: range.slice(1) }, '')),
    ...Object.entries(ORIGINALS).map(([name, version]) => tinyPackage({ name, version, exports: undefined }, '')),
    ...Object.entries(LIBRARIES).map(([name, rest]) => tinyPackage({ name, version: '1.0.0', ...rest }, WHAT_IT_GETS)),
  ]);
  registry = await startRegistry([...tiny, ours('sqlite-raw'), ours(ADAPTERS[0])]);
});
afterAll(() => registry.close());

/** One adapter comes from the registry and one from a tarball, as `npm install` would write them down. */
function createProject(app) {
  mkdirSync(join(app, 'vendor'), { recursive: true });
  copyFileSync(ours(ADAPTERS[1]), join(app, 'vendor/sqlite3.tgz'));
  const dependencies = {
    'better-sqlite3': 'npm:@sqlite-raw/better-sqlite3@^13.0.0',
    sqlite3: 'file:vendor/sqlite3.tgz',
    'sqlite-raw': '*',
    ...Object.fromEntries(Object.keys(LIBRARIES).map((name) => [name, '1.0.0'])),
  };
  writeFileSync(join(app, 'package.json'), JSON.stringify({ name: 'app', version: '1.0.0', dependencies }));
  writeFileSync(
    join(app, 'gets.cjs'),
    `console.log(JSON.stringify(${JSON.stringify(Object.keys(LIBRARIES))}.map(require)))`,
  );
  writeFileSync(
    join(app, 'cli.cjs'),
    `require(require.resolve('sqlite-raw').replace(/index.js$/, 'cli.js')); process.exitCode = 0`,
  );
}

function createWorkspace(top, manager) {
  writeFileSync(join(top, 'package.json'), JSON.stringify({ private: true, workspaces: ['apps/*'] }));
  if (manager === 'pnpm') writeFileSync(join(top, 'pnpm-workspace.yaml'), 'packages: [apps/*]\n');
}

function paste(file, text) {
  if (file.endsWith('.yaml')) {
    const isFirst = !readFileSync(file, { encoding: 'utf8', flag: 'a+' }).includes('overrides:');
    return appendFileSync(file, `${isFirst ? text : text.replace('overrides:\n', '')}\n`);
  }
  const [[field, added]] = Object.entries(JSON.parse(`{${text}}`));
  const manifest = readJson(file);
  writeFileSync(file, JSON.stringify({ ...manifest, [field]: { ...manifest[field], ...added } }));
}

/** Does what a message says, up to the install. */
function follow(message) {
  const [, file, text, then] = /^Add this to (.+):\n([^]+)\nThen (.*)/m.exec(message);
  paste(file, text);
  const [, ending] = /^delete node_modules, take every "\.\.\.(.+)" out of package-lock.json/.exec(then) ?? [];
  if (!ending) return;
  rmSync(join(dirname(file), 'node_modules'), { recursive: true, force: true });
  const lockFile = join(dirname(file), 'package-lock.json');
  const lock = readJson(lockFile);
  for (const path of Object.keys(lock.packages)) if (path.endsWith(ending)) delete lock.packages[path];
  writeFileSync(lockFile, JSON.stringify(lock));
}

describe.each([
  ['a project', '.', MANAGERS],
  // There Plug'n'Play lets no package import what it has not declared.
  ['a workspace', 'apps/app', MANAGERS.filter(({ linker }) => linker !== 'pnp')],
])('in %s, the override that the doctor gives', (_, path, managers) => {
  it.each(managers)('leaves no original under $name', async ({ name, install, linker, run }) => {
    const top = scratch();
    const app = join(top, path);
    createProject(app);
    if (app !== top) createWorkspace(top, name);
    // No cache may keep what this registry said, since the next run's has other tarballs.
    const caches = ['npm_config_cache', 'XDG_CACHE_HOME', 'XDG_DATA_HOME', 'YARN_GLOBAL_FOLDER'].map((name) => [
      name,
      scratch(),
    ]);
    const env = {
      ...pointAt(registry.url, top, linker),
      ...Object.fromEntries(caches),
      YARN_UNSAFE_HTTP_WHITELIST: '127.0.0.1',
    };
    const output = async (...args) => JSON.parse(await exec([...run, ...args], app, env));

    await exec(install, top, env);
    const before = await output('cli.cjs', 'doctor', '--json');
    expect((await output('gets.cjs'))[0]).toEqual(Object.keys(ORIGINALS));
    const bypassed = { ok: false, bypassedBy: ['depends-on-it@1.0.0'] };
    expect(before).toMatchObject({ ok: false, adapters: [bypassed, bypassed] });
    expect(before.adapters[0].error.message).toContain(`\n${documentedFor(name)}\n`);
    for (const { error } of before.adapters) follow(error.message);

    await exec(install, top, env);
    expect(await output('gets.cjs')).toEqual([ADAPTERS, ADAPTERS, ADAPTERS]);
    const cured = { ok: true, bypassedBy: [] };
    expect(await output('cli.cjs', 'doctor', '--json')).toMatchObject({ ok: true, adapters: [cured, cured] });
  });
});
