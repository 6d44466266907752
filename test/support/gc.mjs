import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

function collectorOfV8() {
  setFlagsFromString('--expose-gc');
  return runInNewContext('gc');
}

const gc = process.versions.bun ? () => globalThis.Bun.gc(true) : collectorOfV8();

/** Collects garbage and lets the finalizers run. */
export async function collectGarbage() {
  // A child's finalizer can be what frees its parent, which then needs a collection of its own.
  for (let round = 0; round < 3; round++) {
    await setTimeout(1);
    gc();
  }
  await setTimeout(1);
}

/** Collects garbage until `condition()` holds, and throws if it never does. */
export async function collectUntil(condition) {
  for (let round = 0; round < 30; round++) {
    await collectGarbage();
    if (condition()) return;
  }
  throw new Error(`Still false after garbage collection: ${condition}`);
}
