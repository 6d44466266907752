// The platforms of a release.
import { BuildError } from '../build/process.mjs';

/**
 * @typedef {object} Target
 * @property {string} name
 * @property {'linux' | 'darwin' | 'win32'} platform As `process.platform` names it.
 * @property {'x64' | 'arm64'} arch As `process.arch` names it.
 * @property {'glibc' | 'musl' | undefined} libc
 * @property {string} zig The target of zig, which ends in the oldest system that the binaries run on.
 * @property {string} openssl The target of OpenSSL's Configure.
 */

/** @type {[Target['platform'], Target['arch'], Target['libc'], zig: string, openssl: string][]} */
const TABLE = [
  ['linux', 'x64', 'glibc', 'x86_64-linux-gnu.2.28', 'linux-x86_64'],
  ['linux', 'arm64', 'glibc', 'aarch64-linux-gnu.2.28', 'linux-aarch64'],
  ['linux', 'x64', 'musl', 'x86_64-linux-musl', 'linux-x86_64'],
  ['linux', 'arm64', 'musl', 'aarch64-linux-musl', 'linux-aarch64'],
  ['darwin', 'x64', undefined, 'x86_64-macos.11.0', 'darwin64-x86_64'],
  ['darwin', 'arm64', undefined, 'aarch64-macos.11.0', 'darwin64-arm64'],
  ['win32', 'x64', undefined, 'x86_64-windows-gnu', 'mingw64'],
  // OpenSSL 3.0 has no assembly for this one.
  ['win32', 'arm64', undefined, 'aarch64-windows-gnu', 'mingw64 no-asm'],
];

/** @type {Target[]} */
export const TARGETS = TABLE.map(([platform, arch, libc, zig, openssl]) => {
  return { name: `${platform}-${arch}${libc === 'musl' ? '-musl' : ''}`, platform, arch, libc, zig, openssl };
});

/** @param {string} name */
export function targetNamed(name) {
  const target = TARGETS.find((each) => each.name === name);
  if (target) return target;
  throw new BuildError(`There is no target named ${name}. There are ${TARGETS.map((each) => each.name).join(', ')}.`);
}
