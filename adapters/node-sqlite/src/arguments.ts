// Checks of arguments and options, in Node's words. Each option is read once, since it may be a getter.
import { coded, outOfRange, wrongType } from './errors.js';

// An import would become a `require`, which a bundle that is an ES module lacks.
const { isUtf8 } = process.getBuiltinModule('node:buffer');
const { isUint8Array } = process.getBuiltinModule('node:util').types;

export type Options = Readonly<Record<PropertyKey, unknown>>;
export type Callback = (...args: unknown[]) => unknown;

export function isObject(value: unknown): value is Options {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

export function isInt32(value: unknown): value is number {
  return typeof value === 'number' && Object.is(value | 0, value);
}

export const mustBe = (name: string, kind: string): Error => wrongType(`The "${name}" argument must be ${kind}.`);

/** Returns its value if that is of one kind, and otherwise throws. */
type Check<T> = (value: unknown, name: string) => T;

function checkFor<T>(kind: string, test: (value: unknown) => boolean): Check<T> {
  return (value, name) => {
    if (!test(value)) throw mustBe(name, kind);
    return value as T;
  };
}

export const boolean = checkFor<boolean>('a boolean', (value) => typeof value === 'boolean');
export const string = checkFor<string>('a string', (value) => typeof value === 'string');
export const callback = checkFor<Callback>('a function', (value) => typeof value === 'function');
export const integer = checkFor<number>('an integer', isInt32);
export const object = checkFor<Options>('an object', isObject);
export const bytes = checkFor<Uint8Array>('a Uint8Array', isUint8Array);

export function option<T>(options: Options, name: string, check: Check<T>): T | undefined {
  const value = options[name];
  return value === undefined ? undefined : check(value, `options.${name}`);
}

/** The options among a call's last arguments. To leave them out is allowed, but to pass `undefined` is not. */
export function trailingOptions(rest: readonly unknown[]): Options {
  return rest.length > 0 ? object(rest[0], 'options') : {};
}

export function positive(value: number, name: string): number {
  if (!isInt32(value) || value <= 0) throw outOfRange(`The "${name}" argument must be a positive integer.`);
  return value;
}

/** The core takes names as text, so bytes that are no UTF-8 go as the escapes of a URI. */
function nameOf(path: Uint8Array): string {
  const buffer = Buffer.from(path);
  if (isUtf8(buffer)) return buffer.toString();
  const name = buffer.toString('latin1');
  const escape = (byte: string): string => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return name.startsWith('file:') ? name.replace(/[\x80-\xff]/g, escape) : `file:${name.replace(/\W/g, escape)}`;
}

/** A file's name, or its URI. Any object with an `href` counts as a URL. */
export function location(path: unknown): string {
  const href = isObject(path) && !isUint8Array(path) ? path.href : undefined;
  const text = isUint8Array(path) && !path.includes(0) ? nameOf(path) : (href ?? path);
  if (typeof text !== 'string' || text.includes('\0')) {
    throw mustBe('path', 'a string, Uint8Array, or URL without null bytes');
  }
  if (href === undefined) return text;
  // The error of `new URL` would carry the text, and so any key in it.
  if (!URL.canParse(text)) throw coded(new TypeError('Invalid URL'), 'ERR_INVALID_URL');
  if (new URL(text).protocol === 'file:') return text;
  throw coded(new TypeError('The URL must be of scheme file:'), 'ERR_INVALID_URL_SCHEME');
}
