// The stack of running callbacks.
import type { ConnectionState } from './connection-state.js';
import type { EngineState } from './providers.js';

/** The callbacks that allow calls of their own, such as `sqlite3_preupdate_old`. */
export type FrameKind =
  | 'other'
  | 'scalar'
  | 'step'
  | 'result'
  | 'preupdate'
  | 'row trace'
  | 'collation needed'
  | 'connect'
  | 'best index'
  | 'filter'
  | 'update';

/** Whatever lends values: they are good for as long as its epoch stays the same. */
export interface Lender {
  readonly slot: number;
  readonly engine: EngineState;
  readonly epoch: number;
  /** Throws unless its values may be read from the engine now. */
  admitRead(): void;
}

let innermost: Frame | undefined;

export function innermostFrame(): Frame | undefined {
  return innermost;
}

/** One running callback. */
export class Frame implements Lender {
  /** 0 while it runs. */
  epoch = 0;
  kind: FrameKind = 'other';
  /** What else its kind has to remember. */
  detail: unknown = undefined;
  /** The callback that was running before it, on any connection. */
  readonly outer: Frame | undefined = innermost;
  readonly depth: number;
  /** The same, on this connection. */
  private readonly previous: Frame | undefined;

  constructor(
    readonly db: ConnectionState,
    readonly slot: number,
    /** The highest level of access.ts that it allows. */
    public allows: number,
  ) {
    this.depth = innermost ? innermost.depth + 1 : 1;
    this.previous = db.frame;
    if (db.frame) this.restrict(db.frame.allows);
  }

  get engine(): EngineState {
    return this.db.engine;
  }

  restrict(access: number): void {
    if (access < this.allows) this.allows = access;
  }

  admitRead(): void {}

  /** Runs a callback as this frame. */
  run(callee: Callee, a: never, b: never, c: never, d: never, e: never, f: never): unknown {
    const db = this.db;
    innermost = db.frame = this;
    db.gate++;
    try {
      return callee.run(this, a, b, c, d, e, f);
    } finally {
      // No calls here: at the end of the stack they would throw, and leave the connection locked.
      this.epoch = 1;
      innermost = this.outer;
      db.frame = this.previous;
      db.gate--;
    }
  }
}

/** Something that native code calls, with arguments of its own choosing. */
export interface Callee {
  readonly allows: number;
  run(frame: Frame, ...args: never[]): unknown;
}
