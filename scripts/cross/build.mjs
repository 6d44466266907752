// Builds the binaries of a release, into each package's prebuilds/.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { prebuildAddon } from '../build/addon.mjs';
import { buildEngine } from '../build/engine.mjs';
import { BuildError, root } from '../build/process.mjs';
import { requireTools } from '../build/toolchain.mjs';
import { addonLinkFlag } from './addon-link.mjs';
import { buildOpenSsl } from './openssl.mjs';
import { profileOf } from './profile.mjs';
import { TARGETS } from './targets.mjs';
import { releaseLinkFlags, zigEnvironment } from './zig.mjs';

/** @typedef {import('./targets.mjs').Target} Target */

const CMAKE_SYSTEMS = { linux: 'Linux', darwin: 'Darwin', win32: 'Windows' };

/**
 * @param {Target} target
 * @param {{ out?: string, flags?: string }} trial For a build that is not a release's.
 */
export function crossBuildAddon(target, trial) {
  const env = { ...zigEnvironment(target), GYP_DEFINES: `target_os=${target.platform}` };
  const flags = [...releaseLinkFlags(target, 'sqlite_raw'), addonLinkFlag(target)];
  return prebuildAddon({ ...trial, target, env: { ...env, CXXFLAGS: '-g0', LDFLAGS: flags.join(' ') } });
}

/**
 * @param {import('../engine-sources.mjs').EngineName} name
 * @param {Target} target
 */
export function crossBuildEngine(name, target) {
  const OPENSSL_ROOT_DIR = name === 'sqlcipher' ? buildOpenSsl(target) : '';
  const LDFLAGS = releaseLinkFlags(target, name).join(' ');
  // Apple's log is in a framework.
  const CFLAGS = target.platform === 'darwin' ? '-g0 -DSQLCIPHER_OMIT_LOG_DEVICE' : '-g0';
  const cmake = {
    CMAKE_SYSTEM_NAME: CMAKE_SYSTEMS[target.platform],
    // CMake insists on finding these, and an engine needs neither.
    CMAKE_INSTALL_NAME_TOOL: 'false',
    CMAKE_RC_COMPILER: 'false',
  };
  const env = { ...zigEnvironment(target), OPENSSL_ROOT_DIR, CFLAGS, LDFLAGS };
  return buildEngine(name, { target, env, cmake, flags: `-O2 "-fprofile-instr-use=${profileOf(name)}"` });
}

/** Builds every target. An engine is one file, which keeps only one core busy, so each core gets a target. */
export async function crossBuildAll() {
  requireTools(['zig'], {});
  for (const name of /** @type {const} */ (['bundled', 'sqlcipher'])) profileOf(name);
  const waiting = TARGETS.map(({ name }) => name);
  /** @type {string[]} */
  const failed = [];
  async function work() {
    for (let name; failed.length === 0 && (name = waiting.shift());) {
      const args = ['scripts/build.mjs', 'addon', 'engines', `--target=${name}`];
      const [status] = await once(spawn(process.execPath, args, { cwd: root, stdio: 'inherit' }), 'exit');
      if (status !== 0) failed.push(name);
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  if (failed.length > 0) throw new BuildError(`The build failed for ${failed.join(' and ')}.`);
}
