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

/** How deep callbacks may nest. Each level takes native stack that JavaScript's own limit does not reckon with. */
const MAX_DEPTH = 100;

let innermost: Frame | undefined;

export function innermostFrame(): Frame | undefined {
  return innermost;
}

/** One running callback. A connection uses the same object for callback after callback, each with its own epoch. */
export class Frame implements ValueOwner {
  epoch = 0;
  slot = 0;
  /** The highest level of access.ts that it allows. */
  allows = 0;
  kind: FrameKind = 'other';
  /** What else its kind has to remember. */
  detail: unknown = undefined;
  /** The callback that was running before it, on any connection. */
  outer: Frame | undefined = undefined;
  depth = 0;

  constructor(readonly db: ConnectionState) {}

  get engine(): EngineState {
    return this.db.engine;
  }

  restrict(access: number): void {
    if (access < this.allows) this.allows = access;
  }

  requireReadable(): void {}

  /** Takes on the limits of the callbacks and the async call that it runs within. */
  private nest(): void {
    const { db } = this;
    if (innermost) this.depth += innermost.depth;
    if (this.depth > MAX_DEPTH) throw new RangeError(`SQLite callbacks are nested more than ${MAX_DEPTH} deep`);
    // An async job's thread holds the mutex while it waits for this one.
    if (db.is(IN_FLIGHT) && db.hasMutex) this.allows = NOTHING;
    if (db.frame) this.restrict(db.frame.allows);
    this.outer = innermost;
  }

  /** Runs a callback as this frame. */
  run(slot: number, callee: Callee, a: never, b: never, c: never, d: never, e: never, f: never): unknown {
    const { db } = this;
    const previous = db.frame;
    this.slot = slot;
    this.kind = 'other';
    this.allows = callee.allows;
    this.depth = 1;
    if (innermost !== undefined || (db.gate & IN_FLIGHT) !== 0) this.nest();
    innermost = db.frame = this;
    db.gate |= IN_CALLBACK;
    try {
      return callee.run(this, a, b, c, d, e, f);
    } finally {
      // No calls here: at the end of the stack they would throw, and leave the connection locked.
      this.epoch++;
      innermost = this.outer;
      this.outer = this.detail = undefined;
      db.frame = previous;
      if (previous === undefined) db.gate &= ~IN_CALLBACK;
    }
  }
}

/** Something that native code calls, with arguments of its own choosing. */
export interface Callee {
  readonly allows: number;
  run(frame: Frame, ...args: never[]): unknown;
}
