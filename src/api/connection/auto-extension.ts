// Functions that run for each new connection. As methods of an `Engine`, these concern its connections alone.
import { SQLITE_OK } from '../../generated/constants.js';
import { callback } from '../../core/base/arguments.js';
import { native } from '../../core/bridge/native.js';
import {
  registrations,
  setRegistrations,
  type AutoExtension,
  type Registration,
} from '../../core/calls/auto-extensions.js';
import { engineOf, EngineState } from '../../core/state/providers.js';

function libraryOf(receiver: unknown): number | undefined {
  return receiver instanceof EngineState ? receiver.library : undefined;
}

/** Removes those of the receiver's registrations that pass `test`, and returns whether there were any. */
function remove(receiver: unknown, test: (registration: Registration) => boolean): boolean {
  const [before, library] = [registrations(), libraryOf(receiver)];
  setRegistrations(before.filter((each) => !test(each) || (library !== undefined && each.library !== library)));
  return registrations().length < before.length;
}

/**
 * Has `xEntryPoint` run for each connection that this thread opens from now on, on any engine and by any route, before
 * anything reads the file. That is how to give a key to a library which only takes a file name. If the function throws,
 * the open throws that; if it returns a failing code, the open gives that code. Registering it again changes nothing.
 *
 * Unlike in C it holds for one thread, so a worker needs a call of its own.
 * @example
 * ```ts
 * import { check, exec, prepare, queryRow, sqlite3_auto_extension, sqlite3_open } from 'sqlite-raw';
 *
 * sqlite3_auto_extension((db) => exec(db, 'pragma foreign_keys = on'));
 * using db = check(sqlite3_open(':memory:')).db;
 * using stmt = prepare(db, 'pragma foreign_keys');
 * console.log(queryRow(stmt)); // { foreign_keys: 1 }
 * ```
 * @see https://sqlite.org/c3ref/auto_extension.html
 */
export function sqlite3_auto_extension(this: unknown, xEntryPoint: AutoExtension): number {
  const [run, library] = [callback(xEntryPoint, 'xEntryPoint'), libraryOf(this)];
  const isKnown = registrations().some((each) => each.run === run && each.library === library);
  if (!isKnown) setRegistrations([...registrations(), { run, library }]);
  return SQLITE_OK;
}

/**
 * Undoes {@link sqlite3_auto_extension}. Returns 1 if the function was registered, and otherwise 0.
 * @see https://sqlite.org/c3ref/cancel_auto_extension.html
 */
export function sqlite3_cancel_auto_extension(this: unknown, xEntryPoint: AutoExtension): number {
  callback(xEntryPoint, 'xEntryPoint');
  return Number(remove(this, ({ run }) => run === xEntryPoint));
}

/**
 * Cancels all of this thread's automatic extensions, and for all threads those that native code has given the engine.
 * As in C, that includes the engine's own: SQLCipher's new connections then lack `sqlcipher_export`.
 * @see https://sqlite.org/c3ref/reset_auto_extension.html
 */
export function sqlite3_reset_auto_extension(this: unknown): void {
  remove(this, () => true);
  native.resetAutoExtensions(engineOf(this).slot);
}
