// Runs a function in another process or thread. It travels as source text, so it can use nothing but its argument:
// `{ raw, data, require, startWorker, post }`, where `raw` is the package and `post` sends a worker's message.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import { Worker } from 'node:worker_threads';

const root = fileURLToPath(new URL('../..', import.meta.url));
const entry = fileURLToPath(new URL('isolated-entry.mjs', import.meta.url));

/** Runs Node in the project's root and returns its output. Throws unless it exits with 0. */
export function runNode(args, options) {
  const child = spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8', timeout: 120_000, ...options });
  if (child.error) throw child.error;
  if (child.status !== 0) throw new Error(`Node ended with ${child.signal ?? child.status}:\n${child.stderr}`);
  return child.stdout;
}

/** Runs `fn` in a new process, where no provider is chosen yet, and returns its result. */
export function runInChild(fn, data, nodeArgs = []) {
  const output = runNode([...nodeArgs, entry], { input: serialize({ source: String(fn), data }) });
  return deserialize(Buffer.from(output, 'base64'));
}

/**
 * Runs `fn` in a worker thread. `message` is the first thing that it posts, and `result` is what it returned
 * (`undefined` if it was terminated first), once the thread has ended.
 */
export function startWorker(fn, data) {
  const worker = new Worker(entry, { workerData: { source: String(fn), data }, execArgv: [] });
  let returned;
  const result = new Promise((resolve, reject) => {
    worker.on('error', reject).on('exit', () => resolve(returned));
  });
  const message = new Promise((resolve) => {
    worker.on('message', (sent) => ('posted' in sent ? resolve(sent.posted) : (returned = sent.returned)));
  });
  return {
    worker,
    result,
    get message() {
      return Promise.race([message, result]);
    },
  };
}
