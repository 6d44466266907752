// The functions that run for each new connection.
import type { Connection } from '../state/connection-state.js';
import type { EngineState } from '../state/providers.js';
import { markForeign } from '../state/result.js';
import { codeResult, noPromise } from './callback-results.js';

/** Sets up a new connection. It may return what a `sqlite3_*` call gave: a result code, or an object with `rc`. */
export type AutoExtension = (db: Connection) => number | { readonly rc: number } | void;

/** As all installed copies of the package read it. Add fields, and change none. */
export interface Registration {
  readonly run: AutoExtension;
  /** The number of the engine's library, or `undefined` for all engines. */
  readonly library: number | undefined;
}

/** One list for all copies, or a key would be left out in silence where a bundle has brought its own. */
const LIST = Symbol.for('sqlite-raw.autoExtensions');
const shared = globalThis as { [LIST]?: readonly Registration[] };

export function registrations(): readonly Registration[] {
  return shared[LIST] ?? [];
}

export function setRegistrations(list: readonly Registration[]): void {
  Object.defineProperty(shared, LIST, { value: list, configurable: true });
}

export function autoExtensionsFor(engine: EngineState): Set<AutoExtension> {
  const own = registrations().filter(({ library = engine.library }) => library === engine.library);
  return new Set(own.map(({ run }) => run));
}

const NAME = 'An automatic extension';

/** Runs them up to the first that fails, and returns its code. */
export function runAutoExtensions(extensions: Iterable<AutoExtension>, db: Connection): number {
  for (const run of extensions) {
    let returned: unknown;
    try {
      returned = run(db);
    } catch (error) {
      throw markForeign(error);
    }
    noPromise(returned, NAME);
    const rc = codeResult(typeof returned === 'object' ? (returned as { rc?: unknown } | null)?.rc : returned, NAME);
    if (rc !== 0) return rc;
  }
  return 0;
}
