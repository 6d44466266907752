// Runs tests with the addon and the bundled engine built under GCC's sanitizers. See docs/reliability.md.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon } from './build/addon.mjs';
import { buildEngine } from './build/engine.mjs';
import { BuildError, main, root, run, tool } from './build/process.mjs';
import { engineSources } from './engine-sources.mjs';

const USAGE = 'Usage: node scripts/sanitize.mjs [address|thread] [--all-providers] [arguments for vitest]...';

/** These run compilers and other projects' suites, or crash a process on purpose with a damaged library. */
const EXCLUDED = [
  '--exclude=test/project/package*',
  '--exclude=test/project/doctor*',
  '--exclude=test/project/types*',
  '--exclude=**/compatibility*',
];

/** The other engines are not instrumented, so their tests add little. */
const BUNDLED_ONLY = '--testNamePattern=^(?!.*\\[(system|sqlcipher|debian))';

/** @type {Record<string, { flags: string, engineFlags: string, runtime: string, tests: string[] }>} */
const SANITIZERS = {
  address: {
    flags: '-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g1',
    engineFlags: '-O1 -UNDEBUG -DSQLITE_DEBUG',
    runtime: 'libasan.so',
    tests: [],
  },
  thread: { flags: '-fsanitize=thread -g1', engineFlags: '-O1', runtime: 'libtsan.so', tests: ['async', 'workers'] },
};

/**
 * During an async call, a callback uses the connection on the JavaScript thread while the thread that holds its
 * mutexes waits. SQLITE_DEBUG would take that for a fault, so these two of its checks are loosened.
 */
const DEBUG_EDITS = [
  // A mutex must be held, but by either thread.
  [/return \(p->nRef!=0 && pthread_equal\(p->owner, pthread_self\(\)\)\);/, 'return p->nRef!=0;'],
  // Only a cache that is really shared has a mutex, as in a release build.
  [/(statements to find locking problems\.\s+\*\/\s+)p->sharable = 1;/, '$1'],
];

/** @param {string} folder */
function writeDebugSource(folder) {
  let source = readFileSync(join(engineSources('bundled'), 'sqlite3.c'), 'latin1');
  for (const [pattern, replacement] of /** @type {[RegExp, string][]} */ (DEBUG_EDITS)) {
    if (!pattern.test(source)) throw new BuildError(`sqlite3.c no longer has ${pattern}. Update scripts/sanitize.mjs.`);
    source = source.replace(pattern, replacement);
  }
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'sqlite3.c'), source, 'latin1');
  return folder;
}

/** @param {string} name */
function build(name) {
  const { flags, engineFlags } = SANITIZERS[name];
  const out = join(root, 'build', name);
  const sources = engineFlags.includes('SQLITE_DEBUG') ? writeDebugSource(join(out, 'source')) : undefined;
  buildEngine('bundled', { out, flags: `${flags} ${engineFlags}`, sources });
  buildAddon({ out, flags: `${flags} -O0` });
  return out;
}

/**
 * ThreadSanitizer cannot see the atomics of Node and V8, and so reports races among them. One counts if instrumented
 * code made an access, itself or through a function such as memcpy.
 * @param {string} report
 */
function isOurs(report) {
  if (!report.includes('ThreadSanitizer')) return false;
  const access = /(?:read|write) of size .*\n(?: +#0 .*libtsan.*\n)? +#[01] .*\((?:sqlite_raw|bundled)\.node\+/i;
  return report.includes('data race') ? access.test(report) : /\((sqlite_raw|bundled)\.node\+|FATAL|ERROR/.test(report);
}

/** @param {string} library */
const pathOf = (library) => run(process.env.CC || 'cc', [`-print-file-name=${library}`]).trim();

await main(() => {
  const args = process.argv.slice(2);
  if (args[0] === '--help') return console.log(USAGE);
  const name = Object.hasOwn(SANITIZERS, args[0]) ? String(args.shift()) : 'address';
  const { runtime, tests } = SANITIZERS[name];
  if (process.platform !== 'linux' || !existsSync(pathOf(runtime))) {
    throw new BuildError(`This needs Linux, and GCC with its ${runtime}.`);
  }

  const out = build(name);
  // Reports go to files, so that one from a child process counts even if its test expects that process to die.
  const reports = join(out, 'reports');
  rmSync(reports, { recursive: true, force: true });
  mkdirSync(reports);
  const common = `log_path='${join(reports, 'report')}':allocator_may_return_null=1`;
  const env = {
    ...process.env,
    SQLITE_RAW_BINARY_DIR: out,
    SQLITE_RAW_SANITIZER: name,
    // Node is not instrumented, so the runtime has to be put first. It needs libstdc++ to see C++ exceptions.
    SQLITE_RAW_PRELOAD: `${pathOf(runtime)} ${pathOf('libstdc++.so')}`,
    // Node frees little at its exit. test/stress/leaks.test.mjs looks for leaks.
    ASAN_OPTIONS: `${common}:detect_leaks=0`,
    UBSAN_OPTIONS: `${common}:print_stacktrace=1`,
    TSAN_OPTIONS: `${common}:exitcode=0:suppressions='${join(root, 'scripts/tsan-suppressions.txt')}'`,
  };
  const chosen = args.filter((arg) => arg !== '--all-providers');
  if (chosen.length === args.length) chosen.push(BUNDLED_ONLY);
  if (chosen.every((arg) => arg.startsWith('-'))) chosen.push(...tests);
  try {
    tool('vitest', ['run', '--testTimeout=600000', ...EXCLUDED, ...chosen], { env, stdio: 'inherit' });
  } finally {
    for (const file of readdirSync(reports)) {
      const text = readFileSync(join(reports, file), 'utf8');
      for (const report of name === 'thread' ? text.split('==================').filter(isOurs) : [text]) {
        console.error(report);
        process.exitCode = 1;
      }
    }
  }
});
