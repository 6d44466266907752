// The calls on changesets that need no connection. These are also methods of every `Engine`.
import { SQLITE_CHANGESETSTART_INVERT } from '../../generated/constants.js';
import { natural } from '../../core/base/arguments.js';
import { changesetResult, type ChangesetResult } from '../../core/calls/changeset-results.js';
import { changesetBytes } from '../../core/parse/changeset-format.js';
import { native } from '../../core/bridge/native.js';
import { engineOf, type EngineState } from '../../core/state/providers.js';
import { adopt, KINDS, type Changegroup, type ChangesetIterator, type Rebaser } from '../../core/state/resource.js';
import { finish, type Result } from '../../core/state/result.js';

function start(engine: EngineState, changeset: ArrayBufferView, flags: number): Result<{ iter: ChangesetIterator }> {
  const isInverted = flags > 0 && (flags & SQLITE_CHANGESETSTART_INVERT) !== 0;
  const [rc, slot] = native.changesetStart(engine.slot, changesetBytes(changeset, 'changeset', isInverted), flags);
  return finish(engine, { rc, iter: adopt(KINDS.iterator, engine, slot) });
}

/**
 * Makes an iterator over a copy of a changeset. It stands before the first change.
 * @see https://sqlite.org/session/sqlite3changeset_start.html
 */
export function sqlite3changeset_start(this: unknown, changeset: ArrayBufferView): Result<{ iter: ChangesetIterator }> {
  return start(engineOf(this), changeset, -1);
}

/**
 * {@link sqlite3changeset_start} with SQLITE_CHANGESETSTART_* flags.
 * @see https://sqlite.org/session/sqlite3changeset_start.html
 */
export function sqlite3changeset_start_v2(
  this: unknown,
  changeset: ArrayBufferView,
  flags: number,
): Result<{ iter: ChangesetIterator }> {
  return start(engineOf(this), changeset, natural(flags, 'flags'));
}

/**
 * The changeset that undoes another.
 * @see https://sqlite.org/session/sqlite3changeset_invert.html
 */
export function sqlite3changeset_invert(this: unknown, changeset: ArrayBufferView): ChangesetResult {
  const engine = engineOf(this);
  return changesetResult(engine, native.changesetInvert(engine.slot, changesetBytes(changeset, 'changeset')));
}

/**
 * One changeset that does what two do in turn.
 * @see https://sqlite.org/session/sqlite3changeset_concat.html
 */
export function sqlite3changeset_concat(
  this: unknown,
  first: ArrayBufferView,
  second: ArrayBufferView,
): ChangesetResult {
  const engine = engineOf(this);
  return changesetResult(
    engine,
    native.changesetConcat(engine.slot, changesetBytes(first, 'first'), changesetBytes(second, 'second')),
  );
}

/**
 * Creates a changegroup, which combines any number of changesets into one.
 * @see https://sqlite.org/session/sqlite3changegroup_new.html
 */
export function sqlite3changegroup_new(this: unknown): Result<{ group: Changegroup }> {
  const engine = engineOf(this);
  const [rc, slot] = native.changegroupNew(engine.slot);
  return finish(engine, { rc, group: adopt(KINDS.changegroup, engine, slot) });
}

/**
 * Creates a rebaser, which adapts local changesets to the way that conflicts with remote ones were resolved.
 * @see https://sqlite.org/session/sqlite3rebaser_create.html
 */
export function sqlite3rebaser_create(this: unknown): Result<{ rebaser: Rebaser }> {
  const engine = engineOf(this);
  const [rc, slot] = native.rebaserCreate(engine.slot);
  return finish(engine, { rc, rebaser: adopt(KINDS.rebaser, engine, slot) });
}
