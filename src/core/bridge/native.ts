// The addon, and the views of the memory that it shares with this copy of the package.
import { loadAddon } from '#host';
import { SQLITE_ABORT_ROLLBACK, SQLITE_MISUSE, SQLITE_NOMEM } from '../../generated/constants.js';
import { ProviderError, SqliteError } from '../base/errors.js';
import { FAIL_NOMEM, FAIL_RANGE, FAIL_ROLLED_BACK, FAIL_UNSUPPORTED } from '../../generated/layout.js';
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
  return new ProviderError(
    `The provider "${engine.name}" (SQLite ${engine.version}) does not support ${what}. ` +
      `The provider "${other}" does: install @sqlite-raw/${other} and pass it to init().`,
    'ERR_PROVIDER_UNSUPPORTED',
  );
}

/** The error for what would be undefined behaviour in C. */
export function misuse(message: string, engine?: EngineName): SqliteError {
  return new SqliteError(message, SQLITE_MISUSE, { provider: engine?.name });
}

function fail(kind: number, message: string, slot: number): never {
  const engine = engineNames.get(slot);
  if (kind === FAIL_UNSUPPORTED && engine) throw unsupported(engine, message);
  if (kind === FAIL_RANGE) throw new RangeError(message);
  if (kind === FAIL_ROLLED_BACK) throw new SqliteError(message, SQLITE_ABORT_ROLLBACK);
  throw kind === FAIL_NOMEM ? new SqliteError(message, SQLITE_NOMEM) : misuse(message, engine);
}

const loaded = loadAddon();
const addon = loaded.exports as { createBinding(onFailure: typeof fail, inWorker: boolean): Binding };

export const inWorker: boolean = loaded.inWorker;

// Native code holds `fail` weakly, so the binding keeps it.
export const native: Binding = Object.assign(addon.createBinding(fail, inWorker), { fail });

export const u8: Uint8Array<ArrayBuffer> = new Uint8Array(native.memory);
export const i32: Int32Array = new Int32Array(native.memory);
export const i64: BigInt64Array = new BigInt64Array(native.memory);
export const f64: Float64Array = new Float64Array(native.memory);

/** Bytes from native code, as an array of the caller's realm. */
export function bytesFrom(buffer: ArrayBuffer | null): Uint8Array<ArrayBuffer> | null {
  return buffer && new Uint8Array(buffer);
}
