// One call of a method, and where its outcome goes.
import type { EventEmitter } from 'node:events';

// An import would become a `require`, which a bundle that is an ES module lacks.
const { AsyncResource } = process.getBuiltinModule('node:async_hooks');

export type Callback = (this: unknown, ...args: unknown[]) => void;

let callsMade = 0;

/** The `serial` of the newest call. */
export function lastSerial(): number {
  return callsMade;
}

export class Call extends AsyncResource {
  readonly serial = ++callsMade;

  /** `type` is its name for async_hooks. `receiver` is the `this` of its callback, and emits its error. */
  constructor(
    type: string,
    public receiver: EventEmitter,
    readonly callback: Callback | undefined,
  ) {
    super(type);
  }

  /** Calls a function of the application's, if there is one, in the async context of the call. */
  invoke(callback: Callback | undefined, ...args: unknown[]): void {
    if (callback) this.runInAsyncScope(callback, this.receiver, ...args);
  }

  reply(...args: unknown[]): void {
    this.invoke(this.callback, ...args);
  }

  /** Without a callback the error is an event, which throws unless something listens. */
  fail(error: Error): void {
    if (this.callback) this.reply(error);
    else this.emit('error', error);
  }

  settle(error: Error | null): void {
    if (error) this.fail(error);
    else this.reply(null);
  }

  emit(event: string, ...args: unknown[]): void {
    this.runInAsyncScope(() => this.receiver.emit(event, ...args));
  }
}

/** Fails calls that will never run. Those without a callback share one event, and only if no other was told. */
export function failAll(calls: readonly Call[], error: Error): void {
  const listening = calls.filter((call) => call.callback);
  for (const call of listening.length > 0 ? listening : calls.slice(0, 1)) call.fail(error);
}

export function optionalCallback(value: unknown, position: number): Callback | undefined {
  if (value === undefined || typeof value === 'function') return value as Callback | undefined;
  throw new TypeError(`Argument ${position} must be a function`);
}

/** Takes the last of some arguments off them, if it is a function. */
export function popCallback(args: unknown[]): Callback | undefined {
  return typeof args.at(-1) === 'function' ? (args.pop() as Callback) : undefined;
}

export function expect(holds: boolean, message: string): asserts holds {
  if (!holds) throw new TypeError(message);
}
