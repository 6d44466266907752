// The measures that are not an operation's time.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { consume, digestOf, takeLast } from './sink.mjs';

/** @import { Sample } from '../types.js' */
/** @import { Task } from './task.mjs' */

function peakKilobytes() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  // On Linux, maxRSS starts from the parent's.
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'latin1'))?.[1]);
}

/** The process's peak resident megabytes, after one operation. @param {Task} task @returns {Promise<Sample>} */
export async function peakMemory(task) {
  await task.run(1);
  const value = peakKilobytes() / 1024;
  return { value, digest: await digestOf(() => consume(takeLast())) };
}

/**
 * The longest gap between the ticks of a 1 ms timer, while a query grows until it lasts `milliseconds`.
 * @param {Task} task @param {number} milliseconds @returns {Promise<Sample>}
 */
export async function worstDelay(task, milliseconds) {
  let worst = 0;
  let lastTick = performance.now();
  const timer = setInterval(() => {
    const now = performance.now();
    worst = Math.max(worst, now - lastTick);
    lastTick = now;
  }, 1);
  try {
    for (let rows = 100_000, elapsed = 0; elapsed < milliseconds; rows *= (1.2 * milliseconds) / elapsed) {
      const start = performance.now();
      await task.operation(Math.ceil(rows));
      elapsed = performance.now() - start;
    }
    // A stall at the very end shows only at the next tick.
    await sleep(2);
  } finally {
    clearInterval(timer);
  }
  return { value: worst };
}
