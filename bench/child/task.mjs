// A job that is open in this process: its connection, its inputs and its operation.
import { awaits, writes, writesOne } from '../workloads/shapes.mjs';
import { consume, digestOf, takeLast } from './sink.mjs';

/** @import { Driver, Job, Value } from '../types.js' */

/** A copy that owes nothing to the binding that read it: a flat string, bytes of their own. @param {Value} value */
function neutral(value) {
  if (typeof value === 'string') return Buffer.from(value).toString();
  return value instanceof Uint8Array ? Buffer.from(value) : value;
}

/** @param {Job} job @param {Value[][]} rows @returns {unknown[]} */
function inputsOf({ kind, columns }, rows, keyPrefix = '') {
  if (kind === 'insert' || kind === 'many') return [rows];
  if (kind === 'named')
    return [rows.map((row) => Object.fromEntries(columns.map(({ name }, i) => [keyPrefix + name, row[i]])))];
  return writesOne(kind) ? rows : rows.map(([value]) => value);
}

/** @param {Driver} driver @param {Job} job */
export async function openTask(driver, job) {
  const connection = driver.open(job.path);
  await connection.exec(job.setup);
  const writing = writes(job.kind);
  const bigints = writing && job.columns[0].type === 'int64';
  const inputs = inputsOf(
    job,
    (await connection.rows(job.inputs, bigints)).map((row) => row.map(neutral)),
    driver.keyPrefix,
  );
  const operation = /** @type {(input: unknown) => void | Promise<void>} */ (connection.operations[job.kind]?.(job));

  /** @param {number} count */
  function repeat(count) {
    for (let i = 0; i < count; i++) operation(inputs[i % inputs.length]);
  }

  /** Each task makes its next call when its last has ended. @param {number} count @param {number} tasks */
  async function repeatAsync(count, tasks) {
    let made = 0;
    async function task() {
      while (made < count) await operation(inputs[made++ % inputs.length]);
    }
    await Promise.all(Array.from({ length: tasks }, task));
  }

  /** Runs `count` operations and returns their nanoseconds. @param {number} count */
  async function run(count, tasks = job.inFlight ?? 1) {
    if (writing) await connection.exec('delete from written');
    const start = performance.now();
    if (awaits(job.kind)) await repeatAsync(count, tasks);
    else repeat(count);
    return (performance.now() - start) * 1e6;
  }

  return {
    operation,
    run,
    /** Runs `count` operations and hashes what they read or wrote. @param {number} count */
    check: (count) =>
      digestOf(async () => {
        // One at a time, since calls in flight may end in any order.
        await run(count, 1);
        if (writing) consume(await connection.rows('select * from written', bigints));
      }),
    close() {
      takeLast();
      return connection.close();
    },
  };
}

/** @typedef {Awaited<ReturnType<typeof openTask>>} Task */
