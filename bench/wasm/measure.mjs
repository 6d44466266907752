// Runs in the page. The contenders take turns, so that a change of the machine's speed meets them all.
import { createItem, createWritten, mixed } from '../workloads/tables.mjs';
import { CONTENDERS } from './contenders.mjs';

/** @import { Driver, Values } from './contenders.mjs' */

const ITEMS = 10_000;
const WARM_UP_ROUNDS = 5;

/** @type {Values[]} */
const ROWS = Array.from({ length: ITEMS }, (_, n) => [
  n,
  `user ${n}`,
  `user${n}@example.com`,
  18 + (n % 60),
  n / 4 + 0.125,
]);
const keys = (/** @type {number} */ count) => Array.from({ length: count }, (_, i) => 1 + ((i * 7919) % (ITEMS - 100)));

/** @type {Record<string, { kind: 'get' | 'all' | 'insert', sql: string, inputs: unknown[] }>} */
const WORKLOADS = {
  'Point read': { kind: 'get', sql: 'select * from item where id = ?', inputs: keys(20_000) },
  '100 rows': { kind: 'all', sql: 'select * from item where id >= ? limit 100', inputs: keys(300) },
  Insert: { kind: 'insert', sql: 'insert into written values (?, ?, ?, ?, ?)', inputs: ROWS },
};

/** Gives a function that times a round, and returns what it has read or written last. @param {Driver} driver @param {string} title */
async function roundOf(driver, title) {
  const { kind, sql, inputs } = WORKLOADS[title];
  const call = /** @type {(input: unknown) => unknown} */ (await driver[kind](sql));
  const totals = await driver.get(
    'select count(*), sum(id + length(name || email) + age + score) from written where ?',
  );
  return async () => {
    let last;
    if (kind === 'insert') await driver.exec('delete from written; begin');
    const start = performance.now();
    if (driver.isAsync) for (const input of inputs) last = await call(input);
    else for (const input of inputs) last = call(input);
    if (kind === 'insert') await driver.exec('commit');
    const microseconds = (1000 * (performance.now() - start)) / inputs.length;
    return { microseconds, answer: JSON.stringify(kind === 'insert' ? await totals(1) : last) };
  };
}

/** @param {number} rounds @returns {Promise<Record<string, Record<string, number[]>>>} By workload and contender. */
export async function measure(rounds) {
  /** @type {[string, Driver][]} */
  const drivers = [];
  for (const [name, start] of Object.entries(CONTENDERS)) {
    const driver = await start((specifier) => import(specifier));
    await driver.exec(createItem(mixed, ITEMS) + createWritten(mixed.columns));
    drivers.push([name, driver]);
  }
  /** @type {Record<string, Record<string, number[]>>} */
  const samples = {};
  for (const title of Object.keys(WORKLOADS)) {
    const runs = await Promise.all(drivers.map(([, driver]) => roundOf(driver, title)));
    samples[title] = Object.fromEntries(drivers.map(([name]) => [name, []]));
    for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
      const answers = new Set();
      for (const [i, [name]] of drivers.entries()) {
        // As in an application, the event loop gets its turns.
        await new Promise((resolve) => setTimeout(resolve));
        const { microseconds, answer } = await runs[i]();
        if (round >= 0) samples[title][name].push(microseconds);
        answers.add(answer);
      }
      if (answers.size !== 1) throw new Error(`The contenders disagree on "${title}": ${[...answers].join('\n')}`);
    }
  }
  return samples;
}
