// Queries a database on a web server without downloading it: each block that SQLite needs is one range request.
//
//   using vfs = httpVfs('http', sqlite3_vfs_find());
//   check(sqlite3_vfs_register(vfs, 0));
//   const { db } = check(sqlite3_open_v2('https://example.com/atlas.db', SQLITE_OPEN_READONLY, 'http'));
//
// A VFS is synchronous and `fetch` is not, so a worker fetches while this thread waits for it.
import { isMainThread, MessageChannel, receiveMessageOnPort, Worker, workerData } from 'node:worker_threads';
import { SQLITE_IOCAP_IMMUTABLE, SQLITE_IOERR_SHORT_READ, SQLITE_OK, SQLITE_OPEN_MAIN_DB } from 'sqlite-raw';

const BLOCK_BYTES = 65536;
const CACHED_BLOCKS = 256;
const TIMEOUT_MS = 30_000;

/** @typedef {{ url: string, start: number }} Request */
/** @typedef {{ bytes: Uint8Array, size: number, version: string | null }} Block */

/**
 * @param {Request} request
 * @returns {Promise<Block>}
 */
async function fetchBlock({ url, start }) {
  const headers = { range: `bytes=${start}-${start + BLOCK_BYTES - 1}` };
  const response = await fetch(url, { headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
  const [, first, size] = /^bytes (\d+)-\d+\/(\d+)$/.exec(response.headers.get('content-range') ?? '') ?? [];
  if (response.status !== 206 || Number(first) !== start) {
    await response.body?.cancel();
    throw new Error(response.ok ? 'the server does not serve ranges' : `status ${response.status}`);
  }
  const bytes = new Uint8Array(await response.arrayBuffer());
  if (bytes.length !== Math.min(BLOCK_BYTES, Number(size) - start)) throw new Error('the range is cut short');
  return { bytes, size: Number(size), version: response.headers.get('etag') ?? response.headers.get('last-modified') };
}

if (!isMainThread && workerData?.fetchesBlocks) {
  const { port, answered } = workerData;
  port.on('message', async (/** @type {Request} */ request) => {
    port.postMessage(await fetchBlock(request).catch((error) => String(error.cause?.message ?? error.message)));
    Atomics.store(answered, 0, 1);
    Atomics.notify(answered, 0);
  });
}

function startFetcher() {
  const { port1, port2: port } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const options = { workerData: { fetchesBlocks: true, port, answered }, transferList: [port], execArgv: [] };
  const worker = new Worker(new URL(import.meta.url), options);
  worker.unref();
  let hasHung = false;
  return {
    stop: () => void worker.terminate(),
    /**
     * @param {Request} request
     * @returns {Block}
     */
    fetch(request) {
      Atomics.store(answered, 0, 0);
      port1.postMessage(request);
      // For good, since a late answer would be taken for that to the next request.
      hasHung ||= Atomics.wait(answered, 0, 0, 2 * TIMEOUT_MS) === 'timed-out';
      const answer = hasHung ? 'the worker does not answer' : receiveMessageOnPort(port1)?.message;
      if (typeof answer === 'string') throw new Error(`Cannot read the remote database: ${answer}`);
      return answer;
    },
  };
}

/**
 * @param {string} url
 * @param {(request: Request) => Block} fetch
 * @returns {import('sqlite-raw').VfsFile}
 */
function remoteFile(url, fetch) {
  const { bytes: head, size, version } = fetch({ url, start: 0 });
  /** The least recently used comes first. */
  const blocks = new Map([[0, head]]);

  /** @param {number} start */
  function blockAt(start) {
    let bytes = blocks.get(start);
    if (!bytes) {
      const block = fetch({ url, start });
      if (block.version !== version || block.size !== size) throw new Error('The remote database has changed');
      bytes = block.bytes;
    }
    blocks.delete(start);
    blocks.set(start, bytes);
    if (blocks.size > CACHED_BLOCKS) blocks.delete(Number(blocks.keys().next().value));
    return bytes;
  }

  return {
    xRead(into, offset) {
      for (let done = 0; done < into.length;) {
        const at = Number(offset) + done;
        if (at >= size) return SQLITE_IOERR_SHORT_READ;
        const within = at % BLOCK_BYTES;
        const part = blockAt(at - within).subarray(within, within + into.length - done);
        into.set(part, done);
        done += part.length;
      }
      return SQLITE_OK;
    },
    xFileSize: () => ({ rc: SQLITE_OK, size }),
    // SQLite then takes no locks, and looks for no journal or log.
    xDeviceCharacteristics: () => SQLITE_IOCAP_IMMUTABLE,
  };
}

/**
 * A VFS whose file names are URLs. Disposing of it ends its worker.
 * @param {string} zName
 * @param {import('sqlite-raw').FoundVfs} local Holds the temporary files, as of a large sort.
 * @returns {import('sqlite-raw').Vfs & Disposable}
 */
export function httpVfs(zName, local) {
  const fetcher = startFetcher();
  return {
    zName,
    xOpen(name, flags) {
      if (name === null || !(flags & SQLITE_OPEN_MAIN_DB)) return local.xOpen(null, flags);
      return { rc: SQLITE_OK, file: remoteFile(name, fetcher.fetch) };
    },
    [Symbol.dispose]: fetcher.stop,
  };
}
