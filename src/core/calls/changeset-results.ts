// What the files about changesets share.
import { INSPECT } from '../base/access-levels.js';
import { truthResult, type Truth } from './callback-results.js';
import type { Callee } from '../state/frame.js';
import { bytesFrom, misuse } from '../bridge/native.js';
import type { EngineState } from '../state/providers.js';
import { KINDS, resourceOf, type ChangesetIterator, type Resource } from '../state/resource.js';
import { finish, type Result } from '../state/result.js';

/** The result of a call that makes a changeset. */
export type ChangesetResult = Result<{ changeset: Uint8Array<ArrayBuffer> }>;

export function changesetResult(engine: EngineState, [rc, buffer]: [number, ArrayBuffer | null]): ChangesetResult {
  return finish(engine, { rc, changeset: bytesFrom(buffer) });
}

/** The state of an iterator that stands on a change. C would read a null pointer from any other. */
export function currentChange(iterator: ChangesetIterator): Resource {
  const state = resourceOf(KINDS.iterator, iterator, INSPECT);
  if (!state.onChange) throw misuse('The iterator is not on a change', state.engine);
  return state;
}

/** Says whether a table's changes count. A throw rolls the transaction back. */
export type TableFilter = (table: string) => Truth;

export function tableFilterCallee(filter: TableFilter, allows: number): Callee {
  return { allows, run: (_, table: string) => truthResult(filter(table), 'xFilter') };
}
