// Installs the release's tarballs, and runs programs on them as another platform.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, cpSync, mkdirSync, mkdtempSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { readJson } from '../../scripts/build/process.mjs';
import { npmPackage } from '../../scripts/cross/downloads.mjs';
import { targetNamed } from '../../scripts/cross/targets.mjs';
import { installApp, root, tarballsIn, userEnv } from '../install/support.mjs';
import { MACHINES } from './machines.mjs';

/** A new folder inside the checkout, where the suite finds vitest. The application's own packages come first. */
const newFolder = () => mkdtempSync(join(inject('work'), '测试 é '));

/** An application with the tarballs installed, the programs of guest/, and a copy of the suite. */
export async function installRelease() {
  const app = await installApp(tarballsIn(inject('release')), newFolder());
  cpSync(join(import.meta.dirname, 'guest'), app, { recursive: true });
  cpSync(join(root, 'test'), join(app, 'test'), { recursive: true, filter: (path) => !path.endsWith('install') });
  for (const folder of ['examples', 'scripts']) cpSync(join(root, folder), join(app, folder), { recursive: true });
  return app;
}

/** npm has installed sqlite-vec's library for this machine alone. */
function installExtension(app, { platform, arch }) {
  const { version } = readJson(join(root, 'node_modules/sqlite-vec/package.json'));
  const name = `sqlite-vec-${platform.replace('win32', 'windows')}-${arch}`;
  cpSync(join(root, 'node_modules/sqlite-vec'), join(app, 'node_modules/sqlite-vec'), { recursive: true });
  cpSync(npmPackage(`${name}@${version}`), join(app, 'node_modules', name), { recursive: true });
}

/** Gives a function that runs a target's runtime in `app`, and resolves to the JSON on the last line of its output. */
export function machineOf(name, app) {
  const { command, env } = MACHINES[name](app);
  installExtension(app, targetNamed(name));
  if (!name.startsWith('win32')) {
    env.LAUNCHER = join(app, `${name}.sh`);
    const words = command.map((word) => `'${word.replaceAll("'", "'\\''")}'`);
    writeFileSync(env.LAUNCHER, `#!/bin/sh\nexec ${words.join(' ')} "$@"\n`, { mode: 0o755 });
  }
  mkdirSync(join(app, 'output'), { recursive: true });
  const { SQLITE_RAW_TEST_DATA } = process.env;
  const common = {
    SQLITE_RAW_TEST_DATA,
    SQLITE_RAW_NO_COMPILER: '1',
    OPENSSL_CONF: join(app, 'no-algorithms.cnf'),
    DO_NOT_TRACK: '1',
  };
  let runs = 0;
  return async (...args) => {
    // Under Wine, Node cannot write to a pipe of Linux.
    const files = ['out', 'err'].map((stream) => join(app, 'output', `${name}-${runs}.${stream}`));
    runs++;
    const outputs = files.map((file) => openSync(file, 'w'));
    const options = { cwd: app, env: { ...userEnv, ...common, ...env }, stdio: ['ignore', ...outputs] };
    const [status, signal] = await once(
      spawn(command[0], [...command.slice(1), ...args], { ...options, timeout: 600_000 }),
      'exit',
    );
    for (const output of outputs) closeSync(output);
    const [stdout, stderr] = files.map((file) => readFileSync(file, 'utf8').trim());
    // Wine reports a crash as a success.
    if (status !== 0 || !stdout)
      throw new Error(`${args.join(' ')} ended with ${signal ?? status}:\n${stdout}\n${stderr}`);
    return JSON.parse(stdout.split('\n').at(-1));
  };
}
