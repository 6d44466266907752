// The command `sqlite-raw build`.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { findPackage } from '../host/node/packages.js';
import { placeBinary } from './place.js';

const ADDON = 'build/Release/sqlite_raw.node';
const packageDir = dirname(__dirname);
const nodePrefix = dirname(dirname(process.execPath));

/** The project's own, or the one that the package manager names, or the one in the npm that came with Node. */
function findNodeGyp(): string {
  const folders = [
    findPackage('node-gyp', resolve('package.json')),
    join(nodePrefix, 'lib/node_modules/npm/node_modules/node-gyp'),
    join(dirname(process.execPath), 'node_modules/npm/node_modules/node-gyp'),
  ];
  const [own, ...npms] = folders.map((folder) => folder && join(folder, 'bin/node-gyp.js'));
  const script = [own, process.env.npm_config_node_gyp, ...npms].find((file) => file && existsSync(file));
  if (script) return script;
  throw new Error('node-gyp was not found. Run this as "npx sqlite-raw build", or add node-gyp to the project.');
}

/** Lays out a project for node-gyp. Not in the package: make fails on a space in a path, and the objects are large. */
function stage(project: string): void {
  const headers = findPackage('node-addon-api', __filename);
  if (!headers) throw new Error('node-addon-api, a dependency of sqlite-raw, is missing. Install sqlite-raw again.');
  cpSync(headers, join(project, 'node_modules/node-addon-api'), { recursive: true });
  cpSync(join(packageDir, 'native'), join(project, 'native'), { recursive: true });
  cpSync(join(__dirname, 'binding.gyp'), join(project, 'binding.gyp'));
}

/** Compiles the addon into the package's `build/Release`, which is preferred to a prebuild. */
export function build(): void {
  const nodeGyp = findNodeGyp();
  const env: NodeJS.ProcessEnv = { JOBS: 'max', ...process.env };
  // Most installations of Node carry their headers, which saves a download.
  if (existsSync(join(nodePrefix, 'include/node/common.gypi'))) env.npm_config_nodedir ??= nodePrefix;

  const project = mkdtempSync(join(tmpdir(), 'sqlite-raw-'));
  try {
    stage(project);
    const args = [nodeGyp, 'rebuild', '--loglevel=error'];
    const { status, error } = spawnSync(process.execPath, args, { cwd: project, env, stdio: 'inherit' });
    if (status !== 0)
      throw error ?? new Error('The addon did not compile. It needs a C++17 compiler, make and Python 3.');
    placeBinary(join(project, ADDON), join(packageDir, ADDON));
  } finally {
    rmSync(project, { recursive: true, force: true });
  }
}
