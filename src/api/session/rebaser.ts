// Rebasers, which fit a local changeset to the way that its conflicts with a remote one were resolved.
import { SQLITE_CORRUPT, SQLITE_NOMEM, SQLITE_SCHEMA } from '../../generated/constants.js';
import { CONTROL } from '../../core/base/access-levels.js';
import { changesetResult, type ChangesetResult } from '../../core/calls/changeset-results.js';
import { readChanges, type Table } from '../../core/parse/changeset-format.js';
import { native } from '../../core/bridge/native.js';
import { closeResource, KINDS, resourceOf, type Rebaser, type Resource } from '../../core/state/resource.js';
import { finish } from '../../core/state/result.js';
import { REBASES_ADDED_COLUMNS } from '../../generated/quirks.js';

/** What SQLite takes on trust of a rebaser. */
interface Configuration {
  /** Each table's key, by name. */
  keys: Map<string, string>;
  /** It may then have a table without room for any change, and SQLite would divide by that. */
  ranOutOfMemory: boolean;
}

const configurations = new WeakMap<Resource, Configuration>();

function configurationOf(rebaser: Resource): Configuration {
  let configuration = configurations.get(rebaser);
  if (!configuration) configurations.set(rebaser, (configuration = { keys: new Map(), ranOutOfMemory: false }));
  return configuration;
}

/** Equal for the names that SQLite takes for one: it ignores the case of ASCII letters. */
function nameOf({ name }: Table): string {
  return name.map((byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte)).join();
}

/** A digit for each column: whether it is part of the primary key. */
function keyOf({ flags }: Table): string {
  return flags.map((flag) => Math.min(flag, 1)).join('');
}

/**
 * Gives a rebaser the `rebase` bytes from applying a remote changeset. Other bytes, such as a changeset with updates,
 * give SQLITE_CORRUPT. After SQLITE_NOMEM, the rebaser gives that for good.
 * @see https://sqlite.org/session/sqlite3rebaser_configure.html
 */
export function sqlite3rebaser_configure(rebaser: Rebaser, rebase: ArrayBufferView): number {
  const state = resourceOf(KINDS.rebaser, rebaser, CONTROL);
  const { sound, isWhole, tables } = readChanges(rebase, 'rebase', true);
  const configuration = configurationOf(state);
  if (configuration.ranOutOfMemory) return finish(state.engine, SQLITE_NOMEM);
  if (!isWhole) return finish(state.engine, SQLITE_CORRUPT);
  const keys = new Map(configuration.keys);
  for (const table of tables) {
    if ((keys.get(nameOf(table)) ?? keyOf(table)) !== keyOf(table)) return finish(state.engine, SQLITE_SCHEMA);
    keys.set(nameOf(table), keyOf(table));
  }
  configuration.keys = keys;
  const rc = native.rebaserConfigure(state.slot, sound);
  configuration.ranOutOfMemory = rc === SQLITE_NOMEM;
  return finish(state.engine, rc);
}

/**
 * Rebases a local changeset. Gives SQLITE_SCHEMA if one of its tables has other columns in the rebase data.
 * @see https://sqlite.org/session/sqlite3rebaser_rebase.html
 */
export function sqlite3rebaser_rebase(rebaser: Rebaser, changeset: ArrayBufferView): ChangesetResult {
  const state = resourceOf(KINDS.rebaser, rebaser, CONTROL);
  const { slot, engine } = state;
  const { sound, isWhole, tables } = readChanges(changeset, 'changeset');
  const { keys, ranOutOfMemory } = configurationOf(state);
  if (ranOutOfMemory) return changesetResult(engine, [SQLITE_NOMEM, null]);
  // SQLite would report success, and drop every change from the damage on.
  if (!isWhole) return changesetResult(engine, [SQLITE_CORRUPT, null]);
  const mayGrow = engine.versionNumber >= REBASES_ADDED_COLUMNS;
  const fits = (table: Table) => {
    const key = keyOf(table);
    const known = keys.get(nameOf(table)) ?? key;
    return key === (mayGrow ? known.padEnd(key.length, '0') : known);
  };
  return changesetResult(engine, tables.every(fits) ? native.rebaserRebase(slot, sound) : [SQLITE_SCHEMA, null]);
}

/**
 * Deletes a rebaser. Deleting twice is harmless.
 * @see https://sqlite.org/session/sqlite3rebaser_delete.html
 */
export function sqlite3rebaser_delete(rebaser: Rebaser | null): void {
  closeResource(KINDS.rebaser, rebaser);
}
