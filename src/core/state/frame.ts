// The stack of running callbacks.
import { NOTHING } from '../base/access-levels.js';
import type { ConnectionState } from './connection-state.js';
import type { EngineState } from './providers.js';
import { IN_CALLBACK, IN_FLIGHT } from './gate.js';

/** The callbacks that allow calls of their own, such as `sqlite3_preupdate_old`. */
export type FrameKind =
  | 'other'
  | 'scalar'
  | 'step'
  | 'preupdate'
  | 'row trace'
  | 'collation needed'
  | 'connect'
  | 'best index'
  | 'filter'
  | 'update';

/** Whatever lends values: they are good for as long as its epoch stays the same. */
export interface ValueOwner {
  readonly slot: number;
  readonly engine: EngineState;
  readonly epoch: number;
  /** Throws unless its values may be read from the engine now. */
  requireReadable(): void;
}

/** What callbacks belong to: an engine or a connection. */
export interface CallbackOwner {
  readonly slot: number;
  readonly engine: EngineState;
  gate: number;
  /** Its innermost running callback. */
  frame: Frame<CallbackOwner> | undefined;
  /** Where the callbacks of a call in flight run: in its caller's async context. */
  readonly asyncContext?: { runInAsyncScope<T>(run: () => T): T } | undefined;
  readonly hasMutex?: boolean;
}

/** How deep callbacks may nest. Each level takes native stack that JavaScript's own limit does not reckon with. */
const MAX_DEPTH = 100;

let innermost: Frame<CallbackOwner> | undefined;

export function innermostFrame(): Frame<CallbackOwner> | undefined {
  return innermost;
}

/** One running callback. An owner uses the same object for callback after callback, each with its own epoch. */
export class Frame<Owner extends CallbackOwner = ConnectionState> implements ValueOwner {
  epoch = 0;
  slot = 0;
  /** The highest level of access-levels.ts that it allows. */
  allows = 0;
  kind: FrameKind = 'other';
  /** What else its kind has to remember. */
  detail: unknown = undefined;
  /** The callback that was running before it, whoever owns it. */
  outer: Frame<CallbackOwner> | undefined = undefined;
  depth = 0;

  constructor(readonly owner: Owner) {}

  get engine(): EngineState {
    return this.owner.engine;
  }

  restrict(access: number): void {
    if (access < this.allows) this.allows = access;
  }

  requireReadable(): void {}

  /** Takes on the limits of the callbacks and the async call that it runs within. */
  private nest(): void {
    const { owner } = this;
    if (innermost) this.depth += innermost.depth;
    if (this.depth > MAX_DEPTH) throw new RangeError(`SQLite callbacks are nested more than ${MAX_DEPTH} deep`);
    // An async job's thread holds the mutex while it waits for this one.
    if ((owner.gate & IN_FLIGHT) !== 0 && owner.hasMutex) this.allows = NOTHING;
    if (owner.frame) this.restrict(owner.frame.allows);
    this.outer = innermost;
  }

  /** Runs a callback as this frame. */
  run(slot: number, callee: Callee<Owner>, a: never, b: never, c: never, d: never, e: never, f: never): unknown {
    const { owner } = this;
    const previous = owner.frame;
    this.slot = slot;
    this.kind = 'other';
    this.allows = callee.allows;
    this.depth = 1;
    if (innermost !== undefined || (owner.gate & IN_FLIGHT) !== 0) this.nest();
    innermost = owner.frame = this;
    owner.gate |= IN_CALLBACK;
    try {
      return callee.run(this, a, b, c, d, e, f);
    } finally {
      // No calls here: at the end of the stack they would throw, and leave the connection locked.
      this.epoch++;
      innermost = this.outer;
      this.outer = this.detail = undefined;
      owner.frame = previous;
      if (previous === undefined) owner.gate &= ~IN_CALLBACK;
    }
  }
}

/** Something that native code calls, with arguments of its own choosing. */
export interface Callee<Owner extends CallbackOwner = ConnectionState> {
  readonly allows: number;
  run(frame: Frame<Owner>, ...args: never[]): unknown;
}
