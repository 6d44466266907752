import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { npmCommand } from '../../scripts/build/process.mjs';
import { createApp, exec, node, npm, report, reportFor, root, scratch, tarballsIn, toolPath } from './support.mjs';

const tarballs = tarballsIn(inject('release'));
const NODE = process.execPath;
const yarn1 = [NODE, toolPath('yarn')];
const yarn4 = [NODE, toolPath('@yarnpkg/cli-dist', 'yarn')];

const managers = [
  { name: 'npm', install: [...npmCommand, 'install'] },
  { name: 'npm, from a lock file', lock: true, install: [...npmCommand, 'ci'] },
  { name: 'pnpm', install: [toolPath('pnpm'), 'install'] },
  { name: 'Yarn 1', install: [...yarn1, 'install'] },
  { name: 'Yarn 4 with node_modules', install: [...yarn4, 'install'], linker: 'node-modules' },
  { name: "Yarn 4 with Plug'n'Play", install: [...yarn4, 'install'], linker: 'pnp', run: [...yarn4, 'node'] },
  { name: 'Bun', install: [toolPath('bun'), 'install'] },
];

describe('the tarballs, with no compiler and no flag', () => {
  let registry;
  beforeAll(async () => (registry = (await npm(['config', 'get', 'registry'], root)).trim()));

  it.each(managers)('install and run under $name', async ({ install, lock, linker = 'node-modules', run = [NODE] }) => {
    const app = createApp(tarballs);
    writeFileSync(join(app, '.yarnrc'), `registry "${registry}"\ndisable-self-update-check true\n`);
    const env = {
      DO_NOT_TRACK: '1',
      CC: 'false',
      CXX: 'false',
      // Yarn's and Bun's caches would keep a copy of every tarball ever tested.
      YARN_CACHE_FOLDER: scratch(),
      BUN_INSTALL_CACHE_DIR: scratch(),
      YARN_ENABLE_GLOBAL_CACHE: 'false',
      YARN_ENABLE_MIRROR: 'false',
      YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
      YARN_ENABLE_TELEMETRY: 'false',
      YARN_NODE_LINKER: linker,
      YARN_NPM_REGISTRY_SERVER: registry,
    };
    if (lock) await npm(['install', '--package-lock-only'], app);
    await exec(install, app, env);
    // node-gyp makes this folder before it looks for a compiler.
    expect(existsSync(join(app, 'node_modules/sqlite-raw/build'))).toBe(false);
    expect(existsSync(join(app, 'node_modules'))).toBe(linker !== 'pnp');
    expect(await report([...run, 'main.cjs'], app, env)).toEqual(reportFor());
    expect(await report([...run, 'main.mjs'], app, env)).toEqual(reportFor());
  });
});

describe.each(Object.entries(tarballs))('the tarball of %s', (_, spec) => {
  const file = spec.slice('file:'.length);

  it('satisfies publint', async () => {
    expect(await node([toolPath('publint'), 'run', file, '--strict', '--level=warning'], scratch())).toContain(
      'All good',
    );
  });

  it('has types that match its code under every module resolution that knows `exports`', async () => {
    const args = [file, '--profile=node16', '--exclude-entrypoints', 'engine.cmake', '--no-definitely-typed'];
    expect(await node([toolPath('@arethetypeswrong/cli', 'attw'), ...args], scratch())).toContain('node16');
  });
});
