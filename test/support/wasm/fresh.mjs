// For the tests of the provider itself, which make their own.
import { runNode } from '../isolated.mjs';

/**
 * Runs `fn` in a process where nothing is loaded yet, and returns its result through JSON. It travels as source text, and
 * gets `{ raw, data, errorOf }` and the exports of `@sqlite-raw/wasm`.
 */
export function runFresh(fn, data, { flags = ['--no-addons'], from = ['sqlite-raw', '@sqlite-raw/wasm'] } = {}) {
  const script = `const [core, plugin] = await Promise.all(${JSON.stringify(from)}.map((name) => import(name)));
    const errorOf = (call) => (async () => call())().then(() => 'none', (e) => (e.code ?? e.name) + ': ' + e.message);
    const result = await (${fn})({ raw: core.raw ?? core, ...plugin, errorOf, data: ${JSON.stringify(data)} });
    console.log(JSON.stringify(result ?? null));`;
  const env = { ...process.env, NODE_OPTIONS: '' };
  return JSON.parse(runNode([...flags, '--input-type=module', '-e', script], { env }));
}
