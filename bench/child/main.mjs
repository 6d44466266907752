// A JavaScript contender's process. It greets, then answers each line of JSON with one. Usage: main.mjs CONTENDER_JSON
import { createInterface } from 'node:readline';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { variety } from '../workloads/variety.mjs';
import { loadDriver } from './driver.mjs';
import { peakMemory, worstDelay } from './probes.mjs';
import { openTask } from './task.mjs';

/** @import { Contender, Driver, Job, Request } from '../types.js' */

/** @type {Contender} */
const contender = JSON.parse(process.argv[2]);

/** @param {Driver} driver */
async function greet({ open, encrypts }) {
  const { rows, operations, close } = open(':memory:');
  const [[sqlite]] = await rows('select sqlite_version()', false);
  await close();
  const host = process.versions.bun ? `Bun ${process.versions.bun}` : `Node ${process.versions.node}`;
  return { host, sqlite, encrypts, kinds: Object.keys(operations) };
}

/** @param {Driver} driver */
async function vary(driver) {
  const { kinds } = await greet(driver);
  for (const workload of variety().filter(({ kind }) => kinds.includes(kind))) {
    const task = await openTask(driver, { ...workload, path: ':memory:', pragmas: '', setup: workload.schema });
    await task.run(100);
    await task.close();
  }
}

/** @param {Driver} driver @param {Job} job */
async function open(driver, job) {
  return job.paired ? (await import('./pair.mjs')).openPair(driver, job, contender) : openTask(driver, job);
}

/** @type {import('./task.mjs').Task[]} */
const tasks = [];

/** @param {Driver} driver @param {Request} request */
async function answer(driver, request) {
  if (request.command === 'vary') return vary(driver);
  const task = tasks[request.slot];
  switch (request.command) {
    case 'open':
      tasks[request.slot] = await open(driver, request.job);
      return;
    case 'run':
      return { value: await task.run(request.count) };
    case 'check':
      return { digest: await task.check(request.count) };
    case 'memory':
      return peakMemory(task);
    case 'delay':
      return worstDelay(task, request.milliseconds);
    case 'close':
      delete tasks[request.slot];
      return task.close();
  }
}

/** @param {object | void} reply */
const send = (reply) => console.log(JSON.stringify(reply ?? {}));

/** @param {NodeJS.ErrnoException} error */
const failure = (error) => ({ error: error.message, absent: error.code === 'MODULE_NOT_FOUND' });

/** @param {Driver} driver */
async function serve(driver) {
  send(await greet(driver));
  for await (const line of createInterface({ input: process.stdin })) {
    const reply = await answer(driver, JSON.parse(line)).catch(failure);
    // Finalizers run now, and not in the next contender's time.
    await nextTurn();
    send(reply);
  }
}

await loadDriver(contender).then(serve, (error) => send(failure(error)));
