// The misuse model: random calls of the whole public API, with right, wrong, stale and foreign arguments, also from
// inside callbacks. Scenes are played in a child process, so that a crash or a hang can be shrunk and shown.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { COMMANDS } from './scene.mjs';

const CHILD = fileURLToPath(new URL('child.mjs', import.meta.url));
const SCENES_PER_CHILD = 40;

const command = fc.noBias(fc.record({ name: fc.constantFrom(...COMMANDS), seed: fc.integer() }));
const scene = fc.array(command, { minLength: 250, maxLength: 250 });

/** Returns `{ tally }`, or else the `index` of the scene that failed and the `output`. */
export function playScenes(providers, scenes, { traces = false, patience = 30_000 + 5000 * scenes.length } = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'sqlite-raw-'));
  try {
    const child = spawnSync(process.execPath, ['--expose-gc', '--single-threaded-gc', CHILD], {
      cwd,
      input: JSON.stringify({ ...providers, scenes, traces }),
      stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      timeout: patience,
      killSignal: 'SIGKILL',
    });
    const last = JSON.parse(child.output[3].trim().split('\n').at(-1) || '{}');
    if (child.status === 0 && last.tally) return last;
    return { index: last.index ?? scenes.length - 1, output: `${child.stderr}\n${child.error ?? child.signal ?? ''}` };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** The calls of the shortest part of a failing scene that still fails. */
function explain(providers, commands) {
  const survives = (part) => 'tally' in playScenes(providers, [part]);
  const settings = { examples: [[commands]], numRuns: 1, interruptAfterTimeLimit: 30_000 };
  const { counterexample } = fc.check(fc.property(fc.subarray(commands), survives), settings);
  return counterexample ? playScenes(providers, counterexample, { traces: true }).output : undefined;
}

/**
 * Plays scenes until they have made `calls` calls, and returns what they did. Throws if one fails.
 * @param providers `{ provider, other }`. The other makes the handles of a second engine.
 */
export function misuse(providers, { seed, calls, scenesPerChild = SCENES_PER_CHILD }) {
  const total = { calls: 0, nested: 0, refused: 0, returned: new Set(), callbacks: new Set() };
  for (; total.calls < calls; seed++) {
    const scenes = fc.sample(scene, { seed, numRuns: scenesPerChild });
    const { tally, index, output } = playScenes(providers, scenes);
    if (!tally) throw new Error(`Seed ${seed}, scene ${index}:\n${explain(providers, scenes[index]) ?? output}`);
    for (const count of ['calls', 'nested', 'refused']) total[count] += tally[count];
    for (const set of ['returned', 'callbacks']) tally[set].forEach((name) => total[set].add(name));
  }
  return total;
}
