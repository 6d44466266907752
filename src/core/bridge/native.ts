// The addon, and the views of the memory that it shares with this copy of the package.
import { loadAddon, warn } from '#host';
import { SQLITE_MISUSE } from '../../generated/constants.js';
import { ProviderError, SqliteError } from '../base/errors.js';
import { FAIL_RANGE, FAIL_TO_START, FAIL_UNSUPPORTED, FAIL_WARNING, TOTAL_BYTES } from '../../generated/layout.js';
import type { Binding } from './binding.js';

/** What errors need to know of an engine. */
export interface EngineName {
  readonly name: string;
  readonly version: string;
}

/** The loaded engines, by slot. */
export const engineNames = new Map<number, EngineName>();

/** The error for a function or feature that an engine lacks. */
export function unsupported(engine: EngineName, what: string, needsCodec = false): ProviderError {
  const other = needsCodec ? 'sqlcipher' : 'bundled';
  const where = backEnd === 'wasm' ? ', on Node' : '';
  return new ProviderError(
    `The provider "${engine.name}" (SQLite ${engine.version}) does not support ${what}. ` +
      `The provider "${other}" does${where}: install @sqlite-raw/${other} and pass it to init().`,
    'ERR_PROVIDER_UNSUPPORTED',
  );
}

/** The error for what would be undefined behaviour in C. */
export function misuse(message: string, engine?: EngineName): SqliteError {
  return new SqliteError(message, SQLITE_MISUSE, { provider: engine?.name });
}

const warned = new Set<string>();

export function warnOnce(message: string): void {
  if (!warned.has(message)) warn(message);
  warned.add(message);
}

function fail(kind: number, message: string, slot: number): void {
  const engine = engineNames.get(slot);
  if (kind === FAIL_WARNING) return warnOnce(message);
  if (kind === FAIL_UNSUPPORTED && engine) throw unsupported(engine, message);
  if (kind === FAIL_RANGE) throw new RangeError(message);
  if (kind !== FAIL_TO_START) throw new SqliteError(message, kind, { provider: engine?.name });
  throw new ProviderError(
    `The provider "${engine?.name}" could not be initialised (${message}), and this process cannot use it. The usual ` +
      'cause is an OpenSSL configuration, such as OPENSSL_CONF or FIPS mode, that leaves its codec no algorithms.',
    'ERR_PROVIDER_LOAD',
  );
}

const loaded = loadAddon();
const addon = loaded.exports as { createBinding(onFailure: typeof fail, inWorker: boolean): Binding } | undefined;

/** All that can be called before an engine is loaded. */
function withoutAddon(): Binding {
  const binding: Partial<Binding> = { memory: new ArrayBuffer(TOTAL_BYTES), choose: () => null, liveHandles: () => 0 };
  return binding as Binding;
}

export const inWorker: boolean = loaded.inWorker;

// Native code holds `fail` weakly, so the binding keeps it.
export const native: Binding = Object.assign(addon?.createBinding(fail, inWorker) ?? withoutAddon(), { fail });

const hotOf = ({ step, fetch, execute, reset }: Binding) => ({ step, fetch, execute, reset });

/** The calls of the fast path. V8 takes the fields of a small object for constants, and `native` is a hash table. */
export const hot: Pick<Binding, 'step' | 'fetch' | 'execute' | 'reset'> = hotOf(native);

/** What is behind {@link native}. */
export let backEnd: 'addon' | 'wasm' | undefined = addon && 'addon';

/** The bundler fills it in. */
declare const PACKAGE_VERSION: string;

/** Puts the functions of native/ in WebAssembly in place of the addon's. Returns false if that has been done before. */
export function useBackEnd(
  version: string,
  createBinding: (memory: ArrayBuffer, onFailure: typeof fail) => Binding,
): boolean {
  if (backEnd === 'wasm') return false;
  if (version !== PACKAGE_VERSION) {
    const message = `@sqlite-raw/wasm ${version} holds half of sqlite-raw ${version}, and this is ${PACKAGE_VERSION}`;
    throw new ProviderError(`${message}. Install the same version of both.`, 'ERR_PROVIDER_LOAD');
  }
  const [engine] = engineNames.values();
  if (engine) {
    throw new ProviderError(
      `The provider "wasm" cannot be loaded beside "${engine.name}", which this thread has loaded. ` +
        'Call init(await wasm()) before any other use, or give it a worker of its own.',
      'ERR_PROVIDER_IN_USE',
    );
  }
  Object.assign(native, createBinding(native.memory, fail));
  Object.assign(hot, hotOf(native));
  backEnd = 'wasm';
  return true;
}

export const u8: Uint8Array<ArrayBuffer> = new Uint8Array(native.memory);
export const i32: Int32Array = new Int32Array(native.memory);
export const i64: BigInt64Array = new BigInt64Array(native.memory);
export const f64: Float64Array = new Float64Array(native.memory);

/** Bytes from native code, as an instance of the caller's own `Uint8Array`, also in a `vm` context. */
export function bytesFrom(buffer: ArrayBuffer | null): Uint8Array<ArrayBuffer> | null {
  return buffer && new Uint8Array(buffer);
}
