// Which of our binaries are measured: those of a release, or the ones that a checkout builds for itself.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { BuildError, log, root } from '../scripts/build/process.mjs';
import { requireTools, thisMachine } from '../scripts/build/toolchain.mjs';
import { TARGETS } from '../scripts/cross/targets.mjs';
import { buildProject } from './setup.mjs';

/** @import { Options } from './options.mjs' */

const PACKAGES = { sqlite_raw: '.', bundled: 'plugins/bundled', sqlcipher: 'plugins/sqlcipher' };

const target = TARGETS.find(
  ({ platform, arch, libc }) =>
    platform === thisMachine.platform && arch === thisMachine.arch && libc === thisMachine.libc,
);

/** Why the release cannot be measured, if it cannot. @param {boolean} build @returns {string | undefined} */
function obstacle(build) {
  if (target?.platform !== 'linux') return "A release's binaries are built on Linux x64 or arm64.";
  if (!build) {
    const missing = Object.entries(PACKAGES)
      .map(([name, folder]) => join(folder, 'prebuilds', `linux-${target.arch}`, `${name}.${target.libc}.node`))
      .filter((file) => !existsSync(join(root, file)));
    return missing.length > 0 ? `Not built yet: ${missing.join(', ')}.` : undefined;
  }
  try {
    requireTools(['zig', 'clang', 'llvm-profdata', 'Perl'], {});
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    return error.message;
  }
}

/**
 * Builds the binaries, and makes this process and its children load them.
 * @param {Pick<Options, 'build' | 'checkout'>} options @returns {string} Which they are, for the report.
 */
export function chooseBinaries({ build, checkout }) {
  delete process.env.PREBUILDS_ONLY;
  if (build) buildProject();
  if (checkout) return "The checkout's binaries.";
  const reason = obstacle(build);
  if (reason) {
    const notice = `The checkout's binaries, NOT those of a release.\n${reason}`;
    log('bench', notice);
    return notice;
  }
  if (build) buildProject('addon', 'engines', `--target=${target?.name}`);
  // An installed package has no build/ folder, and this hides ours.
  process.env.PREBUILDS_ONLY = '1';
  return `The binaries of a release, for ${target?.name}.`;
}
