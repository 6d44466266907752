/**
 * Preparing a statement, binding its parameters, stepping it and reading its columns.
 * Parameters are numbered from 1, and columns from 0.
 *
 * ```ts
 * import * as c from 'sqlite-raw';
 *
 * using db = c.check(c.sqlite3_open(':memory:')).db;
 * using stmt = c.check(c.sqlite3_prepare_v2(db, 'select upper(?)'), db).stmt;
 * if (!stmt) throw new Error('The SQL holds no statement');
 * c.check(c.sqlite3_bind_text(stmt, 1, 'hello'), db);
 * console.log(c.codeName(c.sqlite3_step(stmt)), c.sqlite3_column_text(stmt, 0)); // SQLITE_ROW HELLO
 * console.log(c.codeName(c.sqlite3_step(stmt))); // SQLITE_DONE
 * c.check(c.sqlite3_reset(stmt), db);
 * console.log(c.codeName(c.sqlite3_bind_int(stmt, 2, 0))); // SQLITE_RANGE
 * ```
 *
 * #### How these calls fail
 *
 * - Preparing, binding, stepping and resetting return C's result code. A bind gives `SQLITE_RANGE` for a parameter that
 *   does not exist, and `SQLITE_MISUSE` for a statement that has been stepped and not reset.
 * - Without a current row, or out of range, a column reads as NULL.
 * - A finalized statement throws `SQLITE_MISUSE`. A value of the wrong type is a `TypeError`.
 * - A step rethrows what one of its callbacks threw.
 * @module statement
 */
export * from './bind.js';
export * from './column.js';
export * from './statement.js';
export * from './step.js';
