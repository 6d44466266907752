// The package's one async variable, where the platform has none. Its value is found in one of three ways:
//
// 1. The running code was called, directly or not, by `run` or `runInAsyncScope`.
// 2. The stack trace names a function that `run` has made to await its body. V8 lists those that are waiting.
// 3. The running code is a promise reaction that follows 1 in the same turn. Each job ends in a turn of its own, so this
//    is nearly always the code that awaited it. It may also be another task, which that code has woken.
import type { AsyncVariable } from '../host.js';

interface Context {
  readonly value: object | undefined;
  readonly isGuess: boolean;
}

const UNKNOWN: Context = { value: undefined, isGuess: true };

/** Nothing tells when a turn's last reaction has run. So 3 holds for a chain of this many, and never into another turn. */
const REACTIONS = 100;

let entered: Context | undefined;
let recent: object | undefined;
let reactionsLeft = 0;

/** The values whose bodies have not settled, by the name of the function that awaits each. */
const running = new Map<string, object>();
/** Another copy of the package has other names. */
const PREFIX = `sqliteRaw${Math.random().toString(36).slice(2)}_`;
const MARK = new RegExp(`${PREFIX}\\d+`);
let lastMark = 0;
/** How a trace ends in a branch of a `Promise.all` that has rejected, or that nothing awaits. */
const LOOSE_END = /Promise\.all \(index \d+\)$/;

let tracesAwaits = false;

function findInStack(pattern: RegExp): string | undefined {
  const errors = Error as { stackTraceLimit?: number };
  const { stackTraceLimit } = errors;
  Reflect.set(errors, 'stackTraceLimit', Infinity);
  try {
    return pattern.exec(String(new Error().stack))?.[0];
  } finally {
    Reflect.set(errors, 'stackTraceLimit', stackTraceLimit);
  }
}

function awaitAs<T>(mark: string, work: Promise<T>): Promise<T> {
  const named = {
    async [mark]() {
      try {
        return await work;
      } finally {
        running.delete(mark);
      }
    },
  };
  return named[mark]();
}

async function probe(): Promise<void> {
  await undefined;
  tracesAwaits = findInStack(MARK) !== undefined;
}

function current(): Context {
  if (entered) return entered;
  const traced = tracesAwaits && running.size > 0 && running.get(findInStack(MARK) ?? '');
  if (traced) return { value: traced, isGuess: false };
  return recent ? { value: recent, isGuess: tracesAwaits } : UNKNOWN;
}

function countDown(): void {
  if (--reactionsLeft > 0) void Promise.resolve().then(countDown);
  else recent = undefined;
}

function enter<Result>(context: Context, follows: object | undefined, body: () => Result): Result {
  recent = follows;
  if (follows) {
    if (reactionsLeft === 0) void Promise.resolve().then(countDown);
    reactionsLeft = REACTIONS;
  }
  const outer = entered;
  entered = context;
  try {
    return body();
  } finally {
    entered = outer;
  }
}

export function captureAsyncContext(): { runInAsyncScope<T>(run: () => T): T } {
  const context = current();
  // Or a task that was once taken for a part of the body would pass that on for ever.
  const follows = context.value && [...running.values()].includes(context.value) ? context.value : undefined;
  return { runInAsyncScope: (run) => enter(context, follows, run) };
}

export function newAsyncVariable<T extends object>(): AsyncVariable<T> {
  void awaitAs(`${PREFIX}0`, probe());
  return {
    get: () => current().value as T | undefined,
    run<Result>(value: T, body: () => Result): Result {
      const mark = `${PREFIX}${++lastMark}`;
      running.set(mark, value);
      let result;
      try {
        result = enter({ value, isGuess: false }, value, body);
      } finally {
        if (!(result instanceof Promise)) running.delete(mark);
      }
      return result instanceof Promise ? (awaitAs(mark, result) as Result) : result;
    },
    doubt: () => (!current().isGuess ? undefined : tracesAwaits ? 'untraced' : 'untraceable'),
    isLoose: () => findInStack(LOOSE_END) !== undefined,
  };
}
