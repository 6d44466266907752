// Checks of arguments. Each returns its value, and throws a TypeError or RangeError that names the argument.
// No message shows a value, which might be a key. None of them runs a caller's code, unless it throws.

/** A 64-bit integer argument: a `bigint`, or a number that is a safe integer. */
export type Int64 = bigint | number;

const typedArray = Object.getPrototypeOf(Uint8Array.prototype) as object;
const getterOf = (key: PropertyKey, of = typedArray) => Object.getOwnPropertyDescriptor(of, key)?.get;

// These getters work on arrays from any `vm` context, and no subclass can change what they say.
const typedArrayName = getterOf(Symbol.toStringTag) as (this: unknown) => string | undefined;
const typedArrayLength = getterOf('length') as (this: Uint8Array) => number;

/** The name of an object's class, if that can be had without calling a getter. */
function classOf(value: object): string | undefined {
  const own = (object: unknown, key: string): unknown => Object.getOwnPropertyDescriptor(object ?? {}, key)?.value;
  try {
    const name = own(own(Object.getPrototypeOf(value), 'constructor'), 'name');
    return typeof name === 'string' && name !== '' && name !== 'Object' ? name : undefined;
  } catch {
    // A revoked proxy.
    return undefined;
  }
}

export function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  const kind = (typeof value === 'object' && (typedArrayName.call(value) ?? classOf(value))) || typeof value;
  return `${/^[aeio]/i.test(kind) ? 'an' : 'a'} ${kind}`;
}

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${name} must be ${expected}, not ${describe(value)}`);
}

export function int(value: unknown, name: string): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if ((value | 0) !== value) throw new RangeError(`${name} must be a 32-bit integer`);
  return value;
}

export function intBetween(value: unknown, least: number, most: number, name: string): number {
  const number = int(value, name);
  if (number < least || number > most) throw new RangeError(`${name} must be from ${least} to ${most}`);
  return number;
}

export function natural(value: unknown, name: string): number {
  return intBetween(value, 0, 0x7fffffff, name);
}

/** The size and count of lookaside slots, which older engines multiply in an int. */
export function lookaside(size: unknown, count: unknown): [size: number, count: number] {
  return [intBetween(size, 0, 65528, 'size'), intBetween(count, 0, 32767, 'count')];
}

export function int64(value: unknown, name: string): Int64 {
  if (typeof value === 'number') {
    if (!Number.isSafeInteger(value)) throw new RangeError(`${name} must be a safe integer or a bigint`);
  } else if (typeof value === 'bigint') {
    if (BigInt.asIntN(64, value) !== value) throw new RangeError(`${name} must fit in a signed 64-bit integer`);
  } else {
    throw wrongType(name, 'a bigint or a number', value);
  }
  return value;
}

export function size64(value: unknown, name: string): Int64 {
  const size = int64(value, name);
  if (size < 0) throw new RangeError(`${name} must not be negative`);
  return size;
}

export function double(value: unknown, name: string): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  return value;
}

export function string(value: unknown, name: string): string {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
  return value;
}

/** Text that C reads up to its first NUL, and so would cut short in silence. */
export function cString(value: unknown, name: string): string {
  const text = string(value, name);
  if (!text.includes('\0')) return text;
  const cause = /\0[^\0]\0[^\0]\0/.test(text) ? '. It looks like UTF-16 that was read as UTF-8' : '';
  throw new RangeError(`${name} must not contain a NUL character${cause}`);
}

export function cStringOrNull(value: unknown, name: string): string | null {
  return value === null || value === undefined ? null : cString(value, name);
}

export function isBytes(value: unknown): value is Uint8Array {
  return typedArrayName.call(value) === 'Uint8Array';
}

export function lengthOf(view: Uint8Array): number {
  return typedArrayLength.call(view);
}

/** The memory of any typed array or DataView, not copied. */
export function bytes(value: unknown, name: string): Uint8Array {
  if (isBytes(value) && lengthOf(value) > 0) return value;
  if (!ArrayBuffer.isView(value)) throw wrongType(name, 'a Uint8Array, another typed array or a DataView', value);
  const kind = typedArrayName.call(value);
  const read = (key: string): unknown => getterOf(key, kind ? typedArray : DataView.prototype)?.call(value);
  try {
    // A typed array that has lost its memory looks empty, until something reads it.
    if (kind) Uint8Array.prototype.at.call(value, 0);
    return new Uint8Array(read('buffer') as ArrayBuffer, read('byteOffset') as number, read('byteLength') as number);
  } catch (error) {
    throw error instanceof RangeError ? error : new TypeError(`${name} is a detached ${kind ?? 'DataView'}`);
  }
}

export function callback<F>(value: F, name: string): NonNullable<F> {
  if (typeof value !== 'function') throw wrongType(name, 'a function', value);
  return value;
}

export function callbackOrNull<F>(value: F, name: string): NonNullable<F> | null {
  return value === null || value === undefined ? null : callback(value, name);
}

export function optionsObject<Options extends object>(value: Options | undefined): Partial<Options> {
  if (value === undefined) return {};
  if (typeof value !== 'object' || value === null) throw wrongType('options', 'an object', value);
  return value;
}
