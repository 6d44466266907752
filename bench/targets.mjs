// The project's speed targets, each judged on the results of one run.
import { ratio } from './statistics.mjs';

/** @import { Contender, Result, Verdict, Workload } from './types.js' */
/** @typedef {Omit<Verdict, 'target' | 'workload' | 'met'>} Comparison */

const NODE_PEERS = ['better-sqlite3', 'node:sqlite', 'multiple-ciphers'];

/** The bounds for the three main workloads. They hold for Chinook's too. @param {number[]} bounds */
const mainThree = (...bounds) =>
  ['', 'chinook-'].flatMap((prefix) =>
    ['point', 'rows', 'insert'].map((name, i) => /** @type {const} */ ([prefix + name, bounds[i]])),
  );

/**
 * Gives a verdict for each target whose contenders and workloads were in the run.
 * @param {Result[]} results @param {Workload[]} workloads @param {Contender[]} contenders @returns {Verdict[]}
 */
export function judge(results, workloads, contenders) {
  /** @type {Verdict[]} */
  const verdicts = [];

  /** @param {string} workload @param {string} id */
  const find = (workload, id) => results.find((result) => result.workload === workload && result.contender === id);

  /** @param {string} target @param {string} workload @param {Comparison} comparison */
  function record(target, workload, comparison) {
    const { value, relation, bound } = comparison;
    verdicts.push({ target, workload, ...comparison, met: relation === '>=' ? value >= bound : value <= bound });
  }

  /**
   * Our speed over the fastest peer's. With no bound, it may fall short of 1 by the two spreads.
   * @param {string} target @param {string} workload @param {string} id @param {string[]} peers @param {number} [bound]
   */
  function faster(target, workload, id, peers, bound) {
    const ours = find(workload, id);
    const [peer] = peers.flatMap((name) => find(workload, name) ?? []).sort((a, b) => a.median - b.median);
    if (!ours || !peer) return;
    record(target, workload, {
      compared: `${id} against ${peer.contender}`,
      value: ratio(peer, ours),
      relation: '>=',
      bound: bound ?? 1 / (1 + ours.spread + peer.spread),
    });
  }

  /** @param {string} target @param {Result | undefined} ours @param {Result | undefined} base @param {number} bound */
  function atMost(target, ours, base, bound, factor = 1) {
    if (!ours || !base) return;
    const compared = `${ours.contender} over ${base.workload === ours.workload ? base.contender : base.workload}`;
    record(target, ours.workload, { compared, value: factor * ratio(ours, base), relation: '<=', bound });
  }

  for (const [name, bound] of mainThree(1.3, 1.3, 1.3)) faster('Raw calls: speed', name, 'raw', NODE_PEERS, bound);
  const named = [...mainThree(1.7, 1.8, 1.5), /** @type {const} */ (['function', 1.5])];
  for (const [name, bound] of named) faster('Helpers: speed', name, 'helpers', NODE_PEERS, bound);
  for (const [name, bound] of mainThree(1.25, 1.6, 1.3)) {
    atMost('Helpers: time over C', find(name, 'helpers'), find(name, 'c'), bound);
  }

  for (const { name, measure, storage } of workloads) {
    if (measure === 'memory' || named.some(([other]) => other === name)) continue;
    const encrypting = contenders.find((contender) => contender.name === 'helpers' && find(name, contender.id));
    faster('Never slower', name, (storage === 'encrypted' && encrypting?.id) || 'helpers', NODE_PEERS);
  }

  for (const name of ['point', 'rows', 'iterate', 'insert'])
    faster('Adapter: speed', name, 'adapter', ['better-sqlite3'], 1.2);
  for (const name of ['point', 'rows']) faster('Adapter: speed', name, 'node:sqlite-adapter', ['node:sqlite'], 1.5);
  for (const { name, inFlight } of workloads) {
    faster('Adapter: speed', name, 'sqlite3-adapter', ['sqlite3'], inFlight ? 2 : undefined);
  }
  for (const [name, bound] of mainThree(1, 1, 1)) faster('On Bun: speed', name, 'bun-helpers', ['bun:sqlite'], bound);

  for (const { name, tenth, measure } of workloads) {
    if (!tenth) continue;
    for (const id of ['raw', 'helpers', 'adapter']) {
      if (measure === 'memory') atMost('Flat memory', find(name, id), find(tenth, id), 1.2);
      // Times are per row or per statement.
      else atMost('Ten times the size: time', find(name, id), find(tenth, id), 12, 10);
    }
  }
  atMost('Peak memory', find('memory-rows', 'helpers'), find('memory-rows', 'better-sqlite3'), 1);

  for (const { name } of workloads.filter(({ measure }) => measure === 'delay')) {
    const samples = find(name, 'helpers')?.samples;
    if (!samples) continue;
    const value = Math.max(...samples);
    record('Event loop delay', name, { compared: 'helpers, worst in ms', value, relation: '<=', bound: 10 });
  }
  return verdicts;
}
