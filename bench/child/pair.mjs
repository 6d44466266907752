// A job on two connections at once. The second is in a worker, which runs this file too.
import { once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import { loadDriver } from './driver.mjs';
import { openTask } from './task.mjs';

/** @import { Contender, Driver, Job } from '../types.js' */
/** @import { Task } from './task.mjs' */
/** @typedef {'run' | 'check' | 'close'} Method */

/** @param {Driver} driver @param {Job} job @param {Contender} contender @returns {Promise<Task>} */
export async function openPair(driver, job, contender) {
  const task = await openTask(driver, job);
  const worker = new Worker(import.meta.filename, { workerData: { contender, job: { ...job, setup: job.pragmas } } });
  // The process must end with its input, even if a failure has left this job open.
  process.stdin.once('end', () => worker.unref());
  await once(worker, 'message');

  /** @param {Method} method @param {number} theirs @param {number} ours How many operations each side runs. */
  async function onBoth(method, theirs = 0, ours = theirs) {
    const reply = once(worker, 'message');
    worker.postMessage([method, theirs]);
    const [own, [other]] = await Promise.all([task[method](ours), reply]);
    return [own, other];
  }

  return {
    operation: task.operation,
    /** Each connection runs half, and the time is until both have ended. */
    async run(count) {
      const start = performance.now();
      await onBoth('run', count >> 1, count - (count >> 1));
      return (performance.now() - start) * 1e6;
    },
    async check(count) {
      const [own, other] = await onBoth('check', count);
      if (!isDeepStrictEqual(own, other)) throw new Error('its two connections read different rows');
      return other;
    },
    async close() {
      await onBoth('close');
      await worker.terminate();
    },
  };
}

/** @param {import('node:worker_threads').MessagePort} port */
async function serve(port) {
  const task = await openTask(await loadDriver(workerData.contender), workerData.job);
  port.on('message', async (/** @type {[Method, number]} */ [method, count]) => {
    port.postMessage(await task[method](count));
  });
  port.postMessage('open');
}

if (parentPort) await serve(parentPort);
