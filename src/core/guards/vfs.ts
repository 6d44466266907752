// Keeps a VFS in JavaScript away from shared caches.
//
// Any thread can join a cache, and would then call the files of another. And SQLite holds a mutex of the whole process
// while it opens one, so an async open would wait for a thread that may be waiting for that mutex.
import { misuse } from '../bridge/native.js';
import { isInMemory, vfsIn } from '../parse/uri.js';
import type { EngineState } from '../state/providers.js';
import { registryOf } from '../state/vfs-registry.js';

/** Whether a file is opened through a VFS in JavaScript. `vfs` is the one to use unless its URI names another. */
export function usesOwnVfs(engine: EngineState, filename: string, isUri: boolean, vfs: string | null): boolean {
  const name = (isUri ? vfsIn(filename) : undefined) ?? vfs;
  return name !== null && registryOf(engine).byName.has(name);
}

export function refuseSharedVfs(engine: EngineState): never {
  throw misuse('A VFS in JavaScript cannot have a shared cache. Open it with SQLITE_OPEN_PRIVATECACHE', engine);
}

/** For a file that may get a shared cache. */
export function guardSharedFile(engine: EngineState, filename: string, isUri: boolean, vfs: string | null): void {
  if (usesOwnVfs(engine, filename, isUri, vfs) && !isInMemory(filename, isUri)) refuseSharedVfs(engine);
}
