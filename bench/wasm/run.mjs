// Compares the WebAssembly provider with its peers, in Chromium. See docs/wasm.md.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { installDependencies } from '../../scripts/build/dependencies.mjs';
import { BuildError, main, root } from '../../scripts/build/process.mjs';
import { launch, serve } from '../../scripts/chromium.mjs';
import { quantile, ratio } from '../statistics.mjs';

const USAGE = `Usage: npm run bench:wasm -- [--rounds=N] [--no-eval]

  --no-eval  Under a policy that allows only 'wasm-unsafe-eval', where no code is generated to build rows.`;

/** How many times as fast as the faster peer it is meant to be. @type {Record<string, number>} */
const TARGETS = { 'Point read': 2.5, '100 rows': 5, Insert: 1.5 };

const PEERS = '/bench/wasm/node_modules';
const imports = {
  'sqlite-raw': '/dist/web.mjs',
  '@sqlite-raw/wasm': '/plugins/wasm/dist/index.js',
  '@sqlite.org/sqlite-wasm': `${PEERS}/@sqlite.org/sqlite-wasm/dist/index.mjs`,
  'wa-sqlite': `${PEERS}/wa-sqlite/src/sqlite-api.js`,
  'wa-sqlite/': `${PEERS}/wa-sqlite/`,
};

/** @param {string} path */
function contentOf(path) {
  if (path === '/') return `<!doctype html><script type="importmap">${JSON.stringify({ imports })}</script>`;
  return /\.(m?js|wasm)$/.test(path) && existsSync(join(root, path)) ? readFileSync(join(root, path)) : undefined;
}

/** @param {string} title @param {Record<string, number[]>} samples */
function line(title, { 'sqlite-raw': ours, ...peers }) {
  const times = Math.min(...Object.values(peers).map((samples) => ratio({ samples }, { samples: ours })));
  const medians = [ours, ...Object.values(peers)].map((samples) => quantile(samples, 0.5).toPrecision(3));
  return [title, ...medians, times.toFixed(2), `${TARGETS[title]}${times < TARGETS[title] ? ', missed' : ''}`];
}

await main(async () => {
  const flag = /** @type {const} */ ({ type: 'boolean' });
  const { values } = parseArgs({ options: { rounds: { type: 'string', default: '30' }, 'no-eval': flag, help: flag } });
  if (values.help) return console.log(USAGE);
  if (!/^[1-9]\d*$/.test(values.rounds)) throw new BuildError(`--rounds needs a number.\n\n${USAGE}`);
  installDependencies(import.meta.dirname);

  const policy = { 'content-security-policy': "script-src 'self' 'unsafe-inline' 'wasm-unsafe-eval'" };
  const site = await serve(contentOf, values['no-eval'] ? policy : {});
  const profile = mkdtempSync(join(tmpdir(), 'sqlite-raw-'));
  let browser;
  try {
    browser = await launch(profile);
    const page = await browser.newPage();
    await page.goto(site.origin);
    /** @type {Record<string, Record<string, number[]>>} */
    const samples = await page.evaluate(
      `import('/bench/wasm/measure.mjs').then(({ measure }) => measure(${values.rounds}))`,
    );
    const head = ['Microseconds', ...Object.keys(samples.Insert), 'Times the faster peer', 'Target'];
    const lines = Object.entries(samples).map(([title, each]) => line(title, each));
    console.log(`Chromium ${browser.browser()?.version()}, medians of ${values.rounds} rounds\n`);
    for (const cells of [head, head.map(() => '---'), ...lines]) console.log(`| ${cells.join(' | ')} |`);
  } finally {
    await browser?.close();
    site.close();
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  }
});
