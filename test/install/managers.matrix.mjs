import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { npmCommand } from '../../scripts/build/process.mjs';
import { MANAGERS, pointAt } from './managers.mjs';
import { createApp, exec, node, npm, report, reportFor, root, scratch, tarballsIn, toolPath } from './support.mjs';

const tarballs = tarballsIn(inject('release'));

describe('the tarballs, with no compiler and no flag', () => {
  let registry;
  beforeAll(async () => (registry = (await npm(['config', 'get', 'registry'], root)).trim()));
  const fromLock = {
    name: 'npm, from a lock file',
    lock: true,
    install: [...npmCommand, 'ci'],
    run: [process.execPath],
  };

  it.each([...MANAGERS, fromLock])('install and run under $name', async ({ install, lock, linker, run }) => {
    const app = createApp(tarballs);
    const env = { ...pointAt(registry, app, linker), CC: 'false', CXX: 'false' };
    if (lock) await npm(['install', '--package-lock-only'], app);
    await exec(install, app, env);
    // node-gyp makes this folder before it looks for a compiler.
    expect(existsSync(join(app, 'node_modules/sqlite-raw/build'))).toBe(false);
    expect(existsSync(join(app, 'node_modules'))).toBe(linker !== 'pnp');
    expect(await report([...run, 'main.cjs'], app, env)).toEqual(reportFor());
    expect(await report([...run, 'main.mjs'], app, env)).toEqual(reportFor());
  });
});

describe.each(Object.entries(tarballs))('the tarball of %s', (name, spec) => {
  const file = spec.slice('file:'.length);

  it('satisfies publint', async () => {
    expect(await node([toolPath('publint'), 'run', file, '--strict', '--level=warning'], scratch())).toContain(
      'All good',
    );
  });

  it('has types that match its code under every module resolution that knows `exports`', async () => {
    const profile = name === '@sqlite-raw/wasm' ? 'esm-only' : 'node16';
    const args = [file, `--profile=${profile}`, '--exclude-entrypoints', 'engine.cmake', '--no-definitely-typed'];
    // As named exports, its three versions would be read by the import, before the application's `init`.
    if (name === '@sqlite-raw/sqlite3') args.push('--ignore-rules', 'named-exports');
    expect(await node([toolPath('@arethetypeswrong/cli', 'attw'), ...args], scratch())).toContain('node16');
  });
});
