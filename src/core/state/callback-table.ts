// The way from native code to a user's callback.
//
// Native code holds no callback. It holds a number in the owner's table, so a callback that refers to its own connection
// is an ordinary cycle, which the collector can free.
import { CALLEE, FIRST_FREE_CALLEE, FRAME } from '../../generated/layout.js';
import { i32, native } from '../bridge/native.js';
import { Frame, type Callee, type CallbackOwner } from './frame.js';

/** What native code refers to by number: callbacks, and the state of aggregates and virtual tables. */
export class CallbackTable<Owner extends CallbackOwner> {
  private readonly entries: unknown[] = [];
  private readonly free: number[] = [];
  /** Native code holds this weakly, and finds all entries through it. */
  private dispatcher: unknown = undefined;

  constructor(private readonly owner: Owner) {}

  get isUsed(): boolean {
    return this.dispatcher !== undefined;
  }

  get(id: number): unknown {
    return this.entries[id];
  }

  /** Sets or clears one of HOOK_*. */
  setHook(hook: number, callee: Callee<Owner> | undefined): void {
    if (!this.isUsed) this.attach();
    this.entries[hook] = callee;
  }

  /** Gives an entry its number. */
  add(entry: unknown): number {
    if (!this.isUsed) this.attach();
    if (this.free.length === 0) this.dropForgotten();
    const id = this.free.pop() ?? this.entries.length;
    this.entries[id] = entry;
    return id;
  }

  drop(id: number): void {
    if (id === 0) return;
    this.entries[id] = undefined;
    this.free.push(id);
  }

  /** Drops what SQLite has let go of since the last look. */
  dropForgotten(): void {
    for (const id of native.takeForgotten(this.owner.slot)) this.drop(id);
  }

  private attach(): void {
    const { owner, entries } = this;
    const outermost = new Frame(owner);
    const dispatcher = (a: never, b: never, c: never, d: never, e: never, f: never): unknown => {
      const callee = entries[i32[CALLEE]] as Callee<Owner>;
      const slot = i32[FRAME];
      const frame = owner.frame === undefined ? outermost : new Frame(owner);
      if (owner.asyncContext === undefined) return frame.run(slot, callee, a, b, c, d, e, f);
      return owner.asyncContext.runInAsyncScope(frame.run.bind(frame, slot, callee, a, b, c, d, e, f));
    };
    native.attach(owner.slot, dispatcher);
    while (entries.length < FIRST_FREE_CALLEE) entries.push(undefined);
    this.dispatcher = dispatcher;
  }
}
