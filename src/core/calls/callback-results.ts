// Checks of what a user's callback returns.
import { describe, int } from '../base/arguments.js';
import { isErrorCode } from '../state/result.js';

/** Checks the result of a callback whose result does not count. */
export function noPromise(returned: unknown, name: string): void {
  if (returned === undefined || typeof (returned as Partial<PromiseLike<unknown>> | null)?.then !== 'function') return;
  // The rest of an async function will probably fail, and this error has already said why.
  (returned as PromiseLike<unknown>).then(undefined, () => {});
  throw new TypeError(`${name} returned a promise, but SQLite cannot wait: callbacks must be synchronous`);
}

export function wrongResult(returned: unknown, name: string, expected: string): TypeError {
  noPromise(returned, name);
  return new TypeError(`${name} must return ${expected}, not ${describe(returned)}`);
}

export function intResult(returned: unknown, name: string): number {
  if (typeof returned !== 'number') throw wrongResult(returned, name, 'a number');
  return int(returned, `The result of ${name}`);
}

/** A callback's answer to a question: as in C, zero is no. */
export type Truth = number | boolean;

export function truthResult(returned: unknown, name: string): number {
  return typeof returned === 'boolean' ? Number(returned) : Number(intResult(returned, name) !== 0);
}

/** The answer of a callback that may stop something. No answer lets it go on. */
export function stopResult(returned: unknown, name: string): number {
  return returned === undefined ? 0 : truthResult(returned, name);
}

/** A result code, where none means SQLITE_OK. */
export function codeResult(returned: unknown, name: string): number {
  const code = returned === undefined ? 0 : intResult(returned, name);
  if (code !== 0 && !isErrorCode(code)) throw new RangeError(`${name} must return SQLITE_OK or an error code`);
  return code;
}
