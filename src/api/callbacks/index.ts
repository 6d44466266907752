/**
 * JavaScript that SQLite calls: SQL functions, collations, hooks and virtual tables, with the values that they read and
 * the results that they give. A callback gets C's arguments, less the user data, and must be synchronous.
 *
 * ```ts
 * import * as c from 'sqlite-raw';
 *
 * using db = c.check(c.sqlite3_open(':memory:')).db;
 * const half: c.FunctionCallback = (ctx, [x]) => {
 *   if (c.sqlite3_value_type(x) === c.SQLITE_TEXT) c.sqlite3_result_error(ctx, 'not a number');
 *   else c.sqlite3_result_double(ctx, c.sqlite3_value_double(x) / 2);
 * };
 * c.check(c.sqlite3_create_function(db, 'half', 1, c.SQLITE_UTF8, half), db);
 *
 * using stmt = c.prepare(db, 'select half(5) as n');
 * console.log(c.queryRow(stmt)); // { n: 2.5 }
 * console.log(c.sqlite3_exec(db, `select half('five')`).errmsg); // not a number
 * ```
 *
 * #### How these calls fail
 *
 * - What a callback throws is rethrown by the call that led to it. Where SQLite cannot be told of the failure, as from
 *   a collation or an update hook during a write, the whole transaction is rolled back.
 * - A call on its own connection that SQLite would not survive, such as closing it, throws `SQLITE_MISUSE`.
 * - A {@link Value} or {@link Context} throws `SQLITE_MISUSE` once its callback has returned.
 *   {@link sqlite3_value_dup} makes a copy that lasts.
 * @module callbacks
 */
export * from './collation.js';
export * from './context.js';
export * from './function.js';
export * from './hooks.js';
export * from './preupdate.js';
export * from './value.js';
export * from './vtab.js';
export * from './vtab-index.js';
