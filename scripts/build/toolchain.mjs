// Finds the native tools, and says what to install when one is missing.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { BuildError } from './process.mjs';

/**
 * How to build a binary, where that differs from the usual.
 * @typedef {object} Variant
 * @property {string} [out] A folder for the binary, instead of its package's `build/Release`.
 * @property {string} [flags] More flags for the compiler and the linker.
 * @property {import('../cross/targets.mjs').Target} [target] Another platform. `CC` and `CXX` must compile for it.
 * @property {NodeJS.ProcessEnv} [env] More environment variables, such as `CC`.
 * @property {Record<string, string>} [cmake] More variables for CMake.
 */

const ZIG = 'zig 0.15.2 from https://ziglang.org/download or conda-forge (zig=0.15.2), in a folder on PATH';

const EMSCRIPTEN = 'emscripten 4.0.9 from emsdk or conda-forge, with emcc, embuilder and em-config on PATH';

const compilerPackages = {
  linux: 'apt-get install build-essential (Alpine: apk add build-base)',
  darwin: 'xcode-select --install',
};

/** @type {Record<string, { variable?: string, command: string, ask?: string, install: Record<string, string> }>} */
const tools = {
  'a C compiler': { variable: 'CC', command: 'cc', install: compilerPackages },
  'a C++ compiler': { variable: 'CXX', command: 'c++', install: compilerPackages },
  make: { variable: 'MAKE', command: 'make', install: compilerPackages },
  'Python 3': {
    variable: 'PYTHON',
    command: 'python3',
    install: { linux: 'apt-get install python3 (Alpine: apk add python3)', darwin: 'xcode-select --install' },
  },
  'clang-format': {
    command: 'clang-format',
    install: { linux: 'apt-get install clang-format', darwin: 'brew install clang-format' },
  },
  Perl: { command: 'perl', ask: '-V:version', install: { linux: 'apt-get install perl' } },
  zig: { command: 'zig', ask: 'version', install: { linux: ZIG } },
  emscripten: { command: 'emcc', install: { linux: EMSCRIPTEN, darwin: EMSCRIPTEN } },
  micromamba: { command: 'micromamba', install: { linux: 'the installer at https://mamba.readthedocs.io' } },
  gcovr: { command: 'gcovr', install: { linux: 'apt-get install gcovr', darwin: 'brew install gcovr' } },
  LLVM: { command: 'llvm-objdump', install: { linux: 'apt-get install llvm' } },
  clang: { command: 'clang', install: { linux: 'apt-get install clang libclang-rt-dev' } },
  'llvm-profdata': { command: 'llvm-profdata merge', install: { linux: 'apt-get install llvm' } },
  qemu: { command: 'qemu-aarch64', install: { linux: 'apt-get install qemu-user' } },
  musl: { command: 'dpkg-query -s', ask: 'musl', install: { linux: 'apt-get install musl' } },
  Wine: { command: 'wine', install: { linux: 'apt-get install wine wine64' } },
  CMake: {
    command: 'cmake',
    install: {
      linux: 'apt-get install cmake (Alpine: apk add cmake)',
      darwin: 'brew install cmake',
      win32: 'winget install Kitware.CMake',
    },
  },
};

const VARIABLES = 'CC CXX CFLAGS CXXFLAGS CPPFLAGS LDFLAGS OPENSSL_ROOT_DIR MACOSX_DEPLOYMENT_TARGET'.split(' ');

/** Which C library this Node runs on. */
const linuxLibc = () =>
  process.env.LIBC || (/ld-musl-|-musl\/libc\.so/.test(readFileSync('/proc/self/maps', 'utf8')) ? 'musl' : 'glibc');

/** @type {{ platform: string, arch: string, libc: string | undefined }} */
export const thisMachine = {
  platform: process.platform,
  arch: process.arch,
  libc: process.platform === 'linux' ? linuxLibc() : undefined,
};

/**
 * What a program prints as its version, or `undefined` if it is not installed.
 * @param {string} command A program, perhaps behind a launcher: `ccache gcc`.
 * @param {string} [argument]
 */
export function versionOf(command, argument = '--version') {
  const [program, ...args] = command.split(' ');
  const child = spawnSync(program, [...args, argument], { encoding: 'utf8' });
  return child.status === 0 ? child.stdout.split('\n')[0] : undefined;
}

/** @param {Variant} variant */
export function environmentOf(variant) {
  return { ...process.env, ...variant.env };
}

/**
 * Throws unless these tools are installed. On Windows, node-gyp and cmake-js look for Visual Studio themselves.
 * @param {string[]} names
 * @param {Variant} variant
 */
export function requireTools(names, variant) {
  const env = environmentOf(variant);
  const missing = names.flatMap((name) => {
    const { variable, command, ask, install } = tools[name];
    // zig takes a glibc version in its target for everything but --version.
    if (variant.target && name.endsWith('compiler')) return [];
    const program = (variable && env[variable]) || command;
    const fix = install[process.platform];
    return !fix || versionOf(program, ask) ? [] : [`This needs ${name}, and cannot run ${program}. Try: ${fix}`];
  });
  if (missing.length > 0) throw new BuildError(missing.join('\n'));
}

/**
 * Everything besides its sources that decides what a binary is.
 * @param {Variant} variant
 */
export function settingsOf(variant) {
  const env = environmentOf(variant);
  const compiler = versionOf(variant.target ? 'zig cc' : env.CC || 'cc');
  return [
    variant.target ?? thisMachine,
    compiler,
    variant.flags,
    variant.cmake,
    ...VARIABLES.map((name) => env[name] ?? ''),
  ];
}
