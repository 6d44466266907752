// A site on which tests run functions. esbuild bundles the packages with its default settings, and every response has a
// policy that allows no eval and no request, and has neither COOP nor COEP.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, onTestFinished } from 'vitest';
import { launch, serve } from '../../scripts/chromium.mjs';

export const POLICY = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'";

const contents = `export * as raw from 'sqlite-raw'; export * from '@sqlite-raw/wasm';`;
const bundled = buildSync({
  stdin: { contents, resolveDir: import.meta.dirname },
  bundle: true,
  format: 'esm',
  write: false,
});

const files = new Map([
  ['/', '<!doctype html><title>Test</title>'],
  ['/packages.js', bundled.outputFiles[0].text],
]);

export async function startSite(policy = POLICY) {
  const site = await serve((path) => files.get(path), { 'content-security-policy': policy });
  afterAll(site.close);
  return site;
}

/** A browser for one test file, which can be killed and started again on the same data. */
export async function startBrowser(args) {
  const profile = mkdtempSync(join(tmpdir(), 'sqlite-raw-'));
  let context = await launch(profile, args);
  afterAll(async () => {
    await context.close();
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  });
  return {
    /** A tab that is closed when the running test ends. */
    async open({ origin }) {
      const page = await context.newPage();
      onTestFinished(() => page.close());
      await page.goto(origin);
      return page;
    },
    /** Gives a function that ends all of its processes at once, and starts it again. */
    async killer() {
      const session = await context.browser().newBrowserCDPSession();
      const { processInfo } = await session.send('SystemInfo.getProcessInfo');
      return async () => {
        const closed = context.waitForEvent('close');
        // Playwright has made it the leader of a group.
        process.kill(-processInfo.find(({ type }) => type === 'browser').id, 'SIGKILL');
        await closed;
        context = await launch(profile, args);
      };
    },
  };
}

/** Makes a module of `fn`, which so can use nothing but its argument: the packages' exports, and `data`. */
function publish(fn, data, ending) {
  const path = `/${files.size}.js`;
  files.set(
    path,
    `import * as packages from './packages.js';
    const outcome = (async () => (${fn})({ ...packages, data: ${JSON.stringify(data)} }))().then(
      (value) => ({ value }),
      ({ name, code, message, stack }) => ({ error: { name, code, message, stack } }));
    ${ending}`,
  );
  return path;
}

function unpack({ value, error }) {
  if (error) throw Object.assign(new Error(), error);
  return value;
}

export async function inPage(page, fn, data) {
  const path = publish(fn, data, 'export default outcome;');
  return unpack(await page.evaluate(`import('${path}').then((module) => module.default)`));
}

/** The worker lives on, until `endWorkers` or the end of its page. */
export async function inWorker(page, fn, data) {
  const start = (path) =>
    new Promise((resolve, reject) => {
      const worker = new Worker(path, { type: 'module' });
      (globalThis.workers ??= []).push(worker);
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = ({ message }) => reject(new Error(message));
    });
  return unpack(await page.evaluate(start, publish(fn, data, 'postMessage(await outcome);')));
}

export const endWorkers = (page) => page.evaluate(() => globalThis.workers.forEach((worker) => worker.terminate()));
