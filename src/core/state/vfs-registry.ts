// The VFSes that this thread has registered with each library.
import { engineNames } from '../bridge/native.js';
import type { EngineState } from './providers.js';

export interface Registration<Complete = unknown> {
  /** The application's object, and the same with its defaults and checks. */
  readonly given: object;
  readonly vfs: Complete;
  /** After `sqlite3_vfs_unregister` it stays, unlisted, until its last file is closed. */
  isListed: boolean;
  openFiles: number;
}

export interface VfsRegistry<Complete = unknown> {
  /** Whose callbacks they are: the first of the providers that name the library. */
  readonly engine: EngineState;
  readonly byName: Map<string, Registration<Complete>>;
  /** The VFS of an open that names none. SQLite's own default would hold for all threads. */
  defaultName: string | null;
  /** The default to go back to, on an engine that has no files of its own. */
  storeName: string | null;
}

const registries: VfsRegistry[] = [];

export function registryOf<Complete>({ library }: EngineState): VfsRegistry<Complete> {
  registries[library] ??= {
    engine: ([...engineNames.values()] as EngineState[]).find((each) => each.library === library) as EngineState,
    byName: new Map(),
    defaultName: null,
    storeName: null,
  };
  return registries[library] as VfsRegistry<Complete>;
}
