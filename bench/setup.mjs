// Provides the programs that contenders run on: Node 24, Bun and the C loop.
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compileOriginal } from '../adapters/sqlite3/test/compile-original.mjs';
import { fingerprint } from '../scripts/build/cache.mjs';
import { log, npm, readJson, root, run } from '../scripts/build/process.mjs';
import { requireTools } from '../scripts/build/toolchain.mjs';
import { engineSources } from '../scripts/engine-sources.mjs';

export const benchDir = join(root, 'bench');
const modules = join(benchDir, 'node_modules');

export const runtimes = {
  node: join(modules, 'node/bin', process.platform === 'win32' ? 'node.exe' : 'node'),
  bun: join(modules, 'bun/bin/bun.exe'),
};

/** Installs the peers and runtimes, unless the locked versions are there. */
export function installPeers() {
  const locked = readJson(join(benchDir, 'package-lock.json')).packages;
  const current = Object.keys(locked[''].dependencies).every((name) => {
    const manifest = join(modules, name, 'package.json');
    return existsSync(manifest) && readJson(manifest).version === locked[`node_modules/${name}`].version;
  });
  if (current && existsSync(runtimes.node)) return;
  log('bench', 'installing the peers and runtimes');
  // The peers ship their binaries or are compiled apart, so only the runtimes need their install scripts.
  npm(['ci', '--ignore-scripts'], { cwd: benchDir });
  npm(['rebuild', 'node', 'bun', '--ignore-scripts=false'], { cwd: benchDir });
}

/** node-sqlite3 ships no binary. The first time this takes a few minutes. */
export function buildSqlite3() {
  compileOriginal(join(modules, 'sqlite3'), '');
}

/** @param {string[]} args */
export function buildProject(...args) {
  run(process.execPath, ['scripts/build.mjs', ...args], { stdio: ['ignore', 2, 2] });
}

/** Compiles the C loop if it has changed, and returns its path. */
export function buildLoop() {
  const source = join(benchDir, 'drivers/loop.c');
  const program = join(modules, '.cache', `loop-${fingerprint([source])}`);
  if (existsSync(program)) return program;
  requireTools(['a C compiler'], {});
  mkdirSync(dirname(program), { recursive: true });
  const [compiler, ...launched] = (process.env.CC || 'cc').split(' ');
  const flags = ['-O2', '-Wall', '-Wextra', '-I', engineSources('bundled')];
  run(compiler, [...launched, ...flags, source, '-o', program, '-ldl']);
  return program;
}
