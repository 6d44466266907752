// Statements of many shapes, which a process can run first so that no call site in it has seen only one.
import { range, write } from './shapes.mjs';
import { tableOf } from './tables.mjs';

/** @import { Workload } from '../types.js' */

const CELLS = [
  ['int', 'n * 31'],
  ['text', `'plain ' || n`],
  ['double', 'n / 8.0'],
  ['text?', `case when n % 3 then 'é世界 ' || n end`],
  ['blob', `cast('bytes ' || n as blob)`],
  ['int?', 'nullif(n % 4, 0)'],
  ['text', `hex(zeroblob(n * 20))`],
];

/** @param {number} seed */
function table(seed) {
  const fields = Array.from({ length: 1 + (seed % 12) }, (_, i) => {
    const [type, expression] = CELLS[(seed + i * 3) % CELLS.length];
    return [`t${seed}_${i} ${type}`, expression];
  });
  return tableOf({ 'id int': 'n', ...Object.fromEntries(fields) });
}

/** @returns {Workload[]} Seven statements on each of 40 tables. */
export const variety = () =>
  Array.from({ length: 40 }, (_, seed) => table(seed))
    .flatMap((shape) => [
      .../** @type {const} */ (['get', 'all', 'arrays', 'iterate']).map((kind) => range(kind, shape, 10, 30)),
      .../** @type {const} */ (['insert', 'named', 'many']).map((kind) => write(kind, shape, 10)),
    ])
    .map((shape) => ({ name: 'variety', title: 'Variety', ...shape }));
