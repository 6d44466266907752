// The benchmark's own rules. Nothing here is timed.
import { expect, it, onTestFinished, vi } from 'vitest';
import { chooseBinaries } from '../../bench/binaries.mjs';
import { measure } from '../../bench/measure.mjs';
import { parseOptions } from '../../bench/options.mjs';
import { drawChart } from '../../bench/report/chart.mjs';
import { summarize } from '../../bench/statistics.mjs';
import { judge } from '../../bench/targets.mjs';
import { tempDir } from '../support/index.mjs';

const options = (line) => parseOptions(line.split(' '));

it('takes providers by name, by the start of a name and by path', () => {
  const { contenders } = options('-c helpers -p bundled,sq*,/opt/libsqlite3.so');
  expect(contenders.map(({ id }) => id)).toEqual(['helpers', 'helpers@sqlcipher', 'helpers@libsqlite3.so']);
});

it('runs the tenth of a workload beside it', () => {
  expect(options('-w rows-100k').workloads.map(({ name }) => name)).toEqual(['rows-10k', 'rows-100k']);
});

it.each([
  ['-p bundeld', /no provider "bundeld". Choose from: bundled, /],
  ['-w pont', /no workload "pont". Choose from: point, /],
  ['-r 0', /--rounds takes a whole number/],
  ['--json .', /it is a folder/],
  ['--svg no-such-folder/chart.svg', /its folder does not exist/],
])('refuses %s before it runs', (line, message) => {
  expect(() => options(line)).toThrow(message);
});

it('draws no empty chart', () => {
  expect(() => drawChart({ ...options('-w point'), results: [] })).toThrow(/nothing to chart/);
});

it('gives no figure to a contender whose results differ', async () => {
  const entrant = (id, values) => ({
    contender: { id, name: id, kinds: ['get'] },
    process: { ask: async ({ count }) => ({ value: 1e6 * count, digest: { values } }) },
  });
  const chosen = options('-w point --quick');
  const entrants = [entrant('a', 1), entrant('b', 2), entrant('c', 1)];
  const { results, failures } = await measure(chosen.workloads, entrants, chosen, tempDir());
  expect(results.map(({ contender }) => contender)).toEqual(['a', 'c']);
  expect(failures).toEqual(['b on point: its results differ in values from those of a, c']);
});

it.each([
  ['--quick', { helpers: 3, 'better-sqlite3': 3, raw: 1 }],
  ['--quick -r 3', { helpers: 3, 'better-sqlite3': 3, raw: 3 }],
  ['--quick -w point', { helpers: 3, 'better-sqlite3': 3, raw: 3 }],
])('spares rounds only where no target judges and nobody asked: %s', async (line, rounds) => {
  const entrants = Object.keys(rounds).map((id) => ({
    contender: { id, name: id, kinds: ['get'] },
    process: { ask: async ({ count }) => ({ value: 1e6 * count }) },
  }));
  const { results } = await measure(options('-w point').workloads, entrants, options(line), tempDir());
  expect(Object.fromEntries(results.map(({ contender, samples }) => [contender, samples.length]))).toEqual(rounds);
});

it("measures the checkout's binaries when asked, whatever the environment says", () => {
  vi.stubEnv('PREBUILDS_ONLY', '1');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(chooseBinaries(options('--checkout --no-build'))).toBe("The checkout's binaries.");
  expect(process.env.PREBUILDS_ONLY).toBeUndefined();
});

it('judges calls in flight and a script by its tail against our own other way', () => {
  const results = [
    ['async-point', 'helpers', 500],
    ['async-point-100', 'helpers', 100],
    ['script-30k', 'helpers', 100],
    ['script-30k', 'raw', 200],
  ].map(([workload, contender, time]) => ({ workload, contender, samples: [time], ...summarize([time]) }));
  const { workloads, contenders } = options('-w async-point-100,script-30k');
  expect(workloads.map(({ name }) => name)).toContain('async-point');
  expect(judge(results, workloads, contenders)).toMatchObject([
    { compared: 'helpers against async-point', value: 5, bound: 4, met: true },
    { compared: 'raw against helpers', value: 0.5, bound: 0.7, met: false },
  ]);
});

it('judges each adapter against its original, and asks more with calls in flight', () => {
  const pair = (workload, original) =>
    [
      [original, 180],
      [`${original}-adapter`, 100],
    ].map(([contender, time]) => ({ workload, contender, samples: [time], ...summarize([time]) }));
  const results = [
    ...pair('rows', 'node:sqlite'),
    ...pair('async-point', 'sqlite3'),
    ...pair('async-point-100', 'sqlite3'),
  ];
  const { workloads, contenders } = options('-w rows,async-point* -c node:sqlite*,sqlite3*');
  expect(judge(results, workloads, contenders)).toMatchObject([
    { compared: 'node:sqlite-adapter against node:sqlite', value: 1.8, bound: 1.5, met: true },
    { workload: 'async-point', compared: 'sqlite3-adapter against sqlite3', bound: 1, met: true },
    { workload: 'async-point-100', bound: 2, met: false },
  ]);
});

it('judges against the faster peer, round by round', () => {
  const result = (contender, samples) => ({ workload: 'chinook-point', contender, samples, ...summarize(samples) });
  const results = [
    result('helpers', [100, 200, 400]),
    result('better-sqlite3', [300, 600, 1200]),
    result('node:sqlite', [160, 300, 640]),
  ];
  const { workloads, contenders } = options('-w chinook-point');
  expect(judge(results, workloads, contenders)).toMatchObject([
    { compared: 'helpers against node:sqlite', value: 1.6, bound: 2, met: false },
  ]);
});
