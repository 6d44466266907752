// The handles that are not on the fast path, which share one implementation.
import * as layout from '../../generated/layout.js';
import { CONTROL, DATA, INSPECT, RELEASE } from '../base/access-levels.js';
import { requireOutsideVfs, type ConnectionState } from './connection-state.js';
import type { ValueOwner } from './frame.js';
import { PERMIT, requirePermit, seal, wrongHandle } from '../base/handle.js';
import { misuse, native } from '../bridge/native.js';
import type { EngineState } from './providers.js';
import { afterCallbacks, finish } from './result.js';
import type { OtherSlot } from '../../generated/forwarded.js';

/**
 * A handle to one of SQLite's objects. Disposing of it closes, finishes, frees or deletes that object, once no async
 * call is in flight on its connection.
 */
export class Handle {
  readonly #state: Resource;

  /** @internal */
  constructor(permit: typeof PERMIT, state: Resource) {
    requirePermit(permit);
    this.#state = state;
  }

  /** @internal */
  static stateOf?(handle: unknown): Resource | undefined {
    return typeof handle === 'object' && handle !== null && #state in handle ? handle.#state : undefined;
  }

  /** Ends the handle, for `using`. */
  [Symbol.dispose](): void {
    if (!this.#state.parents.some((db) => db.postpones(this))) this.#state.close();
  }
}

const stateOfHandle = seal(Handle, 'Handle');

/** C's `sqlite3_blob*`. @see https://sqlite.org/c3ref/blob.html */
export class BlobHandle extends Handle {
  declare private readonly brand: never;
}

/** C's `sqlite3_backup*`. @see https://sqlite.org/c3ref/backup.html */
export class Backup extends Handle {
  declare private readonly brand: never;
}

/** C's `sqlite3_snapshot*`. @see https://sqlite.org/c3ref/snapshot.html */
export class Snapshot extends Handle {
  declare private readonly brand: never;
}

/** C's `sqlite3_session*`. @see https://sqlite.org/session/session.html */
export class Session extends Handle {
  declare private readonly brand: never;
}

/** C's `sqlite3_changeset_iter*`. @see https://sqlite.org/session/changeset_iter.html */
export class ChangesetIterator extends Handle {
  declare private readonly brand: never;
}

/** C's `sqlite3_changegroup*`. @see https://sqlite.org/session/changegroup.html */
export class Changegroup extends Handle {
  declare private readonly brand: never;
}

/** C's `sqlite3_rebaser*`. @see https://sqlite.org/session/rebaser.html */
export class Rebaser extends Handle {
  declare private readonly brand: never;
}

export interface Kind<H extends Handle> {
  readonly name: string;
  readonly id: number;
  readonly handleClass: new (permit: typeof PERMIT, state: Resource) => H;
  /** What closing it needs of its connections. */
  readonly closing: number;
}

function kind<H extends Handle>(
  handleClass: Kind<H>['handleClass'],
  name: string,
  id: number,
  closing: number,
): Kind<H> {
  seal(handleClass, name);
  return { name, id, handleClass, closing };
}

export const KINDS = {
  blob: kind(BlobHandle, 'BlobHandle', layout.KIND_BLOB, DATA),
  backup: kind(Backup, 'Backup', layout.KIND_BACKUP, CONTROL),
  snapshot: kind(Snapshot, 'Snapshot', layout.KIND_SNAPSHOT, RELEASE),
  session: kind(Session, 'Session', layout.KIND_SESSION, CONTROL),
  iterator: kind(ChangesetIterator, 'ChangesetIterator', layout.KIND_ITERATOR, RELEASE),
  changegroup: kind(Changegroup, 'Changegroup', layout.KIND_CHANGEGROUP, CONTROL),
  rebaser: kind(Rebaser, 'Rebaser', layout.KIND_REBASER, RELEASE),
};

export class Resource implements ValueOwner {
  closed = false;
  /** SQLite's own, lent to a callback. */
  isLent = false;
  /** For an iterator: it changes with each move, and `onChange` tells whether there is a change to read. */
  epoch = 0;
  onChange = false;

  constructor(
    readonly kind: Kind<Handle>,
    readonly engine: EngineState,
    readonly slot: OtherSlot,
    /** The connections that it keeps alive and works on. A backup's destination comes first. */
    readonly parents: ConnectionState[],
  ) {}

  requireAccess(access: number): void {
    if (this.closed) {
      const cause = this.isLent ? 'was kept past its callback' : 'is closed';
      throw misuse(`The ${this.kind.name} ${cause}`, this.engine);
    }
    // Even one without a connection may be an argument of the call that is under way.
    requireOutsideVfs(this.engine);
    for (const db of this.parents) {
      if (this.kind === KINDS.backup) db.requireAccessDespiteBackup(access);
      else db.requireAccess(access);
    }
  }

  requireReadable(): void {
    this.requireAccess(INSPECT);
  }

  markClosed(): void {
    this.closed = true;
    this.epoch = -1;
  }

  close(): number {
    if (this.closed) return 0;
    if (this.isLent) throw misuse(`The ${this.kind.name} belongs to SQLite`, this.engine);
    this.requireAccess(this.kind.closing);
    // First, since a commit may run a callback that has this handle.
    this.markClosed();
    const rc = native.release(this.slot, this.kind.id);
    try {
      finish(this.parents[0] ?? this.engine, rc);
    } finally {
      for (const parent of this.parents) parent.childClosed();
    }
    return afterCallbacks(rc);
  }
}

/** The handle for a slot that native code has just filled, or `null` for slot 0. */
export function adopt<H extends Handle>(
  kind: Kind<H>,
  engine: EngineState,
  slot: number,
  ...parents: ConnectionState[]
): H | null {
  if (slot === 0) return null;
  const state = new Resource(kind, engine, slot, parents);
  native.watch(slot, kind.id, state);
  return new kind.handleClass(PERMIT, state);
}

export function stateOfResource<H extends Handle>(kind: Kind<H>, handle: H): Resource {
  const state = stateOfHandle(handle);
  if (state?.kind !== kind) throw wrongHandle(handle, kind.name);
  return state;
}

/** The state of an open handle that may now take a call which needs `access`. */
export function resourceOf<H extends Handle>(kind: Kind<H>, handle: H, access: number): Resource {
  const state = stateOfResource(kind, handle);
  state.requireAccess(access);
  return state;
}

/** Closes a handle. As in C, `null` is none. */
export function closeResource<H extends Handle>(kind: Kind<H>, handle: H | null): number {
  return handle === null ? 0 : stateOfResource(kind, handle).close();
}
