// SQL functions and aggregates written in JavaScript.
import {
  check,
  SQLITE_DETERMINISTIC,
  SQLITE_DIRECTONLY,
  SQLITE_UTF8,
  sqlite3_create_function,
  type Context,
  type Value,
} from 'sqlite-raw';
import { createAggregate, type Fold } from '../../shared/aggregate.js';
import { arityOf, booleanOption, functionOption, type Callback, type OptionBag } from './arguments.js';
import type { DatabaseState } from './state.js';
import { readValue } from '../../shared/values.js';
import { giveResult } from './values.js';

const MOST_ARGUMENTS = 100;

interface Signature {
  readonly argumentCount: number;
  readonly flags: number;
  readonly safeIntegers: boolean;
  readonly giver: string;
}

function readSignature(state: DatabaseState, name: string, options: OptionBag, arity: () => number): Signature {
  const safeIntegers = booleanOption(options, 'safeIntegers', state.safeIntegers);
  let flags = SQLITE_UTF8;
  if (booleanOption(options, 'deterministic')) flags |= SQLITE_DETERMINISTIC;
  if (booleanOption(options, 'directOnly')) flags |= SQLITE_DIRECTONLY;
  const argumentCount = booleanOption(options, 'varargs') ? -1 : arity();
  if (argumentCount > MOST_ARGUMENTS) {
    throw new RangeError(`User-defined functions cannot have more than ${MOST_ARGUMENTS} arguments`);
  }
  return { argumentCount, flags, safeIntegers, giver: `User-defined function ${name}() returned` };
}

function requireName(name: string): void {
  if (name === '') throw new TypeError('User-defined function name cannot be an empty string');
}

/** The common counts are spelled out, which spares an array for each row. */
function callWith(body: Callback, args: readonly Value[], safeIntegers: boolean): unknown {
  if (args.length === 1) return body(readValue(args[0], safeIntegers));
  if (args.length === 2) return body(readValue(args[0], safeIntegers), readValue(args[1], safeIntegers));
  return body(...args.map((arg) => readValue(arg, safeIntegers)));
}

export function defineFunction(state: DatabaseState, name: string, options: OptionBag, body: Callback): void {
  requireName(name);
  const { argumentCount, flags, safeIntegers, giver } = readSignature(state, name, options, () => arityOf(body));
  const call = (ctx: Context, args: Value[]): void => giveResult(ctx, callWith(body, args, safeIntegers), giver);
  state.requireIdle();
  state.work(() => check(sqlite3_create_function(state.db, name, argumentCount, flags, call), state.db));
}

export function defineAggregate(state: DatabaseState, name: string, options: OptionBag): void {
  requireName(name);
  const start = 'start' in options ? options.start : null;
  const step = functionOption(options, 'step');
  if (!step) throw new TypeError('Missing required option "step"');
  const inverse = functionOption(options, 'inverse');
  const result = functionOption(options, 'result');
  // The first parameter is the total.
  const arity = (): number => Math.max(arityOf(step), inverse ? arityOf(inverse) : 0, 1) - 1;
  const { argumentCount, flags, safeIntegers, giver } = readSignature(state, name, options, arity);

  const folding =
    (reduce: Callback): Fold =>
    (total, args) => {
      const next = reduce(total, ...args.map((arg) => readValue(arg, safeIntegers)));
      return next === undefined ? total : next;
    };
  const give = (ctx: Context, total: unknown): void => giveResult(ctx, result ? result(total) : total, giver);
  const aggregate = { start, step: folding(step), inverse: inverse && folding(inverse), give };
  state.requireIdle();
  state.work(() => createAggregate(state.db, name, argumentCount, flags, aggregate));
}
