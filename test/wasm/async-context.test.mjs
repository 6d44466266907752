// transactionAsync on the host of a browser, which has no async context. Node runs that bundle as Chromium does, and with
// a flag as those browsers do whose stack traces end at an await.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { runFresh } from '../support/wasm/fresh.mjs';

const folder = mkdtempSync(join(tmpdir(), 'sqlite-raw-'));
afterAll(() => rmSync(folder, { recursive: true }));
const outfile = join(folder, 'bundle.mjs');
const contents = `export * as raw from 'sqlite-raw'; export * from '@sqlite-raw/wasm';`;
buildSync({ stdin: { contents, resolveDir: import.meta.dirname }, bundle: true, format: 'esm', outfile });

/** Runs the scenes, each on a database of its own. */
async function play({ raw, wasm, data }) {
  raw.init(await wasm());
  let warnings = 0;
  console.warn = () => warnings++;
  const pause = (ms = 1) => new Promise((resolve) => setTimeout(resolve, ms));
  const fail = () => Promise.reject(new Error('failed'));
  const results = {};
  for (const [title, source] of data) {
    const db = await raw.openAsync(':memory:');
    raw.exec(db, 'create table t(a unique)');
    const add = (a) => raw.execAsync(db, `insert into t values (${a})`);
    const addNow = (a) => raw.exec(db, `insert into t values (${a})`);
    const tx = (fn, options) => raw.transactionAsync(db, fn, options);
    warnings = 0;
    const tasks = (0, eval)(source)({ tx, add, addNow, pause, fail });
    const ends = (await Promise.allSettled(tasks)).map(({ reason }) => reason?.code ?? reason?.message ?? 'ok');
    await pause(20);
    const rows = await raw.queryRowsAsync(raw.prepare(db, 'select a from t order by a'), [], { as: 'value' });
    results[title] = { ends, rows, warned: warnings > 0 };
  }
  return results;
}

const outcome = (ends, rows, warned = false) => ({ ends, rows, warned });

/** Each has its tasks, its outcome, and the outcome without async stack traces if that differs. */
const SCENES = {
  'calls on both sides of a timer commit together': [
    ({ tx, add, addNow, pause }) => [
      tx(async () => (await add(1), await pause(), await add(2), await pause(), addNow(3))),
    ],
    outcome(['ok'], [1, 2, 3]),
  ],
  'and are rolled back together': [
    ({ tx, add, pause, fail }) => [tx(async () => (await add(1), await pause(), await add(2), await fail()))],
    outcome(['failed'], []),
    outcome(['failed'], [], true),
  ],
  'a call after a timer belongs to it without being awaited': [
    ({ tx, add, pause, fail }) => [tx(async () => (await pause(), void add(1).catch(() => {}), await fail()))],
    outcome(['failed'], []),
    outcome(['failed'], [], true),
  ],
  'a nested transaction rolls back alone': [
    ({ tx, add, fail }) => [
      tx(async () => {
        await add(1);
        await tx(async () => (await add(2), await fail())).catch(() => add(3));
        await Promise.all([tx(() => add(4)), tx(() => add(5))]);
      }),
    ],
    outcome(['ok'], [1, 3, 4, 5]),
  ],
  'a transaction nests after a timer': [
    ({ tx, add, pause }) => [tx(async () => (await pause(), await tx(async () => (await pause(), await add(1)))))],
    outcome(['ok'], [1]),
  ],
  'transactions of several tasks stay apart, whenever they start': [
    ({ tx, add, pause, fail }) =>
      [1, 2, 3, 4].map(async (a) => {
        if (a > 2) await pause(3 * a);
        await tx(async () => (await add(a), await pause(15), await add(-a), a % 2 === 1 && (await fail())));
      }),
    outcome(['failed', 'ok', 'failed', 'ok'], [-4, -2, 2, 4]),
    outcome(['failed', 'ok', 'failed', 'ok'], [-4, -2, 2, 4], true),
  ],
  "another task's write waits for a transaction that awaits only its own calls": [
    ({ tx, add, pause, fail }) => {
      let other;
      const start = pause().then(() => void (other = add(0)));
      const work = tx(async () => {
        for (let a = 1, left = 50; left > 0; left -= other ? 1 : 0) await add(a++);
        await fail();
      });
      return [work, start.then(() => other)];
    },
    outcome(['failed', 'ok'], [0]),
  ],
  "another task's write during a timer waits, or else its loss is reported": [
    ({ tx, add, pause, fail }) => {
      let other;
      return [tx(async () => (setTimeout(() => (other = add(0))), await pause(30), await fail())).finally(() => other)];
    },
    outcome(['failed'], [0]),
    outcome(['failed'], [], true),
  ],
  'a call from a callback, which nothing traces, joins in the end': [
    ({ tx, add }) => [tx(() => new Promise((resolve) => setTimeout(() => resolve(add(1)))))],
    outcome(['ok'], [1]),
  ],
  'what is left of a failed transaction does not commit by itself': [
    ({ tx, add }) => {
      let rest;
      const work = tx(async () =>
        Promise.all([
          add('1), (1'),
          (rest = add(2)
            .then(() => add(3))
            .then(() => add(4))),
        ]),
      );
      return [work, work.catch(() => rest)];
    },
    outcome(['SQLITE_CONSTRAINT_UNIQUE', 'SQLITE_ABORT_ROLLBACK'], []),
  ],
  'a write after an abort is refused, or else reported': [
    ({ tx, add, pause }) => {
      const stop = new AbortController();
      let ended;
      const work = tx(
        async () => {
          await add(1);
          setTimeout(() => stop.abort(new Error('aborted')));
          await pause(30);
          await add(2).finally(ended);
        },
        { signal: stop.signal },
      );
      return [work, new Promise((resolve) => (ended = resolve))];
    },
    outcome(['aborted', 'ok'], []),
    outcome(['aborted', 'ok'], [2], true),
  ],
  // Last, since this warning is given once.
  'a branch that outlives a failed Promise.all is reported, where a trace shows it': [
    ({ tx, add, pause, fail }) => {
      const branch = async () => (await pause(30), await add(1));
      const work = tx(() => Promise.all([branch(), fail()]));
      return [work, pause(60)];
    },
    outcome(['failed', 'ok'], [1], true),
    outcome(['failed', 'ok'], [1]),
  ],
};

describe.each([
  ['with', [], 1],
  ['without', ['--no-async-stack-traces'], -1],
])('%s async stack traces', (_, flags, expected) => {
  let results;
  beforeAll(() => {
    const scenes = Object.entries(SCENES).map(([title, [tasks]]) => [title, String(tasks)]);
    results = runFresh(play, scenes, { flags, from: Array(2).fill(pathToFileURL(outfile).href) });
  });
  it.each(Object.keys(SCENES))('%s', (title) => expect(results[title]).toEqual(SCENES[title].at(expected)));
});
