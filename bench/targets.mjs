// The project's speed targets, each judged on the results of one run.
import { ratio } from './statistics.mjs';

/** @import { Contender, Greeting, Result, Verdict, Workload } from './types.js' */
/** @typedef {[workload: string, contender: string]} Place */

/**
 * @typedef {object} Target
 * @property {string} target
 * @property {Place} ours
 * @property {Place[]} others The fastest of these is what ours is compared with.
 * @property {(ours: Result, other: Result) => Pick<Verdict, 'compared' | 'value' | 'relation' | 'bound'>} compare
 */

const NODE_PEERS = ['better-sqlite3', 'node:sqlite', 'multiple-ciphers'];

/** @param {Result} ours @param {Result} other */
const nameOf = (ours, other) => (other.workload === ours.workload ? other.contender : other.workload);

/**
 * The other's time over ours. With no bound, it may fall short of 1 by the two spreads.
 * @param {string} target @param {Place} ours @param {string[]} peers @param {number} [bound] @returns {Target}
 */
const faster = (target, ours, peers, bound, theirWorkload = ours[0]) => ({
  target,
  ours,
  others: peers.map((peer) => [theirWorkload, peer]),
  compare: (own, other) => ({
    compared: `${own.contender} against ${nameOf(own, other)}`,
    value: ratio(other, own),
    relation: '>=',
    bound: bound ?? 1 / (1 + own.spread + other.spread),
  }),
});

/** @param {string} target @param {Place} ours @param {Place} base @param {number} bound @returns {Target} */
const atMost = (target, ours, base, bound, factor = 1) => ({
  target,
  ours,
  others: [base],
  compare: (own, other) => ({
    compared: `${own.contender} over ${nameOf(own, other)}`,
    value: factor * ratio(own, other),
    relation: '<=',
    bound,
  }),
});

/** @param {Place} ours @returns {Target} */
const shortDelay = (ours) => ({
  target: 'Event loop delay',
  ours,
  others: [ours],
  compare: ({ samples }) => ({
    compared: 'helpers, worst in ms',
    value: Math.max(...samples),
    relation: '<=',
    bound: 10,
  }),
});

/** The helpers against their peers, wherever the bound is not simply to be no slower. */
const HELPERS = [
  faster('Point read', ['chinook-point', 'helpers'], NODE_PEERS, 2),
  faster('100 rows as objects', ['chinook-rows', 'helpers'], NODE_PEERS, 2.6),
  faster('Insert in a transaction', ['chinook-insert', 'helpers'], NODE_PEERS, 1.7),
  faster('Start-up', ['startup', 'helpers'], ['better-sqlite3'], 0.67),
  faster('SQL functions', ['function', 'helpers'], NODE_PEERS, 0.6),
];

const NAMED = [
  ...HELPERS,
  faster('Calls in flight', ['async-point-100', 'helpers'], ['helpers'], 4, 'async-point'),
  faster('A script by its tail', ['script-30k', 'raw'], ['helpers'], 0.7),
  ...['point', 'insert'].map((name) => faster('On Bun', [name, 'bun-helpers'], ['bun:sqlite'], 1)),
  ...['point', 'rows', 'iterate', 'insert'].map((name) =>
    faster('Adapter', [name, 'adapter'], ['better-sqlite3'], 1.2),
  ),
  ...['drizzle', 'kysely'].map((name) => faster('Adapter', [name, 'adapter'], ['better-sqlite3'])),
  ...['point', 'rows'].map((name) => faster('Adapter', [name, 'node:sqlite-adapter'], ['node:sqlite'], 1.5)),
  atMost('Peak memory', ['memory-rows', 'helpers'], ['memory-rows', 'better-sqlite3'], 1),
];

/** @param {Workload[]} workloads @param {(Contender & Partial<Greeting>)[]} contenders @returns {Target[]} */
function targetsOf(workloads, contenders) {
  const encrypting = contenders.find(({ name, encrypts }) => name === 'helpers' && encrypts)?.id ?? 'helpers';
  return [
    ...NAMED,
    ...workloads.map(({ name, inFlight }) =>
      faster('Adapter', [name, 'sqlite3-adapter'], ['sqlite3'], inFlight ? 2 : undefined),
    ),
    ...workloads
      .filter(({ name, measure }) => measure !== 'memory' && !HELPERS.some(({ ours }) => ours[0] === name))
      .map(({ name, storage }) =>
        faster('Never slower', [name, storage === 'encrypted' ? encrypting : 'helpers'], NODE_PEERS),
      ),
    ...workloads.flatMap(({ name, tenth, measure }) =>
      (tenth ? ['raw', 'helpers', 'adapter'] : []).map((id) =>
        measure === 'memory'
          ? atMost('Flat memory', [name, id], [`${tenth}`, id], 1.2)
          : // Times are per row or per statement.
            atMost('Ten times the size: time', [name, id], [`${tenth}`, id], 12, 10),
      ),
    ),
    ...workloads.filter(({ measure }) => measure === 'delay').map(({ name }) => shortDelay([name, 'helpers'])),
  ];
}

/**
 * Gives a test of whether any target reads a contender's figure for a workload.
 * @param {Workload[]} workloads @param {Contender[]} contenders @returns {(...place: Place) => boolean}
 */
export function judged(workloads, contenders) {
  const places = targetsOf(workloads, contenders).flatMap(({ ours, others }) => [ours, ...others]);
  return (workload, contender) => places.some((place) => place[0] === workload && place[1] === contender);
}

/**
 * Gives a verdict for each target whose contenders and workloads were in the run.
 * @param {Result[]} results @param {Workload[]} workloads @param {Contender[]} contenders @returns {Verdict[]}
 */
export function judge(results, workloads, contenders) {
  /** @param {Place} place */
  const find = ([workload, id]) => results.filter((each) => each.workload === workload && each.contender === id);

  return targetsOf(workloads, contenders).flatMap(({ target, ours, others, compare }) => {
    const [own] = find(ours);
    const [other] = others.flatMap(find).sort((a, b) => a.median - b.median);
    if (!own || !other) return [];
    const comparison = compare(own, other);
    const { value, relation, bound } = comparison;
    return { target, workload: own.workload, ...comparison, met: relation === '>=' ? value >= bound : value <= bound };
  });
}
