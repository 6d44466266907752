// SQLite's run-time limits, by Node's names.
import { sqlite3_limit } from 'sqlite-raw';
import { integer, isInt32, type Options } from './arguments.js';
import { outOfRange, wrongType } from './errors.js';
import type { DatabaseState } from './state.js';
import type { DatabaseLimits } from './types.js';

/** The index of each is its SQLITE_LIMIT_* constant. */
const NAMES: readonly (keyof DatabaseLimits)[] = [
  'length',
  'sqlLength',
  'column',
  'exprDepth',
  'compoundSelect',
  'vdbeOp',
  'functionArg',
  'attach',
  'likePatternLength',
  'variableNumber',
  'triggerDepth',
];

/** SQLite lowers this to the most that the engine allows. */
const HIGHEST = 2 ** 31 - 1;

/** The limits that the option sets, by their constants. */
export function readLimits(given: Options): (number | undefined)[] {
  return NAMES.map((name) => {
    const value = given[name];
    if (value === undefined) return undefined;
    const limit = integer(value, `options.limits.${name}`);
    if (limit < 0) throw outOfRange(`The "options.limits.${name}" argument must be non-negative.`);
    return limit;
  });
}

export function liveLimits(state: DatabaseState): DatabaseLimits {
  const limits = {} as DatabaseLimits;
  NAMES.forEach((name, id) =>
    Object.defineProperty(limits, name, {
      enumerable: true,
      get: () => sqlite3_limit(state.db, id, -1),
      set(value: unknown) {
        state.requireUsable();
        const limit = value === Infinity ? HIGHEST : value;
        if (!isInt32(limit)) throw wrongType('Limit value must be a non-negative integer or Infinity.');
        if (limit < 0) throw outOfRange('Limit value must be non-negative.');
        state.work((db) => sqlite3_limit(db, id, limit));
        state.settings.limits[id] = limit;
      },
    }),
  );
  return Object.defineProperty(limits, Symbol.for('nodejs.util.inspect.custom'), { value: () => ({ ...limits }) });
}
