// Opening off the JavaScript thread. This is also a method of every `Engine`.
import { SQLITE_OPEN_CREATE, SQLITE_OPEN_READWRITE } from '../generated/constants.js';
import { sqlite3_key, type Key } from '../api/connection/key.js';
import { check } from '../helpers/check.js';
import { optionsObject } from '../core/base/arguments.js';
import type { Binding } from '../core/bridge/binding.js';
import type { Connection } from '../core/state/connection-state.js';
import { native } from '../core/bridge/native.js';
import { Opening, requireThreads } from '../core/calls/opening.js';
import { refuseKeyOptions } from '../core/parse/keys.js';
import { engineOf } from '../core/state/providers.js';
import { signalOf, type AsyncOptions, type Steps } from './plan.js';
import { schedule } from './scheduler.js';

/** The options of {@link openAsync}. */
export interface OpenOptions extends AsyncOptions {
  /** The name of the VFS, if not the default. */
  readonly vfs?: string;
  /** The key of the main database, as for `sqlite3_key`. An option such as `password` is refused. */
  readonly key?: Key | ArrayBufferView;
}

function* open(opening: Opening, key: OpenOptions['key']): Steps<Connection> {
  const opened = yield (...job) => native.openAsync(...job, ...opening.arguments);
  const { db } = check(opening.finish(opened as ReturnType<Binding['open']>));
  try {
    // An empty one may be a variable that was never set. Where nothing is encrypted anyway, it means none.
    if (key || (key === '' && opening.engine.encrypts)) check(sqlite3_key(db, key), db);
    return db;
  } catch (error) {
    db[Symbol.dispose]();
    throw error;
  }
}

/**
 * `sqlite3_open_v2` on another thread, by default to read, write and create. It rejects where `check` would throw.
 * @example
 * ```ts
 * import { openAsync, sqlite3_db_filename } from 'sqlite-raw';
 *
 * await using db = await openAsync('app.db');
 * console.log(sqlite3_db_filename(db, 'main')?.endsWith('app.db')); // true
 * ```
 */
export async function openAsync(
  this: unknown,
  path: string,
  flags: number = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE,
  options?: OpenOptions,
): Promise<Connection> {
  const engine = engineOf(this);
  requireThreads(engine);
  const plan = { connections: [], signal: signalOf(options) };
  const { vfs, key } = optionsObject(options);
  refuseKeyOptions(optionsObject(options), 'Call it "key"', 'key');
  return schedule(plan, open(new Opening(engine, path, flags, vfs, true), key));
}
