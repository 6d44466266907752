// The two ways across the border: from JavaScript into the module, and from there back into a callback.
//
// No exception may cross the module's frames, since SQLite would be left in the middle of its work. If one does all the
// same, as when the stack overflows in there, none of the module's code ever runs again.
import { ProviderError } from 'sqlite-raw';
import type { Handles } from './handles.js';
import type { Mirror } from './mirror.js';

/** A function of the module that takes up to three numbers. */
export type Entry = (a: number, b: number, c: number) => number;

/** From this depth on, a callback may be in a recursion without end. */
const DEEP = 4;

/** As arguments, these take the stack that SQLite needs to go on, or to back out. */
let headroom: undefined[] | undefined;

function requireHeadroom(): void {
  Reflect.apply(() => {}, null, (headroom ??= new Array<undefined>(16384)));
}

export class Calls {
  /** Unset until native code has made the shared memory. */
  mirror: Mirror | undefined = undefined;
  /** The handles of the newest call's arguments. Each function asks for them before it does anything else. */
  firstArgument = 0;
  argumentCount = 0;
  /** Node-API's pending exception, in a box since it may be any value. */
  pending: { error: unknown } | undefined = undefined;
  /** What ended the module. */
  fatal: { cause: unknown } | undefined = undefined;
  /** The `done` of each async call in flight, which must hear of that. */
  readonly waiting = new Set<(error: unknown, failed: true) => void>();
  private depth = 0;

  constructor(private readonly handles: Handles) {}

  /** Runs a function of the module, whose arguments are the handles from `first` on, and gives its value. */
  enter(first: number, entry: Entry, a: number, b: number, c: number): unknown {
    const { handles } = this;
    if (this.fatal) throw this.ended();
    this.firstArgument = first;
    this.argumentCount = handles.top - first;
    this.mirror?.copyIn();
    let result;
    try {
      result = handles.values[entry(a, b, c) | 0];
      this.mirror?.copyOut();
      handles.dropFrom(first);
    } catch (cause) {
      // First, and without a call: there may be no stack for one.
      this.fatal ??= { cause };
      throw this.ended();
    }
    const { pending } = this;
    if (!pending) return result;
    this.pending = undefined;
    throw pending.error;
  }

  /** Calls back, and gives the result's handle, or 0 if an exception is now pending. */
  leave(callback: () => unknown, receiver: unknown, args: unknown[]): number {
    let handle = 0;
    this.mirror?.copyOut();
    const { top } = this.handles;
    this.depth++;
    try {
      if (this.depth >= DEEP) requireHeadroom();
      handle = this.handles.add(Reflect.apply(callback, receiver, args));
    } catch (error) {
      this.pending = { error };
      this.handles.dropFrom(top);
    }
    this.depth--;
    if (this.fatal) throw this.fatal.cause;
    this.mirror?.copyIn();
    return handle;
  }

  private ended(): ProviderError {
    const error = new ProviderError(
      'The WebAssembly engine has stopped for good, most likely because the stack overflowed inside it. What was ' +
        'committed to a store is safe. Start a new worker, page or process to go on.',
      'ERR_PROVIDER_LOAD',
      this.fatal,
    );
    for (const done of this.waiting) void Promise.resolve().then(() => done(error, true));
    this.waiting.clear();
    return error;
  }
}
