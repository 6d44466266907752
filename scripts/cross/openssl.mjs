// Builds the libcrypto that a released SQLCipher is linked with, from pinned source.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { cachedFolder, fingerprint, sha256 } from '../build/cache.mjs';
import { BuildError, log, run } from '../build/process.mjs';
import { requireTools, versionOf } from '../build/toolchain.mjs';
import { pins } from '../engine-sources.mjs';
import { downloadDebianSource } from './downloads.mjs';
import { zigEnvironment } from './zig.mjs';

/** @typedef {import('./targets.mjs').Target} Target */

/**
 * SQLCipher uses AES-256-CBC, SHA-1, SHA-256, SHA-512, HMAC, PBKDF2 and random bytes. `bulk` stands for nearly every
 * other algorithm that can be left out, and for engines, loadable modules and the reading of openssl.cnf. Without
 * `stdio` it could open no file if it wanted to. `atexit` would free it under a thread that is still in a query.
 */
const LEFT_OUT = 'bulk scrypt module legacy autoload-config stdio posix-io sock atexit tests makedepend'.split(' ');

const FLAGS = '-fPIC -fvisibility=hidden -ffunction-sections -fdata-sections -g0 --prefix=/nonexistent'.split(' ');

/** The tarball that SQLITE_RAW_OPENSSL_TARBALL names, or else the pinned one. */
function sourceTarball() {
  const own = process.env.SQLITE_RAW_OPENSSL_TARBALL;
  if (own && !existsSync(own)) throw new BuildError(`SQLITE_RAW_OPENSSL_TARBALL is ${own}, which does not exist.`);
  if (own) return resolve(own);

  const { version, sha256: pinned } = pins.openssl;
  const file = `openssl_${version}.orig.tar.gz`;
  const folder = cachedFolder(`openssl-${pinned.slice(0, 20)}`, (folder) => {
    try {
      downloadDebianSource('openssl', version, folder);
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      throw new BuildError(
        `${error.message}\nCould not get the source of OpenSSL ${version} through apt. Download ` +
          `openssl-${version}.tar.gz from openssl.org, and name it in SQLITE_RAW_OPENSSL_TARBALL. Its SHA-256 is ${pinned}.`,
      );
    }
    if (sha256(join(folder, file)) !== pinned) throw new BuildError(`${file} does not have its pinned SHA-256.`);
  });
  return join(folder, file);
}

/**
 * No compiler flag reaches the symbols of assembly, and zig's linker for macOS takes no list of exports.
 * @param {string} tree
 */
function hideAssembly(tree) {
  const files = readdirSync(tree, { recursive: true, encoding: 'utf8' }).filter((file) => /\.s$/i.test(file));
  for (const file of files.map((name) => join(tree, name))) {
    const text = readFileSync(file, 'utf8')
      // That linker exports a common symbol even if it is private.
      .replace(/^\.comm\s+(_OPENSSL_ia32cap_P),(\d+).*/m, '.globl $1\n.zerofill __DATA,__bss,$1,$2,4')
      .replace(/^\s*\.(globl|comm)\s+(\w+).*/gm, '$&\n.private_extern $2');
    writeFileSync(file, text);
  }
}

/**
 * @param {Target} target
 * @returns {string} A folder for `OPENSSL_ROOT_DIR`.
 */
export function buildOpenSsl(target) {
  const tarball = sourceTarball();
  const env = zigEnvironment(target);
  const configuration = [...target.openssl.split(' '), ...LEFT_OUT.map((feature) => `no-${feature}`), ...FLAGS];
  // zig has no headers of Apple's frameworks. The random bytes then come from /dev/urandom.
  if (target.platform === 'darwin') configuration.push('-DOPENSSL_NO_APPLE_CRYPTO_RANDOM');
  const edits = target.platform === 'darwin' ? [String(hideAssembly)] : [];
  const key = fingerprint([tarball], [configuration, env, versionOf('zig', 'version'), ...edits]);
  return cachedFolder(`openssl-${target.name}-${key}`, (folder, tree) => {
    requireTools(['Perl', 'make'], {});
    log(`openssl ${target.name}`, `compiling ${tarball}`);
    run('tar', ['-xzf', tarball, '--strip-components=1', '-C', tree]);
    const options = { cwd: tree, env: { ...process.env, ...env, SOURCE_DATE_EPOCH: '0' } };
    run('perl', ['Configure', ...configuration], options);

    const make = (/** @type {string[]} */ goals) => run('make', [`-j${availableParallelism()}`, ...goals], options);
    const assembly = readFileSync(join(tree, 'Makefile'), 'utf8').match(/^\S+\.s(?=:)/gim) ?? [];
    make(['build_generated', ...assembly]);
    if (target.platform === 'darwin') hideAssembly(tree);
    make(['libcrypto.a']);
    cpSync(join(tree, 'libcrypto.a'), join(folder, 'lib/libcrypto.a'));
    cpSync(join(tree, 'include/openssl'), join(folder, 'include/openssl'), { recursive: true });
  });
}
