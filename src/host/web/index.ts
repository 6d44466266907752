// The host of a browser's pages and workers, which have no addon and no files. ../host.ts says what each export does.
export type { AsyncVariable, Doubt } from '../host.js';
export { captureAsyncContext, newAsyncVariable } from './async-context.js';

export function loadAddon(): { exports: undefined; inWorker: boolean } {
  return { exports: undefined, inWorker: false };
}

export const systemLibraries: readonly string[] = [];
export const platformName = (): string => 'a browser';
export const wrongTarget = (_path: string): undefined => undefined;

/** A page or a worker ends without notice. */
export function runAtExit(_listener: (code: number) => void, _runs: boolean): void {}

export function runNextTurn(task: () => void): void {
  // Not a timer, which a tab in the background gets once a second.
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => (port1.close(), task());
  port2.postMessage(0);
}

export function utf8Writer(memory: ArrayBuffer): (text: string, start: number) => number {
  const encoder = new TextEncoder();
  return (text, start) => encoder.encodeInto(text, new Uint8Array(memory, start)).written;
}

export function bufferOver(memory: ArrayBuffer): Uint8Array {
  const { Buffer } = globalThis as { Buffer?: { from(memory: ArrayBuffer): Uint8Array } };
  if (Buffer) return Buffer.from(memory);
  throw new TypeError(`The option blobs: 'Buffer' needs a global Buffer, which a browser lacks. Leave it out`);
}

export const newBuffer = (size: number): Uint8Array => bufferOver(new ArrayBuffer(size));

export function warn(message: string): void {
  void Promise.resolve().then(() => console.warn(`SqliteWarning: ${message}`));
}

export function restack(error: Error): void {
  (Error as { captureStackTrace?(error: Error, above: unknown): void }).captureStackTrace?.(error, restack);
}

export const absolutePath = (path: string): string => path;
export const exists = (_path: string): boolean => false;
export const whyUnusable = (_path: string, _writes: boolean): undefined => undefined;
