// The most that loading less code could gain at start-up: the benchmark's program on a copy of the package in which
// every function that it does not call is empty, and the rest is minified. Then the real one with Node's compile cache.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import MagicString from 'magic-string';
import { minifySync, parseSync, Visitor } from 'rolldown/utils';
import { readJson, root } from '../../scripts/build/process.mjs';
import { ratio } from '../statistics.mjs';

const ROUNDS = 41;
const OURS = { api: 'helpers', provider: { name: 'bundled' } };
const PEER = { api: 'better-sqlite3' };
const BUNDLE = 'node_modules/sqlite-raw/dist/index.js';
const scratch = mkdtempSync(join(tmpdir(), 'sqlite-raw-bench-'));

/** An application with the packages installed. @param {string} name */
function install(name) {
  const app = join(scratch, name);
  /** @param {string} from @param {string} to */
  const copy = (from, to) => cpSync(join(root, from), join(app, to), { recursive: true });
  copy('bench/child', '.');
  copy('bench/node_modules/better-sqlite3', 'node_modules/better-sqlite3');
  copy('plugins/bundled', 'node_modules/@sqlite-raw/bundled');
  for (const part of ['package.json', 'dist', 'prebuilds']) copy(part, `node_modules/sqlite-raw/${part}`);
  return app;
}

/** @param {string} app @param {object} contender @param {NodeJS.ProcessEnv} [env] @returns {number} */
function timeStart(app, contender, env) {
  const args = [join(app, 'startup.mjs'), JSON.stringify(contender)];
  return JSON.parse(execFileSync(process.execPath, args, { env: { ...process.env, ...env }, encoding: 'utf8' })).value;
}

/** @param {string} app */
function trim(app) {
  const folder = join(scratch, 'coverage');
  timeStart(app, OURS, { NODE_V8_COVERAGE: folder });
  /** @type {import('node:inspector').Profiler.ScriptCoverage[]} */
  const scripts = readJson(join(folder, readdirSync(folder)[0])).result;
  const functions = scripts.filter(({ url }) => url.endsWith(BUNDLE)).flatMap((script) => script.functions);
  const unused = new Set(
    functions.filter(({ ranges }) => ranges[0].count === 0).map(({ ranges }) => ranges[0].endOffset),
  );
  const code = readFileSync(join(app, BUNDLE), 'utf8');
  const edited = new MagicString(code);
  new Visitor({
    BlockStatement: ({ start, end }) => void (unused.has(end) && edited.remove(start + 1, end - 1)),
  }).visit(parseSync(BUNDLE, code).program);
  writeFileSync(join(app, BUNDLE), minifySync(BUNDLE, edited.toString(), { module: true }).code);
}

try {
  const [whole, trimmed] = ['whole', 'trimmed'].map(install);
  trim(trimmed);
  const cached = { NODE_COMPILE_CACHE: join(scratch, 'cache') };
  const cases = [
    { title: 'as installed', app: whole },
    { title: 'with only the code that runs', app: trimmed },
    { title: 'with the compile cache for both', app: whole, env: cached },
  ];
  for (const { title, app, env } of cases) {
    const rounds = Array.from({ length: ROUNDS }, () => [PEER, OURS].map((each) => timeStart(app, each, env)));
    const [peer, ours] = [0, 1].map((lane) => ({ samples: rounds.map((round) => round[lane]) }));
    console.log(`better-sqlite3 over ours, ${title}: ${ratio(peer, ours).toFixed(2)}`);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
