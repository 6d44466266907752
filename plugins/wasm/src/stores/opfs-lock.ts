// A store has one owner among all of an origin's tabs and workers. The browser frees the lock when that one ends.
import { SQLITE_BUSY, SqliteError } from 'sqlite-raw';
import { Pool } from './opfs-pool.js';

const FOLDER = 'sqlite-raw';
const RETRY_MS = 20;
/** How long the files of an owner that has ended may stay open after its lock is free. */
const LINGER_MS = 2000;

function inUse(name: string, cause?: unknown): SqliteError {
  const message =
    `The store "${name}" is open in another tab or worker, or already in this one. Close it there, or wait for ` +
    'that with opfs({ timeout: Infinity })';
  return new SqliteError(message, SQLITE_BUSY, { cause, provider: 'wasm' });
}

/** Resolves to the function that releases it. */
function lock(name: string, timeout: number): Promise<() => void> {
  const waiting = new AbortController();
  // A timer takes anything longer for no time at all.
  const timer = timeout > 0 && timeout < 2 ** 31 ? setTimeout(() => waiting.abort(), timeout) : undefined;
  const options = timeout === 0 ? { ifAvailable: true } : { signal: waiting.signal };
  return new Promise<() => void>((resolve, reject) => {
    navigator.locks
      .request(`${FOLDER}/${name}`, options, (held) => (held ? new Promise<void>(resolve) : reject(inUse(name))))
      .catch((error) => reject(waiting.signal.aborted ? inUse(name) : error));
  }).finally(() => clearTimeout(timer));
}

async function openPool(name: string): Promise<Pool> {
  const stores = await (await navigator.storage.getDirectory()).getDirectoryHandle(FOLDER, { create: true });
  const folder = await stores.getDirectoryHandle(name, { create: true });
  for (let waited = 0; ; waited += RETRY_MS) {
    try {
      return await Pool.open(folder);
    } catch (error) {
      if ((error as Error).name !== 'NoModificationAllowedError') throw error;
      if (waited >= LINGER_MS) throw inUse(name, error);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

export async function takeStore(name: string, timeout: number): Promise<{ pool: Pool; release: () => void }> {
  const release = await lock(name, timeout);
  try {
    return { pool: await openPool(name), release };
  } catch (error) {
    release();
    throw error;
  }
}
