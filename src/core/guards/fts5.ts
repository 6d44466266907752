// FTS5's state ends with its module, but two of its functions and the module fts5vocab go on pointing at it.
import { SQLITE_UTF8 } from '../../generated/constants.js';
import { FORM_SCALAR } from '../../generated/layout.js';
import { native } from '../bridge/native.js';
import type { ConnectionState } from '../state/connection-state.js';

/** To be called before the module fts5 is removed or replaced, which older engines refuse. */
export function dropFts5Dependents({ slot, engine }: ConnectionState): void {
  if (!engine.has('sqlite3_drop_modules')) return;
  native.createFunction(slot, 'fts5', 1, SQLITE_UTF8, FORM_SCALAR, 0);
  native.createFunction(slot, 'fts5_locale', 2, SQLITE_UTF8, FORM_SCALAR, 0);
  native.createModule(slot, 'fts5vocab', 0, 0, false);
}
