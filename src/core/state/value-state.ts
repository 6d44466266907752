// The handles that a SQL function is given: its arguments and its context.
import * as layout from '../../generated/layout.js';
import type { Texts } from '../bridge/binding.js';
import { doubleAt, integerAt, takeTexts, textAt } from '../bridge/cells.js';
import type { Frame, ValueOwner } from './frame.js';
import { PERMIT, requirePermit, seal, wrongHandle } from '../base/handle.js';
import { i32, misuse, native } from '../bridge/native.js';
import type { EngineState } from './providers.js';

/**
 * A SQL value of any type: C's `sqlite3_value*`. It is good for as long as whatever lent it allows, such as a callback.
 * Disposing of one from `sqlite3_value_dup` is `sqlite3_value_free`, and of any other does nothing.
 * @see https://sqlite.org/c3ref/value.html
 */
export class Value {
  readonly #state: ValueState;

  /** @internal */
  constructor(permit: typeof PERMIT, state: ValueState) {
    requirePermit(permit);
    this.#state = state;
  }

  /** @internal */
  static stateOf?(handle: Value): ValueState {
    try {
      return handle.#state;
    } catch {
      throw wrongHandle(handle, 'Value');
    }
  }

  /** Frees a copy from `sqlite3_value_dup`, for `using`. */
  [Symbol.dispose](): void {
    if (this.#state.owner instanceof OwnedValue) this.#state.owner.free();
  }
}

export const stateOfValue: (handle: Value) => ValueState = seal(Value, 'Value');

export interface ValueState {
  readonly owner: ValueOwner;
  readonly epoch: number;
  readonly index: number;
  /** SQLite's type code, or 0 when only the engine knows. */
  type: number;
  /** The number or text, if it came through shared memory and has not been converted since. */
  content: number | bigint | string | undefined;
}

/** A copy that lends itself. */
export class OwnedValue implements ValueOwner {
  epoch = 0;

  constructor(
    readonly engine: EngineState,
    readonly slot: number,
  ) {
    native.watch(slot, layout.KIND_VALUE, this);
  }

  requireReadable(): void {}

  free(): void {
    if (this.epoch !== 0) return;
    native.release(this.slot, layout.KIND_VALUE);
    this.epoch = 1;
  }
}

export function lendValue(owner: ValueOwner, index: number): Value | null {
  return index < 0 ? null : new Value(PERMIT, { owner, epoch: owner.epoch, index, type: 0, content: undefined });
}

function contentAt(cell: number): ValueState['content'] {
  const kind = i32[cell];
  if (kind === layout.CELL_INTEGER) return integerAt(cell);
  if (kind === layout.CELL_DOUBLE) return doubleAt(cell);
  return kind === layout.CELL_TEXT || kind === layout.CELL_WIDE_TEXT ? textAt(cell) : undefined;
}

function argumentAt(frame: Frame, index: number): Value {
  const cell = layout.FIRST_CELL + index * layout.CELL_WORDS;
  const state = {
    owner: frame,
    epoch: frame.epoch,
    index,
    type: i32[cell] & layout.TYPE_MASK,
    content: contentAt(cell),
  };
  return new Value(PERMIT, state);
}

/** A callback's arguments. They are read at once, since a statement that the callback runs reuses the memory. */
export function takeArguments(frame: Frame, texts: Texts): Value[] {
  takeTexts(texts);
  // A literal is cheaper to make, and where the callback is inlined it need not be made at all.
  return i32[layout.COLUMNS] === 1 ? [argumentAt(frame, 0)] : argumentList(frame, i32[layout.COLUMNS]);
}

/** Apart, so that takeArguments stays small enough to be inlined. */
function argumentList(frame: Frame, count: number): Value[] {
  if (count === 2) return [argumentAt(frame, 0), argumentAt(frame, 1)];
  const values = new Array<Value>(count);
  for (let index = 0; index < count; index++) values[index] = argumentAt(frame, index);
  return values;
}

export function valueOf(handle: Value): ValueState {
  const value = stateOfValue(handle);
  if (value.epoch === value.owner.epoch) return value;
  const cause = value.owner instanceof OwnedValue ? 'has been freed' : 'was kept past the callback or row it came from';
  throw misuse(`The value ${cause}. A copy from sqlite3_value_dup lasts until it is freed`, value.owner.engine);
}

/** The number by which native code knows a value. */
export function nameOf(value: ValueState): number {
  value.owner.requireReadable();
  return value.owner.slot * layout.VALUES_PER_SLOT + value.index;
}

/**
 * One run of a SQL function or of a virtual table's `xColumn`: C's `sqlite3_context*`. It ends with its callback.
 * @see https://sqlite.org/c3ref/context.html
 */
export class Context<State = unknown> {
  readonly #frame: Frame;
  // Never undefined, so that V8 keeps it as a small integer.
  readonly #epoch: number = 0;

  /** @internal */
  constructor(permit: typeof PERMIT, frame: Frame) {
    requirePermit(permit);
    this.#frame = frame;
    this.#epoch = frame.epoch;
  }

  /** @internal */
  static stateOf?(handle: Context): Frame {
    let frame;
    try {
      frame = handle.#frame;
    } catch {
      throw wrongHandle(handle, 'Context');
    }
    if (frame.epoch !== handle.#epoch) throw misuse('The context was kept past its callback', frame.engine);
    return frame;
  }

  /** What an aggregate or window function keeps for the current group. It starts as `undefined`. */
  get state(): State | undefined {
    return groupOf(this).state as State | undefined;
  }

  set state(state: State | undefined) {
    groupOf(this).state = state;
  }
}

export const frameOf: (handle: Context) => Frame = seal(Context, 'Context');

/** The detail of an aggregate's frame. */
export interface Group {
  state: unknown;
}

function groupOf(context: Context): Group {
  const frame = frameOf(context);
  if (frame.detail === undefined) throw misuse('Only an aggregate or window function has a state', frame.engine);
  return frame.detail as Group;
}
