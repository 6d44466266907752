// Compiles native/ and SQLite into the one WebAssembly module of plugins/wasm, with the emscripten on PATH.
import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { engineSources } from '../engine-sources.mjs';
import { cacheDir, fingerprint, provideBinary, replaceFile } from './cache.mjs';
import { BuildError, log, root, run } from './process.mjs';
import { requireTools, versionOf } from './toolchain.mjs';
import { bundleForWeb, refreshDist } from './typescript.mjs';

/** @typedef {{ source: string, flags: string[], object: string }} Unit */

const plugin = join(root, 'plugins/wasm');
const wasmFile = join(plugin, 'build/sqlite-raw.wasm');

/** V8 leaves the module for each `memory.copy`, which costs more than SQLite's short copies do. */
const COMMON = ['-Os', '-DNDEBUG', '-mno-bulk-memory-opt'];

const ENGINE = [
  '-DSQLITE_OS_OTHER=1',
  '-DSQLITE_MUTEX_NOOP',
  '-DSQLITE_OMIT_LOAD_EXTENSION',
  '-DSQLITE_MAX_WORKER_THREADS=0',
  // So that a database in memory needs no store, however much it sorts.
  '-DSQLITE_TEMP_STORE=3',
  // Each wildcard is a recursion, and 4,000 of them overflow the stack of a worker in Chromium.
  '-DSQLITE_MAX_LIKE_PATTERN_LENGTH=4000',
  '-DHAVE_LOCALTIME_R=1',
];

const ADDON = ['-std=c++17', '-fwasm-exceptions', '-DNAPI_VERSION=8', '-DNAPI_DISABLE_CPP_EXCEPTIONS', '-Wall'];

const HEADERS = 'algorithm array atomic condition_variable functional map memory optional string vector'.split(' ');

/**
 * Exceptions need only the last two. The first three are the forms that conda-forge's package has ready, where those
 * that emcc would choose take minutes to compile.
 */
const LIBRARIES = [
  'libc-debug',
  'libc++-noexcept',
  'libcompiler_rt',
  'libdlmalloc',
  'libc++abi-legacyexcept',
  'libunwind-legacyexcept',
];

/** Their terms, in emscripten's folder. */
const LICENSES = {
  Emscripten: 'LICENSE',
  musl: 'system/lib/libc/musl/COPYRIGHT',
  LLVM: 'system/lib/libcxx/LICENSE.TXT',
};

const LINK = [
  '--no-entry',
  '--strip-all',
  '--import-undefined',
  '--import-memory',
  '--export-table',
  ...['__wasm_call_ctors', 'malloc', 'free'].map((name) => `--export=${name}`),
  // At the bottom of the memory, an overflow of the stack is a trap, and overwrites nothing.
  '--stack-first',
  `-zstack-size=${2 << 20}`,
];

const OPTIMIZE = [
  '-Os',
  ...['exception-handling', 'bulk-memory', 'nontrapping-float-to-int', 'multivalue', 'reference-types'].map(
    (name) => `--enable-${name}`,
  ),
];

/** The features of the native engines, from their recipe. */
function features() {
  const [, list = ''] = /DEFAULT_DEFINES\n([^)]*)\)/.exec(readFileSync(join(root, 'cmake/engine.cmake'), 'utf8')) ?? [];
  return [...list.matchAll(/^ *(SQLITE_\S+)/gm)].map(([, define]) => `-D${define}`);
}

/**
 * @param {string} folder
 * @param {string} extension
 */
function filesIn(folder, extension) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names.filter((name) => name.endsWith(extension)).map((name) => join(folder, name));
}

/** @param {string[]} args */
async function emcc(args) {
  await promisify(execFile)('emcc', args).catch((error) => Promise.reject(new BuildError(error.message)));
}

/**
 * What there is to compile, the slowest first. A file of the plugin takes the place of its namesake in native/.
 * @param {string} compiler Its version.
 * @returns {Unit[]}
 */
