// Adds to the stack of an error the call that led to it, and where that was made.
import { withoutKey } from '../../shared/key.js';
import type { Callback } from './call.js';
import { Database } from './database.js';
import { Statement } from './statement.js';

const { inspect } = process.getBuiltinModule('node:util');

type Method = (this: object, ...args: unknown[]) => unknown;

const tracing = new WeakSet<Method>();
const traced = new WeakSet<object>();

/** The arguments as they may be shown: neither a key in the SQL, nor values that may be one. */
function describe(receiver: object, args: readonly unknown[]): string {
  const sql = receiver instanceof Statement ? receiver.sql : args[0];
  const shown = typeof sql === 'string' ? withoutKey(sql) : sql;
  if (Object.is(shown, sql)) return args.map((argument) => inspect(argument, { depth: 0 })).join(', ');
  return receiver instanceof Statement ? '/* key hidden */' : inspect(shown);
}

function trace(prototype: object, owner: string, names: readonly string[]): void {
  const methods = prototype as Record<string, Method>;
  for (const name of names) {
    const method = methods[name];
    if (tracing.has(method)) continue;
    methods[name] = function withTrace(...args) {
      const callback = args.at(-1) as Callback;
      if (typeof callback !== 'function') return method.apply(this, args);
      const origin: { stack?: string } = {};
      Error.captureStackTrace(origin, withTrace);
      const explain = (error: Error) => {
        const frames = origin.stack?.split('\n').slice(1) ?? [];
        error.stack = [error.stack, `--> in ${owner}#${name}(${describe(this, args)})`, ...frames].join('\n');
        traced.add(error);
      };
      return method.call(this, ...args.slice(0, -1), function (this: unknown, ...outcome: unknown[]) {
        const [error] = outcome as [Error | null];
        if (error?.stack && !traced.has(error)) explain(error);
        return callback.apply(this, outcome);
      });
    };
    tracing.add(methods[name]);
  }
}

export function traceCalls(): void {
  trace(Database.prototype, 'Database', ['prepare', 'run', 'get', 'all', 'each', 'map', 'exec', 'close']);
  trace(Statement.prototype, 'Statement', ['bind', 'run', 'get', 'all', 'each', 'map', 'reset', 'finalize']);
}
