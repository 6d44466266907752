// Checks of arguments and options. Their messages are better-sqlite3's, since applications match on them.

type Position = 'first' | 'second' | 'last';

export type OptionBag = Readonly<Record<string, unknown>>;
export type Callback = (...args: unknown[]) => unknown;

export function stringArgument(value: unknown, position: Position): string {
  if (typeof value !== 'string') throw new TypeError(`Expected ${position} argument to be a string`);
  return value;
}

export function functionArgument(value: unknown, position: Position): Callback {
  if (typeof value !== 'function') throw new TypeError(`Expected ${position} argument to be a function`);
  return value as Callback;
}

export function optionsArgument(value: unknown, position: Position): OptionBag {
  if (typeof value !== 'object' || value === null) {
    throw new TypeError(`Expected ${position} argument to be an options object`);
  }
  return value as OptionBag;
}

/** The argument of a switch such as `pluck()`, which is on when there is none. */
export function toggleArgument(args: readonly unknown[]): boolean {
  if (args.length === 0) return true;
  if (typeof args[0] !== 'boolean') throw new TypeError('Expected first argument to be a boolean');
  return args[0];
}

export function booleanOption(options: OptionBag, key: string, fallback = false): boolean {
  const value = key in options ? options[key] : fallback;
  if (typeof value !== 'boolean') throw new TypeError(`Expected the "${key}" option to be a boolean`);
  return value;
}

export function functionOption(options: OptionBag, key: string): Callback | undefined {
  const value = options[key] ?? undefined;
  if (value === undefined || typeof value === 'function') return value as Callback | undefined;
  throw new TypeError(`Expected the "${key}" option to be a function`);
}

/** The schema that the `attached` option names. */
export function schemaOption(options: OptionBag): string {
  const schema = 'attached' in options ? options.attached : 'main';
  if (typeof schema !== 'string') throw new TypeError('Expected the "attached" option to be a string');
  if (schema === '') throw new TypeError('The "attached" option cannot be an empty string');
  return schema;
}

/** The number of parameters that a function declares. */
export function arityOf({ length }: Callback): number {
  if (!Number.isInteger(length) || length < 0) throw new TypeError('Expected function.length to be a positive integer');
  return length;
}
