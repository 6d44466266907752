// SQL functions, aggregates and the authorizer, written in JavaScript.
import {
  check,
  SQLITE_DENY,
  SQLITE_DETERMINISTIC,
  SQLITE_DIRECTONLY,
  SQLITE_IGNORE,
  SQLITE_OK,
  SQLITE_UTF8,
  sqlite3_create_function,
  type Authorizer,
  type Context,
  type Value,
} from 'sqlite-raw';
import { createAggregate, type Fold } from '../../shared/aggregate.js';
import { boolean, callback, isInt32, mustBe, option, type Callback, type Options } from './arguments.js';
import { wrongType } from './errors.js';
import type { DatabaseState } from './state.js';
import { giveResult, readArgument } from './values.js';

const ANY_COUNT = -1;

function lengthOf(body: Callback, name: string): number {
  const { length } = body;
  if (!isInt32(length)) throw wrongType(`The "${name}.length" property must be an integer.`);
  return length;
}

export function defineFunction(state: DatabaseState, name: string, options: Options, given: unknown): void {
  const bigInts = option(options, 'useBigIntArguments', boolean) ?? false;
  const varargs = option(options, 'varargs', boolean);
  let flags = SQLITE_UTF8;
  if (option(options, 'deterministic', boolean)) flags |= SQLITE_DETERMINISTIC;
  if (option(options, 'directOnly', boolean)) flags |= SQLITE_DIRECTONLY;
  const body = callback(given, 'function');
  const count = varargs ? ANY_COUNT : lengthOf(body, 'function');
  const read = (arg: Value): unknown => readArgument(arg, bigInts);
  // The commonest count is spelled out, which spares an array for each row.
  const call = (ctx: Context, args: Value[]): void =>
    giveResult(ctx, args.length === 1 ? body(read(args[0])) : body(...args.map(read)));
  state.work((db) => check(sqlite3_create_function(db, name, count, flags, call), db));
}

export function defineAggregate(state: DatabaseState, name: string, options: Options): void {
  const { start } = options;
  if (start === undefined) throw mustBe('options.start', 'a function or a primitive value');
  const step = callback(options.step, 'options.step');
  const { result } = options;
  const bigInts = option(options, 'useBigIntArguments', boolean) ?? false;
  const varargs = option(options, 'varargs', boolean);
  const flags = SQLITE_UTF8 | (option(options, 'directOnly', boolean) ? SQLITE_DIRECTONLY : 0);
  const inverse = option(options, 'inverse', callback);
  // The first parameter is the total.
  const count = varargs
    ? ANY_COUNT
    : Math.max(lengthOf(step, 'options.step'), inverse ? lengthOf(inverse, 'options.inverse') : 0, 1) - 1;
  const folding =
    (reduce: Callback): Fold =>
    (total, args) =>
      reduce(total, ...args.map((arg) => readArgument(arg, bigInts)));
  const give = (ctx: Context, total: unknown): void =>
    giveResult(ctx, typeof result === 'function' ? result(total) : total);
  const aggregate = { start, step: folding(step), inverse: inverse && folding(inverse), give };
  state.work((db) => createAggregate(db, name, count, flags, aggregate));
}

export function authorizerFor(state: DatabaseState, decide: Callback): Authorizer {
  return (...action) => {
    state.isAuthorizing = true;
    try {
      const verdict = decide(...action);
      if (!isInt32(verdict)) throw new TypeError('Authorizer callback must return an integer authorization code');
      if (verdict === SQLITE_OK || verdict === SQLITE_DENY || verdict === SQLITE_IGNORE) return verdict;
      throw new RangeError('Authorizer callback returned a invalid authorization code');
    } finally {
      state.isAuthorizing = false;
    }
  };
}
