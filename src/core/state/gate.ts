// The reasons why a call may have to be refused. A state's `gate` has a bit for each that holds, so that the fast path
// has one number to test.

/** One of its callbacks is running. */
export const IN_CALLBACK = 1;
/** An async call is using it on another thread. */
export const IN_FLIGHT = 2;
export const FAILED_TO_OPEN = 4;
/** One of its databases has been opened with a shared cache. */
export const SHARES_CACHE = 8;
/** It has been a side of a backup. Native code knows whether that has ended. */
export const MAY_BE_IN_BACKUP = 16;

/** Of a statement: its bound values must be checked before it runs. */
export const CHECKS_VALUES = 32;
export const IS_FINALIZED = 64;

/** The transaction of a helper has been rolled back under its function, which is still running. */
export const LOST_TRANSACTION = 128;
/** The function of a `transactionAsync` may be running, so it matters which task makes a call. */
export const HELD = 256;

/** A method of a VFS is running. SQLite does not tell it for which connection, so this holds for all. */
export const IN_VFS = 512;

/** The reasons that hold for every handle of this thread. */
export const thread: { gate: number } = { gate: 0 };
