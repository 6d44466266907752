// Where results go: kept, so that no compiler can drop the work, and hashed while they are being checked.

/** @import { Digest } from '../types.js' */

const FNV_BASIS = 0x811c9dc5;
const FNV_PRIME = 0x01000193;
const double = new Float64Array(1);
const doubleBytes = new Uint8Array(double.buffer);

/** FNV-1a of a one-letter tag and the bytes. @param {number} hash @param {string} tag @param {Uint8Array} [bytes] */
function mix(hash, tag, bytes) {
  hash = Math.imul(hash ^ tag.charCodeAt(0), FNV_PRIME);
  if (bytes) for (let i = 0; i < bytes.length; i++) hash = Math.imul(hash ^ bytes[i], FNV_PRIME);
  return hash >>> 0;
}

/** Hashes cells as loop.c does, and apart from them the arrays and keys. @param {Required<Digest>} into @param {unknown} value */
function add(into, value) {
  if (value === null) into.values = mix(into.values, 'n');
  else if (typeof value === 'string') into.values = mix(into.values, 't', Buffer.from(value));
  else if (typeof value === 'bigint') into.values = mix(into.values, 'l', Buffer.from(String(value)));
  else if (value instanceof Uint8Array) into.values = mix(into.values, 'b', value);
  else if (typeof value === 'number') {
    double[0] = value;
    into.values = mix(into.values, 'd', doubleBytes);
  } else if (typeof value === 'object') {
    into.shape = Array.isArray(value)
      ? mix(into.shape, '[')
      : mix(into.shape, '{', Buffer.from(`${Object.keys(value)}`));
    for (const item of Object.values(value)) add(into, item);
  } else throw new TypeError(`An operation gave ${typeof value} in place of a result`);
}

/** @type {{ last: unknown, digest: Required<Digest> | undefined }} */
const state = { last: null, digest: undefined };

/** @param {unknown} result */
export function consume(result) {
  state.last = result;
  if (state.digest !== undefined) add(state.digest, result);
}

/** Returns the last result and lets go of it. */
export function takeLast() {
  const { last } = state;
  state.last = null;
  return last;
}

/** Hashes all that `action` consumes. @param {() => unknown} action @returns {Promise<Digest>} */
export async function digestOf(action) {
  const digest = (state.digest = { values: FNV_BASIS, shape: FNV_BASIS });
  try {
    await action();
    return digest;
  } finally {
    state.digest = undefined;
  }
}
