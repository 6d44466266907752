// What a call needs to be allowed on a connection. Each level includes those before it.
//
// A callback runs in the middle of SQLite's work, so it allows calls only up to some level; callbacks within callbacks
// allow the least of theirs. docs/callbacks.md lists the level of each.

/** Nothing that touches the connection. */
export const NOTHING = 0;
/** Reading its error. */
export const REPORT = 1;
/** Reading anything else that it holds in memory. */
export const INSPECT = 2;
/** Resetting and finalizing other statements. */
export const RELEASE = 3;
/** Running statements that read and write rows, or create a table or view. */
export const DATA = 4;
/** Running any change of the schema. */
export const SCHEMA = 5;
/** Running any statement: transactions, ATTACH, VACUUM, pragmas that set. */
export const CONTROL = 6;
/** Closing or reconfiguring it, which no callback allows. */
export const EXCLUSIVE = 7;

/** What a callback of each level may not do, for the error. */
export const REFUSALS: readonly string[] = [
  'use its connection during an async call, when that was opened with SQLITE_OPEN_FULLMUTEX',
  'use its connection',
  'run statements on its connection or change it',
  'run statements on its connection or change it',
  "change its connection's schema, transaction, callbacks or settings, or close it",
  "change its connection's transaction, callbacks or settings, or close it",
  "change its connection's hooks or settings, or close it",
];
