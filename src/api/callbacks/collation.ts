// Collations written in JavaScript.
import { SQLITE_UTF8 } from '../../generated/constants.js';
import { CONTROL, INSPECT } from '../../core/base/access-levels.js';
import { callbackOrNull, cString, int } from '../../core/base/arguments.js';
import { noPromise, wrongResult } from '../../core/calls/callback-results.js';
import { foldCase } from '../../core/parse/sql-tokens.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import type { Callee } from '../../core/state/frame.js';
import { setHook } from '../../core/calls/hook.js';
import { misuse, native } from '../../core/bridge/native.js';
import { finish } from '../../core/state/result.js';
import { HOOK_COLLATION_NEEDED } from '../../generated/layout.js';

/** Returns a negative number, zero or a positive number, as for `Array.prototype.sort`. */
export type CollationCallback = (a: string, b: string) => number;

/** Is asked for a collation that a statement needs, and may create that one. */
export type CollationNeededCallback = (db: Connection, encoding: number, name: string) => void;

function calleeFor(xCompare: CollationCallback): Callee {
  return {
    allows: INSPECT,
    run(_, a: string, b: string) {
      const order = xCompare(a, b);
      if (typeof order !== 'number') throw wrongResult(order, 'xCompare', 'a number');
      if (Number.isNaN(order)) throw new RangeError('xCompare returned NaN');
      return Math.sign(order);
    },
  };
}

/**
 * Adds or replaces a collation, or deletes it with `null`. `encoding` must be SQLITE_UTF8; the callback gets strings
 * whatever the database's encoding. If it throws during a write, the transaction is rolled back, since the index that
 * was being written would be corrupt. From now on the connection sorts on one thread, whatever `PRAGMA threads` asks.
 * Unlike in C, BINARY cannot be replaced.
 * @see https://sqlite.org/c3ref/create_collation.html
 */
export function sqlite3_create_collation(
  db: Connection,
  name: string,
  encoding: number,
  xCompare?: CollationCallback | null,
): number {
  const state = connectionOf(db, INSPECT);
  const compare = callbackOrNull(xCompare, 'xCompare');
  // SQLite searches its own schema table with it, and trusts what it finds.
  if (foldCase(cString(name, 'name')) === 'binary') throw misuse('BINARY cannot be replaced', state.engine);
  if (state.frame?.kind !== 'collation needed') {
    state.requireAccess(CONTROL);
  } else if (!compare || foldCase(name) !== state.frame.detail) {
    // The statement that is being compiled may already point at any other.
    throw misuse('This callback may create only the collation that it was asked for', state.engine);
  }
  if (int(encoding, 'encoding') !== SQLITE_UTF8) throw new RangeError('encoding must be SQLITE_UTF8');

  const rc = native.createCollation(state.slot, name, compare ? state.callbacks.add(calleeFor(compare)) : 0);
  state.callbacks.dropForgotten();
  return finish(state, rc);
}

/**
 * The same as {@link sqlite3_create_collation}, since C's differs only by a destructor.
 * @see https://sqlite.org/c3ref/create_collation.html
 */
export const sqlite3_create_collation_v2: typeof sqlite3_create_collation = sqlite3_create_collation;

/**
 * Sets the callback that is asked for unknown collations, or clears it with `null`.
 * @see https://sqlite.org/c3ref/collation_needed.html
 */
export function sqlite3_collation_needed(db: Connection, callback?: CollationNeededCallback | null): number {
  return setHook(db, HOOK_COLLATION_NEEDED, callback, (needed) => ({
    // A statement could make SQLite reload the schema, from under the one that is being compiled.
    allows: INSPECT,
    run(frame, encoding: number, name: string) {
      frame.kind = 'collation needed';
      frame.detail = foldCase(name);
      noPromise(needed(db, encoding, name), 'The collation callback');
      return 0;
    },
  }));
}
