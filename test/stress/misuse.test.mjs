import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { eachProvider, seededRandom, sized, targets } from '../support/index.mjs';
import { misuse } from '../support/misuse/index.mjs';
import { SIGNATURES } from '../support/misuse/signatures.mjs';

it('has a model of every exported function', () => {
  const exported = Object.keys(raw).filter((name) => typeof raw[name] === 'function');
  expect(Object.keys(SIGNATURES).sort()).toEqual(exported.sort());
});

eachProvider('random calls', ({ name, provider }) => {
  it('never crash, hang, leak a handle or throw an improper error', async ({ annotate }) => {
    const index = targets.findIndex((target) => target.name === name);
    const other = targets[(index + 1) % targets.length].provider;
    const seed = seededRandom()(2 ** 30) + 100_000 * index;
    const done = misuse(
      { provider, other },
      { seed, calls: sized(4000, 1_000_000 / targets.length), scenesPerChild: sized(10, 40) },
    );

    // A model whose calls were nearly all refused, or never came from a callback, would prove little.
    expect(done.refused / done.calls).toBeLessThan(0.6);
    expect(done.nested / done.calls).toBeGreaterThan(0.1);
    expect(done.returned.size).toBeGreaterThan(sized(120, 160));
    expect(done.callbacks.size).toBeGreaterThan(sized(15, 28));
    await annotate(
      `${done.calls} calls, ${done.nested} of them from ${done.callbacks.size} kinds of callback, ` +
        `${done.refused} refused; ${done.returned.size} functions returned at least once`,
    );
  });
});
