// The fast path must not show: random calls give what the same calls give in C, on the same library.
// A longer search: SQLITE_RAW_TEST_RUNS=20000 SQLITE_RAW_TEST_SEED=7 npx vitest run differential
import { inspect, isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { callInC } from '../support/differential/oracle.mjs';
import { replay } from '../support/differential/replay.mjs';
import { helperSequence, rawSequence } from '../support/differential/sequences.mjs';
import { eachProvider } from '../support/index.mjs';

const numRuns = Number(process.env.SQLITE_RAW_TEST_RUNS ?? 150);
const seed = Number(process.env.SQLITE_RAW_TEST_SEED ?? 1);

const show = (value) => inspect(value, { depth: 4, breakLength: Infinity, maxStringLength: 150, maxArrayLength: 12 });

function expectSameAsC({ engine, sameInC }, calls) {
  const { script, checks } = replay(engine, calls);
  const output = callInC(sameInC, script);
  expect(output).toHaveLength(script.length);
  checks.forEach(({ actual, expected }, position) => {
    const inC = expected(output);
    if (isDeepStrictEqual(actual, inC)) return;
    const history = checks.slice(0, position + 1).map(({ call }) => show({ ...call }));
    expect.fail(`${history.join('\n')}\nThe last call gave ${show(actual)}, and in C ${show(inC)}`);
  });
}

function search(target, sequence) {
  const property = fc.property(sequence, (calls) => expectSameAsC(target, calls));
  fc.assert(property, {
    numRuns,
    seed,
    // The default report prints the counterexample whole, with its long texts.
    reporter({ failed, errorInstance }) {
      if (failed) throw new Error(`With seed ${seed}:\n${errorInstance.message}`, { cause: errorInstance.cause });
    },
  });
}

// The oracle loads its library with dlopen.
describe.skipIf(process.platform === 'win32')('against plain C', { timeout: 0 }, () => {
  eachProvider('random sequences', (target) => {
    it('of raw calls give the same results', () => search(target, rawSequence));
    it('with row helpers give what C loops give', () => search(target, helperSequence));
  });
});
