/**
 * `@sqlite-raw/wasm`: SQLite and the native half of sqlite-raw in WebAssembly.
 * @module
 */
import { check, ProviderError, type Engine, type Provider, type Vfs } from 'sqlite-raw';
import { LEAST_BYTES, MOST_BYTES } from './runtime/heap.js';
import { instantiate, type CreateBinding } from './runtime/instance.js';
import { noStorage } from './stores/none.js';

export { exportDatabase, importDatabase } from './bytes.js';
export { nodeFiles } from './stores/node-files.js';
export { opfs, type OpfsOptions, type OpfsStore } from './stores/opfs.js';

/** The options of {@link wasm}. */
export interface WasmOptions {
  /** Where databases with a name are kept: {@link opfs}, {@link nodeFiles} or any other VFS. By default, nowhere. */
  readonly storage?: Vfs | PromiseLike<Vfs>;
  /** The most bytes of memory that the engine takes, from 8 MiB up. The default and the limit is 2 GiB. */
  readonly maxMemory?: number;
}

/** As src/core/bridge/native.ts has it. */
type UseBackEnd = (version: string, createBinding: CreateBinding) => boolean;

function checked(options: WasmOptions): WasmOptions {
  if (typeof options !== 'object' || options === null || 'then' in options || 'xOpen' in options) {
    throw new TypeError('options must be an object such as { storage: opfs() }');
  }
  const unknown = Object.keys(options).find((name) => name !== 'storage' && name !== 'maxMemory');
  if (unknown) throw new TypeError(`wasm() has no option "${unknown}". It has "storage" and "maxMemory"`);
  const { storage, maxMemory = MOST_BYTES } = options;
  if (storage !== undefined && (typeof storage !== 'object' || storage === null)) {
    throw new TypeError('storage must be a store, such as the result of opfs()');
  }
  if (typeof maxMemory !== 'number') throw new TypeError('maxMemory must be a number of bytes');
  if (!(maxMemory >= LEAST_BYTES)) throw new RangeError(`maxMemory must be at least ${LEAST_BYTES} bytes`);
  return options;
}

function cannotStart(cause: unknown): never {
  throw new ProviderError(
    `The provider "wasm" could not be loaded: ${String(cause)}\nIt needs WebAssembly with exceptions. ` +
      "A Content-Security-Policy must have 'wasm-unsafe-eval' in its script-src.",
    'ERR_PROVIDER_LOAD',
    { cause },
  );
}

/**
 * Makes the provider, for `init`. Each thread needs its own, and can then use no native engine.
 * Rejects with ERR_PROVIDER_LOAD if WebAssembly cannot run here, and with the store's error if that cannot be opened.
 */
export async function wasm(options: WasmOptions = {}): Promise<Provider> {
  const { storage, maxMemory = MOST_BYTES } = checked(options);
  const [createBinding, store] = await Promise.all([instantiate(maxMemory).catch(cannotStart), storage]);
  const plain = { name: 'wasm', library: 'wasm' };
  let unregistered = store;

  /** For src/engine.ts. Says whether it has made a store the default VFS. */
  function connect(useBackEnd: UseBackEnd, load: (provider: Provider) => Engine): boolean {
    const isFirst = useBackEnd(PACKAGE_VERSION, createBinding);
    const vfs = unregistered ?? (isFirst ? noStorage : undefined);
    if (!vfs) return false;
    const engine = load(plain);
    // As when a store has been closed, and is opened again.
    const namesake = typeof vfs.zName === 'string' && engine.sqlite3_vfs_find(vfs.zName);
    if (namesake) check(engine.sqlite3_vfs_unregister(namesake));
    check(engine.sqlite3_vfs_register(vfs, 1));
    // That has initialised it, and sqlite3_config would come too late. SQLite keeps its list of VFSes.
    if (isFirst) engine.sqlite3_shutdown();
    unregistered = undefined;
    return true;
  }
  return Object.freeze({ ...plain, [Symbol.for('sqlite-raw.backEnd')]: connect });
}
