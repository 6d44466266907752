// What makes a handle opaque: its state is in a private field, and only this package can make one or read it.
import { wrongType } from './arguments.js';

/** Names a handle's class in a way that all installed copies of the package can read. */
const KIND = Symbol.for('sqlite-raw.handle');

/** Only this package can pass it, so nobody else can construct a handle around a state of their own. */
export const PERMIT: unique symbol = Symbol('permit');

export function requirePermit(permit: unknown): void {
  if (permit !== PERMIT) throw new TypeError('A handle cannot be constructed: it comes from a sqlite3_* function');
}

/** Names a handle class, and takes from it the static method that reads its private state. */
export function seal<Reader>(handleClass: { prototype: object; stateOf?: Reader }, name: string): Reader {
  const reader = handleClass.stateOf as Reader;
  delete handleClass.stateOf;
  Object.defineProperty(handleClass.prototype, KIND, { value: name });
  return reader;
}

export function wrongHandle(value: unknown, expected: string): TypeError {
  const kind = typeof value === 'object' && value !== null ? (value as Record<symbol, unknown>)[KIND] : undefined;
  if (typeof kind !== 'string') return wrongType('The handle', `a ${expected}`, value);
  if (kind !== expected) return new TypeError(`The handle must be a ${expected}, not a ${kind}`);
  return new TypeError(
    `This ${expected} was made by another installed copy of sqlite-raw, or is wrapped in a proxy. ` +
      'Make sqlite-raw a peer dependency, or run "npm dedupe", so that there is one copy.',
  );
}
