const KIND_OF_CLASS = {
  Connection: 'db',
  Statement: 'stmt',
  Value: 'value',
  BlobHandle: 'blob',
  Backup: 'backup',
  Snapshot: 'snapshot',
  Session: 'session',
  ChangesetIterator: 'iter',
  Changegroup: 'group',
  Rebaser: 'rebaser',
  RowIterator: 'cursor',
};

export const HANDLE_KINDS = [...Object.values(KIND_OF_CLASS), 'ctx', 'info'];

export function kindOf(value) {
  return value?.[Symbol.asyncIterator] ? 'cursor' : KIND_OF_CLASS[value?.constructor?.name];
}

/** The handles of a scene: those that it takes to be open, newest last, and those that it has seen end. */
export class Handles {
  open = Object.fromEntries(HANDLE_KINDS.map((kind) => [kind, []]));
  stale = Object.fromEntries(HANDLE_KINDS.map((kind) => [kind, []]));

  /** Returns whether the handle is new. */
  add(kind, handle) {
    const isNew = !this.open[kind].includes(handle) && !this.stale[kind].includes(handle);
    if (isNew) this.open[kind].push(handle);
    return isNew;
  }

  /** Leaves a handle to the garbage collector. */
  drop(kind, handle) {
    this.open[kind] = this.open[kind].filter((each) => each !== handle);
  }

  retire(kind, handle) {
    if (!this.open[kind]?.includes(handle)) return;
    this.drop(kind, handle);
    this.stale[kind].push(handle);
  }

  pick(dice, kind) {
    const [open, stale] = [this.open[kind], this.stale[kind]];
    if (open.length === 0 || (stale.length > 0 && dice.chance(0.06))) return dice.pick(stale);
    return dice.pick(dice.chance(0.5) ? open.slice(-2) : open);
  }

  any(dice) {
    return this.pick(dice, dice.pick(HANDLE_KINDS));
  }
}
