// Keeps a VFS in JavaScript away from what would reach its files by another way than through this thread.
import { misuse } from '../bridge/native.js';
import { isInMemory, vfsIn } from '../parse/uri.js';
import type { ConnectionState } from '../state/connection-state.js';
import type { EngineState } from '../state/providers.js';
import { registryOf } from '../state/vfs-registry.js';

/** Whether a file is opened through a VFS in JavaScript. `vfs` is the one to use unless its URI names another. */
export function usesOwnVfs(engine: EngineState, filename: string, isUri: boolean, vfs: string | null): boolean {
  const name = (isUri ? vfsIn(filename) : undefined) ?? vfs;
  return name !== null && registryOf(engine).byName.has(name);
}

/**
 * Any thread can join a cache. And SQLite holds a mutex of the whole process while it opens one, so an async open would
 * wait for a thread that may be waiting for that mutex.
 */
export function refuseSharedVfs(engine: EngineState): never {
  throw misuse('A VFS in JavaScript cannot have a shared cache. Open it with SQLITE_OPEN_PRIVATECACHE', engine);
}

/** For a file that may get a shared cache. */
export function guardSharedFile(engine: EngineState, filename: string, isUri: boolean, vfs: string | null): void {
  if (usesOwnVfs(engine, filename, isUri, vfs) && !isInMemory(filename, isUri)) refuseSharedVfs(engine);
}

/** SQLCipher opens and renames real files of the database's name, and reports success for a store that it has not seen. */
export function guardMigration({ hasOwnVfs, engine }: ConnectionState): void {
  if (!hasOwnVfs || !engine.encrypts) return;
  throw misuse('PRAGMA cipher_migrate goes around a VFS in JavaScript. Use a native VFS, or sqlcipher_export', engine);
}
