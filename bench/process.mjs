// A contender's process, as the parent sees it.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { createInterface } from 'node:readline';
import { root } from '../scripts/build/process.mjs';
import { loadCore, loadProvider } from './child/libraries.mjs';
import { benchDir, buildLoop, runtimes } from './setup.mjs';

/** @import { Column, Contender, Request, Sample } from './types.js' */

/** The contender's package or platform is missing, which is no failure. */
export class Absent extends Error {}

/** @param {Column} column */
const columnCode = ({ type, nullable }) => (type === 'int64' ? 'l' : type[0]) + (nullable ? '?' : '.');

/** The fields that loop.c reads. @param {Request} request */
function encodeForC(request) {
  /** @type {(string | number)[]} */
  const fields = [request.command, 'slot' in request ? request.slot : 0];
  if ('count' in request) fields.push(request.count);
  if ('job' in request) {
    const { kind, path, setup, inputs, sql, columns } = request.job;
    fields.push(kind, path, setup, inputs, sql, columns.map(columnCode).join(''));
  }
  return `${fields.join('\0')}\0`;
}

/** @param {Contender} contender @param {string} script @param {string} [profile] @returns {string[]} */
function commandOf(contender, script, profile) {
  const { id, runtime, provider } = contender;
  if (runtime !== 'c') {
    const name = `${id.replace(/[^\w@-]/g, '-')}.cpuprofile`;
    const profiling = profile && runtime === 'node';
    const flags = profiling ? ['--cpu-prof', `--cpu-prof-dir=${profile}`, `--cpu-prof-name=${name}`] : [];
    return [runtimes[runtime], ...flags, join(benchDir, 'child', script), JSON.stringify(contender)];
  }
  if (!provider || process.platform === 'win32') throw new Absent('the C loop needs dlopen');
  return [buildLoop(), provider.library ?? loadCore().load(loadProvider(provider)).path];
}

/** @param {Contender} contender @param {{ script?: string, profile?: string }} [options] */
export function startProcess(contender, { script = 'main.mjs', profile } = {}) {
  const [program, ...args] = commandOf(contender, script, profile);
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  /** @type {Promise<string>} */
  const ended = new Promise((resolve) => {
    child.on('error', (error) => resolve(`did not start: ${error.message}`));
    child.on('close', (code, signal) => resolve(`ended with ${signal ?? code}`));
  });
  // The missing reply reports a process that has died.
  child.stdin.on('error', () => {});

  /** @template [T=Sample] @returns {Promise<T>} */
  async function read() {
    const { done, value } = await lines.next();
    if (done) throw new Error(`its process ${await ended}`);
    const reply = JSON.parse(value);
    if (reply.absent) throw new Absent(reply.error.split('\n')[0]);
    if ('error' in reply) throw new Error(reply.error);
    return reply;
  }

  return {
    pid: child.pid,
    /** The addons and engines that it has loaded, as the system sees them. Only Linux tells. */
    binaries() {
      const maps = process.platform === 'linux' ? readFileSync(`/proc/${child.pid}/maps`, 'utf8') : '';
      const files = [...new Set(maps.match(/\/.*(\.node|sql(ite3?|cipher)[^/\n]*\.so[.\d]*)$/gm))].sort();
      return files.map((file) => (file.startsWith(root + sep) ? relative(root, file) : file));
    },
    read,
    /** @param {Request} request @returns {Promise<Sample>} */
    ask(request) {
      child.stdin.write(contender.runtime === 'c' ? encodeForC(request) : `${JSON.stringify(request)}\n`);
      return read();
    },
    async stop() {
      child.stdin.end();
      await ended;
    },
  };
}

/** @typedef {ReturnType<typeof startProcess>} Process */
