// Starts the processes that would run on several machines, and keeps what they report.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { follow, hasBackup, replicate } from './litestream.mjs';

/** @typedef {import('node:child_process').ChildProcess} Child */
/** @typedef {{ commit: number, lag: number, addsUp: boolean }} Read `lag` is the newest commit's age, in milliseconds. */

/** @type {(script: string, file: string) => Child} */
const startNode = (script, file) => fork(new URL(script, import.meta.url), [file], { silent: true, execArgv: [] });

export class Cluster {
  /** The newest commit that a writer has reported. */
  commit = 0;
  /** @type {Set<Child>} */
  #running = new Set();
  /** @type {Error | undefined} */
  #failure;

  /** @param {string} url Where the backup is kept. */
  constructor(url) {
    this.url = url;
  }

  /**
   * Counts it as a failure if a process ends without having been told to.
   * @param {Child} child
   */
  watch(child) {
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream?.on('data', (text) => {
        output = (output + text).slice(-2000);
        // Litestream keeps running when it can do nothing, and says so only in its log.
        for (const [line] of String(text).matchAll(/level=(WARN|ERROR).*/g)) console.error(line);
      });
    this.#running.add(child);
    child.on('error', (error) => (this.#failure ??= error));
    child.on('close', (code, signal) => {
      if (!this.#running.delete(child)) return;
      this.#failure ??= new Error(`${child.spawnargs.join(' ')} ended with ${signal ?? code}:\n${output}`);
    });
    return child;
  }

  /**
   * Waits for a condition. Throws as soon as a process has failed.
   * @param {() => unknown} condition
   */
  async until(condition) {
    while (!this.#failure && !(await condition())) await sleep(100);
    if (this.#failure) throw this.#failure;
  }

  /**
   * Resolves at the writer's first commit.
   * @param {string} file
   */
  async startWriter(file) {
    this.commit = 0;
    const writer = this.watch(startNode('writer.mjs', file)).on('message', (commit) => (this.commit = Number(commit)));
    await this.until(() => this.commit > 0);
    return writer;
  }

  /**
   * Resolves once there is a backup that a replica can start from.
   * @param {string} file
   */
  async startLitestream(file) {
    const litestream = this.watch(replicate(file, this.url));
    await this.until(() => hasBackup(this.url));
    return litestream;
  }

  /**
   * Resolves at the replica's first read, with a list that goes on growing.
   * @param {string} file
   */
  async startReplica(file) {
    /** @type {Read[]} */
    const reads = [];
    this.watch(follow(file, this.url));
    this.watch(startNode('reader.mjs', file)).on('message', (read) => reads.push(/** @type {Read} */ (read)));
    await this.until(() => reads.length > 0);
    return reads;
  }

  /**
   * @param {Child[]} children
   * @param {NodeJS.Signals} signal
   */
  async kill(children, signal = 'SIGKILL') {
    const running = children.filter((child) => this.#running.delete(child));
    await Promise.all(running.map((child) => child.kill(signal) && once(child, 'close')));
  }

  /** Ends all processes, and every wait, so that nothing goes on to start another. */
  stop() {
    this.#failure ??= new Error('The cluster has been stopped.');
    return this.kill([...this.#running]);
  }
}

/** @param {Read[]} reads */
export function summarize(reads) {
  const lags = reads.map(({ lag }) => lag).sort((a, b) => a - b);
  const wrong = reads.filter(({ addsUp }) => !addsUp).length;
  return `${reads.length} reads, ${wrong} inconsistent, median lag ${lags[lags.length >> 1]} ms, longest ${lags.at(-1)} ms`;
}
