// The most that walking a script by its tail could reach: the addon's three calls for each statement, on statements that
// are already cut apart, with no handle and no check.
import { readFileSync } from 'node:fs';
import { ratio } from '../statistics.mjs';
import { loadCore, loadProvider } from '../child/libraries.mjs';

const STATEMENTS = 30_000;
const ROUNDS = 31;
const layout = readFileSync(new URL('../../src/generated/layout.ts', import.meta.url), 'base64');
const { CREATED, KIND_STATEMENT, TARGET } = await import(`data:text/javascript;base64,${layout}`);

/** The addon's functions, caught on their way to the package, and the slot of the last connection. */
const caught = { native: /** @type {any} */ (undefined), slot: 0 };
const { dlopen } = process;
process.dlopen = (/** @type {any} */ addon, path) => {
  dlopen(addon, path);
  const { createBinding } = addon.exports;
  addon.exports.createBinding = (/** @type {unknown[]} */ ...args) => (caught.native = createBinding(...args));
};
const raw = loadCore();
raw.init(loadProvider({ name: 'bundled' }));
const { open, prepare, step, release, memory } = caught.native;
caught.native.open = (/** @type {unknown[]} */ ...args) => {
  const opened = open(...args);
  caught.slot = opened[1];
  return opened;
};

const { db } = raw.check(raw.sqlite3_open(':memory:'));
raw.exec(db, 'create table written(a, b, c, d, e); begin');
const header = new Int32Array(memory);
const lines = Array.from(
  { length: STATEMENTS },
  (_, n) => `insert into written values (${n}, 'né ${n}', 'a@example.com', 30, 0.5);\n`,
);
const script = lines.join('');

function bareCalls() {
  for (const sql of lines) {
    prepare(caught.slot, sql, -1);
    const stmt = (header[TARGET] = header[CREATED]);
    step();
    release(stmt, KIND_STATEMENT);
  }
}

const lanes = [() => raw.sqlite3_exec(db, script), bareCalls].map((run) => ({
  run,
  samples: /** @type {number[]} */ ([]),
}));
for (let round = 0; round < ROUNDS; round++) {
  for (const { run, samples } of lanes) {
    const start = performance.now();
    run();
    samples.push(performance.now() - start);
    raw.exec(db, 'delete from written');
    if (raw.sqlite3_changes(db) !== STATEMENTS) throw new Error('Not every statement has run');
  }
}
raw.exec(db, 'rollback');
console.log(`sqlite3_exec over the bare calls: ${ratio(lanes[0], lanes[1]).toFixed(2)}`);
