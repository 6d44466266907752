// Opening a connection. These are also methods of every `Engine`.
import { SQLITE_OPEN_CREATE, SQLITE_OPEN_READWRITE } from '../../generated/constants.js';
import type { Connection } from '../../core/state/connection-state.js';
import { native } from '../../core/bridge/native.js';
import { Opening } from '../../core/calls/opening.js';
import { engineOf } from '../../core/state/providers.js';
import type { Result } from '../../core/state/result.js';

/**
 * Opens a database. As in C, a failure usually still gives a connection, which holds the message and must be closed;
 * `check` does that. The connection has no mutex unless `flags` has SQLITE_OPEN_FULLMUTEX.
 *
 * A name that starts with `file:` is a URI on every engine, unless `sqlite3_config` has switched that off.
 * Throws a `ProviderError` if another engine has the file open, or if the name holds a key that would be ignored.
 * @see https://sqlite.org/c3ref/open.html
 */
export function sqlite3_open_v2(
  this: unknown,
  filename: string,
  flags: number,
  vfs?: string | null,
): Result<{ db: Connection }> {
  const opening = new Opening(engineOf(this), filename, flags, vfs);
  return opening.finish(native.open(...opening.arguments));
}

/**
 * {@link sqlite3_open_v2} for reading and writing, creating the file if need be.
 * @see https://sqlite.org/c3ref/open.html
 */
export function sqlite3_open(this: unknown, filename: string): Result<{ db: Connection }> {
  return sqlite3_open_v2.call(this, filename, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
}