function units(compiler) {
  const [shared, own, sqlite] = [join(root, 'native'), join(plugin, 'native'), engineSources('bundled')];
  const ownSources = filesIn(own, '.cc');
  const replaced = new Set(ownSources.map((file) => basename(file)));
  const isUsed = (/** @type {string} */ file) => !replaced.has(basename(file)) && !/^platform_/.test(basename(file));
  const nodeApi = [join(root, 'node_modules/node-api-headers/include'), join(root, 'node_modules/node-addon-api')];
  const headers = [shared, own, ...nodeApi].flatMap((folder) => filesIn(folder, '.h').sort());

  /** @type {(sources: string[], flags: string[], folders: string[], reads: string[]) => Unit[]} */
  const group = (sources, flags, folders, reads) => {
    const settings = fingerprint(reads, [compiler, COMMON, flags]);
    return sources.map((source) => ({
      source,
      flags: [...COMMON, ...flags, ...folders.map((folder) => `-I${folder}`)],
      object: join(cacheDir, 'binaries', `wasm-${basename(source)}-${fingerprint([source], settings)}.o`),
    }));
  };
  const sqliteSources = [join(sqlite, 'sqlite3.c'), ...filesIn(own, '.c')];
  return [
    ...group(sqliteSources, [...features(), ...ENGINE], [sqlite], [join(sqlite, 'sqlite3.h')]),
    ...group([...filesIn(shared, '.cc').filter(isUsed), ...ownSources].sort(), ADDON, [shared, ...nodeApi], headers),
  ];
}

/**
 * Parses the C++ library's headers once, which would otherwise take two thirds of each file's time.
 * @param {string} work A folder.
 * @returns {Promise<string[]>} The flags that use the result.
 */
async function precompileHeaders(work) {
  const [header, parsed] = [join(work, 'library.h'), join(work, 'library.pch')];
  writeFileSync(header, HEADERS.map((name) => `#include <${name}>\n`).join(''));
  await emcc([...COMMON, ...ADDON, '-fpch-instantiate-templates', '-x', 'c++-header', header, '-o', parsed]);
  return ['-include-pch', parsed];
}

/** @param {Unit[]} missing */
async function compile(missing) {
  const work = mkdtempSync(join(tmpdir(), 'sqlite-raw-'));
  /** @type {Promise<string[]> | undefined} */
  let precompiled;
  async function takeTurns() {
    try {
      for (let unit; (unit = missing.shift());) {
        const more = unit.source.endsWith('.cc') ? await (precompiled ??= precompileHeaders(work)) : [];
        const object = join(work, basename(unit.object));
        await emcc(['-c', unit.source, '-o', object, ...unit.flags, ...more]);
        replaceFile(object, unit.object);
      }
    } finally {
      missing.length = 0;
    }
  }
  const ends = await Promise.allSettled(Array.from({ length: availableParallelism() }, takeTurns));
  rmSync(work, { recursive: true });
  for (const end of ends) if (end.status === 'rejected') throw end.reason;
}

const setting = (/** @type {string} */ name) => run('em-config', [name]).trim();

/** @param {string[]} objects */
function link(objects) {
  run('embuilder', ['build', ...LIBRARIES]);
  const libraries = join(setting('CACHE'), 'sysroot/lib/wasm32-emscripten');
  const archives = LIBRARIES.map((name) => join(libraries, `${name}.a`));
  mkdirSync(dirname(wasmFile), { recursive: true });
  run(join(setting('LLVM_ROOT'), 'wasm-ld'), [...LINK, ...objects, ...archives, '-o', wasmFile]);
  run(join(setting('BINARYEN_ROOT'), 'bin/wasm-opt'), [...OPTIMIZE, wasmFile, '-o', wasmFile]);
}

/** For the commands that work without emscripten too. */
export async function buildWasmIfPossible() {
  if (versionOf('emcc')) return buildWasm();
  // What an earlier build has left may not fit the sources any more.
  rmSync(join(plugin, 'dist'), { recursive: true, force: true });
  log('wasm', 'skipped, and so are its tests: there is no emcc on PATH. See docs/building.md');
}

export async function buildWasm() {
  requireTools(['emscripten'], {});
  const all = units(versionOf('emcc') ?? '');
  const missing = all.filter(({ object }) => !existsSync(object));
  if (missing.length > 0) log('wasm', `compiling ${missing.length} of ${all.length} files`);
  await compile(missing);
  const objects = all.map(({ object }) => object);
  for (const object of objects) utimesSync(object, new Date(), new Date());
  const key = () => fingerprint(objects, [LIBRARIES, LINK, OPTIMIZE]);
  provideBinary('wasm', wasmFile, key, () => link(objects));

  await refreshDist('wasm package', plugin, [wasmFile, join(root, 'src/generated/layout.ts')], null, (dist) => {
    for (const [name, file] of Object.entries(LICENSES)) {
      replaceFile(join(setting('EMSCRIPTEN_ROOT'), file), join(dist, 'licenses', `${name}.txt`));
    }
    const PACKED_MODULE = gzipSync(readFileSync(wasmFile), { level: 9 }).toString('base64');
    return bundleForWeb(join(plugin, 'src/index.ts'), join(dist, 'index.js'), { PACKED_MODULE });
  });
}
