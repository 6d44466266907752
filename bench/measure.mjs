// Measures one workload, with its partner if it has one: warm-up, interleaved rounds, and the check of the results.
import { readFileSync } from 'node:fs';
import { pin } from './affinity.mjs';
import { canRun } from './contenders.mjs';
import { startProcess } from './process.mjs';
import { quantile, summarize } from './statistics.mjs';
import { judged } from './targets.mjs';
import { jobOf } from './workloads/job.mjs';

/** @import { Contender, Digest, Greeting, Result, Workload } from './types.js' */
/** @import { Options } from './options.mjs' */
/** @import { Process } from './process.mjs' */

/** @typedef {{ contender: Contender & Greeting, process: Process }} Entrant */

/**
 * One contender on one workload.
 * @typedef {object} Lane
 * @property {Contender} contender
 * @property {Process} process
 * @property {Workload} workload
 * @property {number} slot
 * @property {number[]} samples
 * @property {number} pace The nanoseconds of an operation, once warm.
 * @property {number} count The operations in a round.
 * @property {Digest} [digest]
 * @property {string} [failure]
 */

const PLANS = {
  full: { warmUpNs: 100e6, roundNs: 30e6, checked: 100, delayMs: 2000 },
  quick: { warmUpNs: 5e6, roundNs: 3e6, checked: 10, delayMs: 200 },
};
const UNITS = { startup: 'ms', memory: 'MB', delay: 'ms' };

/** @typedef {typeof PLANS.full} Plan */

/** Takes a step in each lane in turn. A lane that fails drops out. @param {Lane[]} lanes @param {(lane: Lane) => Promise<unknown>} step */
async function inTurn(lanes, step) {
  for (const lane of lanes) if (!lane.failure) await step(lane).catch((error) => (lane.failure = error.message));
}

/** @param {Lane} lane @param {Plan} plan @param {string} scratch */
async function warmUp(lane, plan, scratch) {
  const { contender, process, slot, workload } = lane;
  const job = jobOf(workload, contender, scratch);
  await process.ask({ command: 'open', slot, job });
  if (job.storage === 'encrypted' && readFileSync(job.path, 'latin1').startsWith('SQLite format 3')) {
    throw new Error('its file is not encrypted');
  }
  for (let count = 1, spent = 0; spent < plan.warmUpNs * (workload.warmUps ?? 1);) {
    const { value } = await process.ask({ command: 'run', slot, count });
    spent += value;
    lane.pace = value / count;
    // Doubling to the end would overshoot by half.
    if (value < plan.roundNs / 2) count *= 2;
  }
}

/** @param {Lane} lane */
async function timeRound({ process, slot, count, workload, samples }) {
  const { value } = await process.ask({ command: 'run', slot, count });
  samples.push(value / count / workload.per[0]);
}

/** @param {Lane} lane @param {Plan} plan @param {string} scratch */
async function freshRound(lane, plan, scratch) {
  const { contender, workload } = lane;
  const process = startProcess(contender, workload.measure === 'startup' ? { script: 'startup.mjs' } : {});
  try {
    let sample = await process.read();
    if (workload.measure !== 'startup') {
      await process.ask({ command: 'open', slot: 0, job: jobOf(workload, contender, scratch) });
      const command = workload.measure === 'memory' ? 'memory' : 'delay';
      sample = await process.ask({ command, slot: 0, milliseconds: plan.delayMs });
    }
    lane.samples.push(sample.value);
    lane.digest = sample.digest;
  } finally {
    await process.stop();
  }
}

/** Checks after the rounds, so that it is the optimised code that is checked. @param {Lane} lane @param {Plan} plan */
async function checkAndClose(lane, plan) {
  const { process, slot, workload } = lane;
  const count = workload.per[0] > 100 ? 1 : plan.checked;
  lane.digest = (await process.ask({ command: 'check', slot, count })).digest;
  await process.ask({ command: 'close', slot });
}

/** Fails the lanes whose results are not those of more than half. @param {Lane[]} lanes */
function compareResults(lanes) {
  for (const part of /** @type {const} */ (['values', 'shape'])) {
    const voters = lanes.filter(({ digest, failure }) => !failure && digest?.[part] !== undefined);
    for (const lane of voters) {
      const others = voters.filter(({ digest }) => digest?.[part] !== lane.digest?.[part]);
      if (others.length * 2 < voters.length) continue;
      lane.failure = `its results differ in ${part} from those of ${others.map(({ contender }) => contender.id).join(', ')}`;
    }
  }
}

/**
 * @param {Workload[]} workloads One, or two that share their rounds.
 * @param {Entrant[]} entrants
 * @param {Options} options
 * @param {string} scratch A folder for database files.
 * @returns {Promise<{ results: Result[], failures: string[] }>}
 */
export async function measure(workloads, entrants, { quick, rounds, stride }, scratch) {
  const plan = quick ? PLANS.quick : PLANS.full;
  const [{ measure: fresh, maxRounds = rounds }] = workloads;
  /** @type {Lane[][]} */
  const fields = workloads.map((workload, slot) =>
    entrants
      .filter(({ contender }) => canRun(contender, workload))
      .map((entrant) => ({ ...entrant, workload, slot, samples: [], pace: 0, count: 1 })),
  );
  const lanes = fields.flat();

  const isJudged = judged(
    workloads,
    entrants.map(({ contender }) => contender),
  );

  // A worker, or an async call's threads, would inherit the one core.
  for (const { process, workload } of lanes) pin(process.pid, !workload.paired && !workload.kind.endsWith('Async'));
  if (!fresh) await inTurn(lanes, (lane) => warmUp(lane, plan, scratch));
  // One count for all, since a table that grows further is slower to write.
  for (const field of fresh ? [] : fields) {
    const paces = field.filter(({ failure }) => !failure).map(({ pace }) => pace);
    const count = Math.ceil(plan.roundNs / quantile(paces, 0.5));
    // Or a round would be over before its calls were all in flight.
    for (const lane of field) lane.count = Math.max(count, 3 * (lane.workload.inFlight ?? 0));
  }
  for (let round = 0; round < Math.min(rounds, maxRounds); round++) {
    const first = round % lanes.length;
    const order = [...lanes.slice(first), ...lanes.slice(0, first)].filter(
      ({ workload, contender }) => round % stride === 0 || isJudged(workload.name, contender.id),
    );
    await inTurn(order, fresh ? (lane) => freshRound(lane, plan, scratch) : timeRound);
  }
  if (!fresh) await inTurn(lanes, (lane) => checkAndClose(lane, plan));
  fields.forEach(compareResults);

  return {
    results: lanes
      .filter(({ failure }) => !failure)
      .map(({ workload, contender, samples }) => ({
        workload: workload.name,
        contender: contender.id,
        unit: fresh ? UNITS[fresh] : `ns/${workload.per[1]}`,
        ...summarize(samples),
        samples,
      })),
    failures: lanes.flatMap(({ workload, contender, failure }) =>
      failure ? `${contender.id} on ${workload.name}: ${failure}` : [],
    ),
  };
}
