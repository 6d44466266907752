// Preparing and finalizing statements, and what can be asked of them.
import { DATA, INSPECT } from '../../core/base/access-levels.js';
import { cString, int, natural, string } from '../../core/base/arguments.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import { i32, misuse, native } from '../../core/bridge/native.js';
import { checkSql, NO_FLAGS, takeStatement } from '../../core/calls/preparing.js';
import { finish } from '../../core/state/result.js';
import { lengthToCompile } from '../../core/parse/sql-tokens.js';
import {
  statementOf,
  stateOfStatement,
  type Statement,
  type StatementState,
} from '../../core/state/statement-state.js';
import { TAIL } from '../../generated/layout.js';

/** The result of preparing. `stmt` is `null` after a failure, and for SQL that holds no statement. */
export interface Prepared {
  rc: number;
  stmt: Statement | null;
  /** The SQL after the first statement. */
  tail: string;
}

/** Of longer SQL only the first statement goes to the engine, so that walking a script by its tail takes linear time. */
const LONGEST_WHOLE = 512;

function prepareFirst(db: Connection, sql: string, flags: number): Prepared {
  const state = connectionOf(db, DATA);
  const first = string(sql, 'sql').length > LONGEST_WHOLE ? sql.slice(0, lengthToCompile(sql)) : sql;
  const traits = checkSql(state, cString(first, 'sql'));
  const rc = native.prepare(state.slot, first, flags, traits.nativeGuard);
  const tail = sql.slice(i32[TAIL]);
  return finish(state, { rc, stmt: takeStatement(state, first, traits), tail }, first);
}

/**
 * Compiles the first statement of `sql`. Throws if it holds a key that the engine would ignore.
 * @see https://sqlite.org/c3ref/prepare.html
 */
export function sqlite3_prepare_v2(db: Connection, sql: string): Prepared {
  return prepareFirst(db, sql, NO_FLAGS);
}

/**
 * {@link sqlite3_prepare_v2} with SQLITE_PREPARE_* flags.
 * @see https://sqlite.org/c3ref/prepare.html
 */
export function sqlite3_prepare_v3(db: Connection, sql: string, flags: number): Prepared {
  return prepareFirst(db, sql, natural(flags, 'flags'));
}

/**
 * Frees a statement, and returns the code of its last step if that failed. Finalizing twice is harmless.
 * @see https://sqlite.org/c3ref/finalize.html
 */
export function sqlite3_finalize(stmt: Statement | null): number {
  return stmt === null ? 0 : stateOfStatement(stmt).finalize();
}

/**
 * The SQL that a statement was prepared from.
 * @see https://sqlite.org/c3ref/expanded_sql.html
 */
export function sqlite3_sql(stmt: Statement): string {
  return native.sqlite3_sql(statementOf(stmt, INSPECT).slot) ?? '';
}

/**
 * A statement's SQL with its bound values written in, or `null` if that would be too long.
 * @see https://sqlite.org/c3ref/expanded_sql.html
 */
export function sqlite3_expanded_sql(stmt: Statement): string | null {
  return native.sqlite3_expanded_sql(statementOf(stmt, INSPECT).slot);
}

/**
 * A statement's SQL with `?` for each literal and parameter, and its case and spacing made uniform, or `null` if memory
 * runs out. It needs an engine that is built with SQLITE_ENABLE_NORMALIZE, as ours are.
 * @see https://sqlite.org/c3ref/expanded_sql.html
 */
export function sqlite3_normalized_sql(stmt: Statement): string | null {
  const { slot } = statementOf(stmt, INSPECT);
  // A tracer also sees statements of SQLite's own that have kept no SQL, for which a debug build would abort.
  return native.sqlite3_sql(slot) === null ? null : native.sqlite3_normalized_sql(slot);
}

/**
 * The connection of a statement.
 * @see https://sqlite.org/c3ref/db_handle.html
 */
export function sqlite3_db_handle(stmt: Statement): Connection {
  const state = stateOfStatement(stmt);
  state.requireOpen();
  return state.db.handle;
}

/**
 * 1 if a statement makes no direct change to the database.
 * @see https://sqlite.org/c3ref/stmt_readonly.html
 */
export function sqlite3_stmt_readonly(stmt: Statement): number {
  return native.sqlite3_stmt_readonly(statementOf(stmt, INSPECT).slot);
}

/**
 * 1 if a statement has been stepped, and has neither finished nor been reset.
 * @see https://sqlite.org/c3ref/stmt_busy.html
 */
export function sqlite3_stmt_busy(stmt: Statement): number {
  return native.sqlite3_stmt_busy(statementOf(stmt, INSPECT).slot);
}

/**
 * 1 for an EXPLAIN statement, 2 for EXPLAIN QUERY PLAN, and otherwise 0.
 * @see https://sqlite.org/c3ref/stmt_isexplain.html
 */
export function sqlite3_stmt_isexplain(stmt: Statement): number {
  return native.sqlite3_stmt_isexplain(statementOf(stmt, INSPECT).slot);
}

/**
 * Turns a reset statement into an ordinary one (0), an EXPLAIN (1) or an EXPLAIN QUERY PLAN (2).
 * @see https://sqlite.org/c3ref/stmt_explain.html
 */
export function sqlite3_stmt_explain(stmt: Statement, mode: number): number {
  const state = stateOfStatement(stmt);
  state.requireAccess(state.traits.access);
  // The next borrower would find a statement that does not run.
  state.giveBack = undefined;
  return finish(state.engine, native.explain(state.slot, int(mode, 'mode')));
}

/**
 * One of a statement's SQLITE_STMTSTATUS_* counters, which a non-zero `reset` then clears.
 * Throws a RangeError for a counter that the engine does not have.
 * @see https://sqlite.org/c3ref/stmt_status.html
 */
export function sqlite3_stmt_status(stmt: Statement, op: number, reset: number): number {
  const { slot } = statementOf(stmt, INSPECT);
  return native.statementStatus(slot, int(op, 'op'), int(reset, 'reset'));
}

/**
 * The connection's statement after `stmt`, or its first. It skips those that SQLite made for itself.
 * @see https://sqlite.org/c3ref/next_stmt.html
 */
export function sqlite3_next_stmt(db: Connection, stmt?: Statement | null): Statement | null {
  const state = connectionOf(db, INSPECT);
  const previous = stmt === null || stmt === undefined ? undefined : statementOf(stmt, INSPECT);
  if (previous && previous.db !== state) throw misuse('The statement belongs to another connection', state.engine);
  return (native.nextStatement(state.slot, previous?.slot ?? 0) as StatementState | null)?.handle ?? null;
}
