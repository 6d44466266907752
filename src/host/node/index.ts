// The host of Node, Bun, Deno and Electron. ../host.ts says what each export does.
import type { AsyncVariable } from '../host.js';

export type { AsyncVariable, Doubt } from '../host.js';
export { wrongTarget } from './binary-target.js';
export { platformName } from './find-binary.js';
export { loadAddon } from './load-addon.js';
export { absolutePath, exists, whyUnusable } from './paths.js';

const { AsyncLocalStorage, AsyncResource } = process.getBuiltinModule('node:async_hooks');
const { Buffer } = process.getBuiltinModule('node:buffer');
// Not the global one, which a test runner may have replaced with a fake that never fires.
const { setImmediate } = process.getBuiltinModule('node:timers');

const SYSTEM_LIBRARIES: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: ['/usr/lib/libsqlite3.dylib'],
  win32: ['winsqlite3.dll', 'sqlite3.dll'],
};

export const systemLibraries: readonly string[] = SYSTEM_LIBRARIES[process.platform] ?? [
  'libsqlite3.so.0',
  'libsqlite3.so',
];

export function runAtExit(listener: (code: number) => void, runs: boolean): void {
  process.off('exit', listener);
  if (!runs) return;
  if ((process as { _exiting?: boolean })._exiting) listener(Number(process.exitCode ?? 0));
  else process.on('exit', listener);
}

export function warn(message: string): void {
  void Promise.resolve().then(() => process.emitWarning(message, 'SqliteWarning'));
}

export function restack(error: Error): void {
  Error.captureStackTrace(error, restack);
}

export function runNextTurn(task: () => void): void {
  setImmediate(task);
}

export function captureAsyncContext(): { runInAsyncScope<T>(run: () => T): T } {
  return new AsyncResource('sqlite-raw');
}

export function newAsyncVariable<T extends object>(): AsyncVariable<T> {
  const storage = new AsyncLocalStorage<T>();
  // Before Node 24, a storage that is in use slows every promise down and is never collected.
  let values = 0;
  const registry = new FinalizationRegistry(() => --values === 0 && storage.disable());
  return {
    get: () => storage.getStore(),
    run(value, body) {
      values++;
      registry.register(value, undefined);
      return storage.run(value, body);
    },
  };
}

export function utf8Writer(memory: ArrayBuffer): (text: string, start: number) => number {
  const buffer = Buffer.from(memory);
  return (text, start) => buffer.write(text, start);
}

export function bufferOver(memory: ArrayBuffer): Uint8Array {
  return Buffer.from(memory);
}

/** Not from Node's pool, where `new Float32Array(blob.buffer)` would read other data. */
export function newBuffer(size: number): Uint8Array {
  return Buffer.allocUnsafeSlow(size);
}
