// What the rest of the package needs from the platform that it runs on, and imports as `#host`. Each folder beside this
// file implements it, and the bundler is told which one to take. tsconfig.portable.json checks all other code against
// these declarations alone, without any platform's types.

/**
 * Loads a new instance of the addon, and says whether this thread can be terminated from outside. Where addons cannot be
 * loaded at all, there are no exports.
 */
export declare function loadAddon(): { exports: unknown; inWorker: boolean };

/** The names under which the operating system's SQLite may be found. */
export declare const systemLibraries: readonly string[];

/** The platform, for messages. */
export declare function platformName(): string;

/** Says so if the file at `path` is a library for another system or processor. */
export declare function wrongTarget(path: string): string | undefined;

/** Sets whether `listener` runs as the thread exits. If that has begun, it runs at once. */
export declare function runAtExit(listener: (code: number) => void, runs: boolean): void;

/** Runs `task` after the promise reactions that are due. */
export declare function runNextTurn(task: () => void): void;

/** Remembers the current async context, so that code can be run in it later. */
export declare function captureAsyncContext(): { runInAsyncScope<T>(run: () => T): T };

/** A value that `run` sets for a function and for all that it goes on to do asynchronously. */
export interface AsyncVariable<T> {
  get(): T | undefined;
  run<R>(value: T, body: () => R): R;
  /** Only where `get` can be wrong: why it may be so for the running code. */
  doubt?(): Doubt | undefined;
  /** Likewise: the running code is a branch of a `Promise.all` that nothing waits for any more. */
  isLoose?(): boolean;
}

/** `untraced`: a chain of awaits from `run` would be seen, and there is none. `untraceable`: it would not be seen. */
export type Doubt = 'untraced' | 'untraceable';

export declare function newAsyncVariable<T extends object>(): AsyncVariable<T>;

/** Gives a function that writes a text into `memory` as UTF-8, from a byte on, and returns its size. */
export declare function utf8Writer(memory: ArrayBuffer): (text: string, start: number) => number;

/** For the option `blobs: 'Buffer'`: a view of all of `memory`. */
export declare function bufferOver(memory: ArrayBuffer): Uint8Array;

/** For the same option: one with memory of its own, whose contents the caller is about to write. */
export declare function newBuffer(size: number): Uint8Array;

/** Tells the application of a likely fault. None of its code runs before this returns. */
export declare function warn(message: string): void;

/** Gives an error the stack of this moment, with the async functions that are waiting for it. */
export declare function restack(error: Error): void;

/** A file's path in a form that a change of the working directory does not affect. */
export declare function absolutePath(path: string): string;

/** Whether there is a file at `path`. */
export declare function exists(path: string): boolean;

/** What in the file system keeps a database at `path` from being read, or from being created and written. */
export declare function whyUnusable(path: string, writes: boolean): string | undefined;
