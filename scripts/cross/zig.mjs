// zig as the compiler for every target. It carries each system's headers, and links its own C++ library statically.
import { BuildError } from '../build/process.mjs';
import { requireTools } from '../build/toolchain.mjs';

/** @typedef {import('./targets.mjs').Target} Target */

/**
 * The variables that make node-gyp, CMake and OpenSSL compile for `target`. Flags meant for this machine are cleared.
 * @param {Target} target
 */
export function zigEnvironment(target) {
  if (process.platform !== 'linux') throw new BuildError('The binaries of a release are built on Linux.');
  requireTools(['zig'], {});
  // zig's default is to trap on undefined behaviour, and to link a program for musl statically, which would make
  // CMake's first probe compile all of musl.
  const flags = `-target ${target.zig} -fno-sanitize=undefined${target.libc === 'musl' ? ' -dynamic' : ''}`;
  const cleared = { CFLAGS: '', CXXFLAGS: '', CPPFLAGS: '', LDFLAGS: '', MACOSX_DEPLOYMENT_TARGET: '' };
  return { ...cleared, CC: `zig cc ${flags}`, CXX: `zig c++ ${flags}`, AR: 'zig ar', RANLIB: 'zig ranlib' };
}

/**
 * The linker's flags for a library of a release: stripped, and naming no folder of the machine that built it.
 * @param {Target} target
 * @param {string} name
 */
export function releaseLinkFlags(target, name) {
  const flags = ['-s'];
  if (target.platform === 'darwin') {
    // The padding leaves room for an application's own signature.
    flags.push(`-Wl,-install_name,${name}.node`, '-Wl,-headerpad_max_install_names', '-Wl,-dead_strip');
  }
  return flags;
}
