// The five targets that run on Debian x64, and how. Each gives the command of its runtime and the variables for it.
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder, cacheDir, fingerprint } from '../../scripts/build/cache.mjs';
import { run } from '../../scripts/build/process.mjs';
import { requireTools } from '../../scripts/build/toolchain.mjs';
import { condaPackages, debianPackages, npmPackage } from '../../scripts/cross/downloads.mjs';

const BUN = '1.5.0';

/** The default processor has pointer authentication, which is slow to emulate. */
const QEMU = ['qemu-aarch64', '-cpu', 'neoverse-n1'];

/** A folder with a libstdc++ that loads on musl: Debian's, with stubs under the name of a library that it asks for. */
function libstdcxxForMusl(processor, debian) {
  const stubs = join(import.meta.dirname, 'glibc-stubs.c');
  return cachedFolder(`libstdc++-${processor}-musl-${fingerprint([stubs])}`, (folder) => {
    const copy = (file, name) => cpSync(join(debian, file, name), join(folder, name), { dereference: true });
    copy(`usr/lib/${processor}-linux-gnu`, 'libstdc++.so.6');
    copy(`lib/${processor}-linux-gnu`, 'libgcc_s.so.1');
    run('zig', ['cc', '-target', `${processor}-linux-musl`, '-O2', '-shared', stubs, '-o', join(folder, 'stubs.so')]);
    symlinkSync('stubs.so', join(folder, 'ld-linux-x86-64.so.2'));
  });
}

/** musl and Wine come without a SQLite, so a copy of the bundled engine is put where `system` looks for one. */
function installAsSystem(app, prebuild, name) {
  const folder = join(app, 'system');
  mkdirSync(folder, { recursive: true });
  cpSync(join(app, 'node_modules/@sqlite-raw/bundled/prebuilds', prebuild), join(folder, name));
  return folder;
}

export const MACHINES = {
  'linux-x64'() {
    const conda = condaPackages('linux-64', ['sysroot_linux-64=2.28', 'nodejs=20.19', 'libsqlite']);
    const glibc = join(conda, 'x86_64-conda-linux-gnu/sysroot/lib64');
    const loader = [join(glibc, 'ld-linux-x86-64.so.2'), '--inhibit-cache', '--library-path', `${glibc}:${conda}/lib`];
    return { command: [...loader, join(conda, 'bin/node')], env: {} };
  },

  'linux-arm64'() {
    requireTools(['qemu'], {});
    const debian = debianPackages('trixie', 'arm64', ['nodejs', 'libsqlite3-0']);
    return { command: [...QEMU, '-L', debian, join(debian, 'usr/bin/node')], env: {} };
  },

  'linux-x64-musl'(app) {
    requireTools(['musl'], {});
    const system = installAsSystem(app, 'linux-x64/bundled.musl.node', 'libsqlite3.so.0');
    const bun = join(npmPackage(`@oven/bun-linux-x64-musl@${BUN}`), 'bin/bun');
    return { command: ['env', `LD_LIBRARY_PATH=${libstdcxxForMusl('x86_64', '/')}:${system}`, bun], env: {} };
  },

  'linux-arm64-musl'(app) {
    requireTools(['qemu'], {});
    const system = installAsSystem(app, 'linux-arm64/bundled.musl.node', 'libsqlite3.so.0');
    const libraries = libstdcxxForMusl('aarch64', debianPackages('bookworm', 'arm64', ['libstdc++6']));
    const loader = ['-E', `LD_LIBRARY_PATH=${libraries}:${system}`, '-E', `LD_PRELOAD=${libraries}/stubs.so`];
    const bun = join(npmPackage(`@oven/bun-linux-aarch64-musl@${BUN}`), 'bin/bun');
    return { command: [...QEMU, '-L', debianPackages('bookworm', 'arm64', ['musl']), ...loader, bun], env: {} };
  },

  'win32-x64'(app) {
    requireTools(['Wine'], {});
    const env = {
      WINEPREFIX: join(cacheDir, 'wine'),
      WINEPATH: `Z:${installAsSystem(app, 'win32-x64/bundled.node', 'sqlite3.dll')}`,
      WINEDEBUG: '-all',
      // Or Wine offers to download .NET and a browser.
      WINEDLLOVERRIDES: 'mscoree,mshtml=',
      // Wine translates file names through the locale.
      LC_ALL: 'C.UTF-8',
    };
    // Node refuses to start on the Windows 7 that Wine reports by default.
    run('wine', ['winecfg', '-v', 'win10'], { env: { ...process.env, ...env }, stdio: 'ignore' });
    // Under another name, as the addon's host is in Electron.
    const host = join(app, 'host.exe');
    cpSync(join(condaPackages('win-64', ['nodejs=20']), 'node.exe'), host);
    return { command: ['wine', host], env };
  },
};
