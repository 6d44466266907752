// What the browser tests and the benchmark share: the system's Chromium, and a server on loopback.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { BuildError } from './build/process.mjs';

/** @type {Record<string, string>} */
const TYPES = { '': 'text/html', '.css': 'text/css', '.wasm': 'application/wasm' };

function findChromium() {
  const onPath = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'));
  const found = process.env.SQLITE_RAW_CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (found) return found;
  throw new BuildError('This needs Chromium: apt-get install chromium, or set SQLITE_RAW_CHROMIUM to its path.');
}

/**
 * Starts a browser that can reach no other machine.
 * @param {string} profile The folder for its data.
 * @param {string[]} [args]
 */
export function launch(profile, args = []) {
  const offline = ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
  return chromium.launchPersistentContext(profile, { executablePath: findChromium(), args: [...offline, ...args] });
}

/**
 * @param {(path: string) => string | Uint8Array | undefined} contentOf
 * @param {Record<string, string>} [headers]
 */
export async function serve(contentOf, headers) {
  const server = createServer(({ url = '' }, response) => {
    const { pathname } = new URL(url, 'http://127.0.0.1');
    const content = contentOf(pathname);
    const type = TYPES[extname(pathname)] ?? 'text/javascript';
    response.writeHead(content === undefined ? 404 : 200, { ...headers, 'content-type': type }).end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  return { origin: `http://127.0.0.1:${port}`, close: () => server.close().closeAllConnections() };
}
