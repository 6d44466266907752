// Copies a database to a file, a few pages in each turn of the event loop, so that it stays usable meanwhile.
import type { Connection } from 'sqlite-raw';
import { refuseKeyOptions } from 'sqlite-raw/sql';
import { Transfer } from '../../shared/transfer.js';
import {
  callback,
  integer,
  isObject,
  location,
  mustBe,
  option,
  positive,
  string,
  trailingOptions,
} from './arguments.js';
import { stateOf, type DatabaseSync } from './database.js';
import { translate } from './errors.js';
import { openFile } from './open.js';
import type { BackupOptions, Path } from './types.js';

const USUAL_PAGES = 100;

/** Resolves to the number of pages. Wrong arguments throw at once. */
export function backup(sourceDb: DatabaseSync, path: Path, ...rest: [options?: BackupOptions]): Promise<number> {
  const state = stateOf(sourceDb);
  if (!state) throw mustBe('sourceDb', isObject(sourceDb) ? 'an instance of DatabaseSync' : 'an object');
  state.requireOpen();
  const destination = location(path);
  const options = trailingOptions(rest);
  refuseKeyOptions(options, 'Give the destination as a URI with a key instead');
  const rate = positive(option(options, 'rate', integer) ?? USUAL_PAGES, 'options.rate');
  const [source, target] = [option(options, 'source', string), option(options, 'target', string)];
  const progress = option(options, 'progress', callback);

  const copy = async (db: Connection): Promise<number> => {
    // Like Node, it waits for a lock however long that takes.
    const transfer = new Transfer(destination, destination.startsWith('file:'), Infinity);
    try {
      // Otherwise at once, so that a `close` which follows waits for the copy.
      if (state.depth > 0) await transfer.pause();
      transfer.start(openFile(destination), target ?? 'main', db, source ?? 'main');
      for (;;) {
        await transfer.pause();
        const status = transfer.step(rate);
        if (transfer.isDone) return status.totalPages;
        // The lock may be that of a transaction which nobody can end any more.
        if (transfer.isLockedOut) state.requireOpen();
        if (status.remainingPages > 0) progress?.(status);
      }
    } catch (error) {
      throw translate(error);
    } finally {
      transfer.end();
    }
  };
  return copy(state.db);
}
