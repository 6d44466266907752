// The async calls on a statement. Each copies its values at once, and rejects where its blocking form would throw.
//
// The generators are not closures, since V8 makes a prototype and a hidden class for each new generator function.
import { SQLITE_ROW } from '../generated/constants.js';
import { CONTROL, RELEASE } from '../core/base/access-levels.js';
import { afterStep } from '../core/calls/stepping.js';
import type { Texts } from '../core/bridge/binding.js';
import { i32, native } from '../core/bridge/native.js';
import { finishOrThrow } from '../core/state/result.js';
import { stateOfStatement, type Statement, type StatementState } from '../core/state/statement-state.js';
import { atRow, captureRows, executeManyCalls } from '../helpers/execute-many.js';
import { takeExecuteResult, type ExecuteResult } from '../helpers/execute.js';
import type { Blobs, Cell, Chosen, Integers, Row, RowForm } from '../helpers/row-types.js';
import { formatOf } from '../helpers/rows.js';
import {
  abandon,
  afterRun,
  setFetchInput,
  begin,
  finishEarly,
  joinBatches,
  takeRow,
  takeRows,
} from '../helpers/run.js';
import { captureValues, Refused, type BindValue, type BindValues, type Values } from '../helpers/values.js';
import { FETCH_BATCH, FETCH_FIRST, FETCH_ONLY, TARGET } from '../generated/layout.js';
import { signalOf, type AsyncOptions, type Plan, type Steps } from './plan.js';
import { schedule } from './scheduler.js';
import type { Request } from './series.js';
import { queriesTimeout } from '../core/guards/statement-traits.js';

export function planFor(state: StatementState, options: AsyncOptions | undefined): Plan {
  state.parameterNames();
  const { db, traits } = state;
  state.usesTimeout ??= traits.usesTimeout === true || queriesTimeout(native.sqlite3_sql(state.slot) ?? '');
  // SQLite calls COMMIT read-only, but one that is aborted must not leave its transaction and its locks behind.
  const writes = state.writes || traits.access === CONTROL;
  const { usesTimeout } = state;
  return {
    connections: [db],
    statement: state,
    signal: signalOf(options),
    writes,
    nesting: traits.nesting,
    usesTimeout,
    request: undefined,
    inTransaction: false,
  };
}

export function capture(state: StatementState, values: unknown): BindValue[] | undefined {
  return values === undefined ? undefined : captureValues(state, values);
}

/** Runs the steps of a helper between its start and, if they fail, its reset. */
function* withValues<Result>(request: Request, steps: Steps<Result>): Steps<Result> {
  const { state, values, hasRun } = request;
  if (!hasRun) begin(state, values);
  try {
    return yield* steps;
  } catch (error) {
    throw abandon(state, error);
  }
}

function run<Result>(plan: Plan, request: Request, steps: Steps<unknown>): Promise<Result> {
  plan.request = request;
  return schedule(plan, withValues(request, steps as Steps<Result>));
}

/** `finishEarly`, whose commit may wait for a lock. */
export function* leaveEarly(state: StatementState): Steps<void> {
  if (!state.changesRows) return finishEarly(state);
  state.requireAccess(RELEASE);
  i32[TARGET] = state.slot;
  yield native.executeAsync;
  afterRun(state);
}

function* step(state: StatementState, plan: Plan): Steps<number> {
  state.requireSteppable();
  i32[TARGET] = state.slot;
  const rc = afterStep(state, (yield native.stepAsync) as Texts);
  try {
    finishOrThrow(state.db, rc);
  } catch (error) {
    // A write that was cut short in a lock wait is still running, and would hold its locks.
    throw plan.signal?.aborted ? abandon(state, error) : error;
  }
  plan.leavesRow = rc === SQLITE_ROW;
  return rc;
}

/**
 * `sqlite3_step` on another thread. It gives SQLITE_ROW or SQLITE_DONE, and the column calls then work as usual.
 * @example
 * ```ts
 * import { closeAsync, openAsync, prepare, sqlite3_column_int, sqlite3_finalize, stepAsync } from 'sqlite-raw';
 * import { SQLITE_OPEN_READWRITE, SQLITE_ROW } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:');
 * const stmt = prepare(db, 'values (1), (2), (3)');
 * let sum = 0;
 * while ((await stepAsync(stmt)) === SQLITE_ROW) sum += sqlite3_column_int(stmt, 0);
 * console.log(sum); // 6
 * sqlite3_finalize(stmt);
 * await closeAsync(db);
 * ```
 */
export async function stepAsync(stmt: Statement, options?: AsyncOptions): Promise<number> {
  const state = stateOfStatement(stmt);
  const plan = planFor(state, options);
  return schedule(plan, step(state, plan));
}

function* queryRow(state: StatementState, extent: number, format: number): Steps<unknown> {
  setFetchInput(state, extent);
  const texts = (yield native.fetchAsync) as Texts;
  const isOnRow = afterRun(state);
  const row = takeRow(state, texts, format);
  if (isOnRow) yield* leaveEarly(state);
  return row;
}

/**
 * `queryRow` on another thread.
 * @example
 * ```ts
 * import { closeAsync, openAsync, prepare, queryRowAsync, sqlite3_finalize } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:');
 * const stmt = prepare(db, 'select ? * 2 as n');
 * console.log(await queryRowAsync(stmt, [21])); // { n: 42 }
 * sqlite3_finalize(stmt);
 * await closeAsync(db);
 * ```
 */
export async function queryRowAsync<
  Form extends RowForm = 'object',
  Declared = unknown,
  I extends Integers = Integers,
  B extends Blobs = Blobs,
  Given = BindValues,
>(
  stmt: Statement<Declared>,
  values?: Values<Given>,
  options?: Chosen<Form, I, B> & AsyncOptions,
): Promise<Row<Form, Declared, Cell<I, B>> | undefined> {
  const state = stateOfStatement(stmt);
  const format = formatOf(options);
  const extent = state.changesRows ? FETCH_ONLY : FETCH_FIRST;
  return run(
    planFor(state, options),
    { state, values: capture(state, values), extent, format },
    queryRow(state, extent, format),
  );
}

function* queryRows(state: StatementState, format: number, plan: Plan): Steps<unknown> {
  const batches: unknown[][] = [];
  for (;;) {
    setFetchInput(state, FETCH_BATCH);
    const texts = (yield native.fetchAsync) as Texts;
    const more = afterRun(state);
    batches.push(takeRows(state, texts, format));
    if (!more) return joinBatches(batches);
    // A write has done all its work by its first row, and a reset would commit that.
    if (!state.writes) plan.signal?.throwIfAborted();
  }
}

/**
 * `queryRows` on another thread. The rows are built a batch at a time, so that the event loop keeps turning.
 * @example
 * ```ts
 * import { closeAsync, openAsync, prepare, queryRowsAsync, sqlite3_finalize } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:');
 * const stmt = prepare(db, `values (1, 'a'), (2, 'b')`);
 * console.log(await queryRowsAsync(stmt, [], { as: 'array' })); // [ [ 1, 'a' ], [ 2, 'b' ] ]
 * sqlite3_finalize(stmt);
 * await closeAsync(db);
 * ```
 */
export async function queryRowsAsync<
  Form extends RowForm = 'object',
  Declared = unknown,
  I extends Integers = Integers,
  B extends Blobs = Blobs,
  Given = BindValues,
>(
  stmt: Statement<Declared>,
  values?: Values<Given>,
  options?: Chosen<Form, I, B> & AsyncOptions,
): Promise<Row<Form, Declared, Cell<I, B>>[]> {
  const state = stateOfStatement(stmt);
  const format = formatOf(options);
  const plan = planFor(state, options);
  return run(
    plan,
    { state, values: capture(state, values), extent: FETCH_BATCH, format },
    queryRows(state, format, plan),
  );
}

function* execute(state: StatementState): Steps<ExecuteResult> {
  i32[TARGET] = state.slot;
  yield native.executeAsync;
  return takeExecuteResult(state);
}

/**
 * `execute` on another thread.
 * @example
 * ```ts
 * import { closeAsync, execAsync, executeAsync, openAsync, prepare, sqlite3_finalize } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:');
 * await execAsync(db, 'create table artist(name text)');
 * const stmt = prepare(db, 'insert into artist values (:name)');
 * console.log(await executeAsync(stmt, { name: 'Can' })); // { changes: 1, lastInsertRowid: 1 }
 * sqlite3_finalize(stmt);
 * await closeAsync(db);
 * ```
 */
export async function executeAsync<Given = BindValues>(
  stmt: Statement,
  values?: Values<Given>,
  options?: AsyncOptions,
): Promise<ExecuteResult> {
  const state = stateOfStatement(stmt);
  return run(planFor(state, options), { state, values: capture(state, values) }, execute(state));
}

/**
 * `executeMany` on another thread. It checks all values at once, so one of a wrong type means that no row runs.
 * @example
 * ```ts
 * import { closeAsync, execAsync, executeManyAsync, openAsync, prepare, sqlite3_finalize } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:');
 * await execAsync(db, 'create table artist(name text); begin');
 * const stmt = prepare(db, 'insert into artist values (?)');
 * console.log(await executeManyAsync(stmt, [['Björk'], ['Can']])); // { changes: 2 }
 * await execAsync(db, 'commit');
 * sqlite3_finalize(stmt);
 * await closeAsync(db);
 * ```
 */
export async function executeManyAsync<Given = BindValues>(
  stmt: Statement,
  rows: Iterable<Values<Given>>,
  options?: AsyncOptions,
): Promise<{ changes: number }> {
  const state = stateOfStatement(stmt);
  const plan = planFor(state, options);
  const captured = captureRows(state, rows);
  const refused = captured.at(-1);
  if (refused instanceof Refused) throw atRow(refused.error, captured.length - 1);
  function* executeAll(): Steps<{ changes: number }> {
    const calls = executeManyCalls(state, captured);
    let next = calls.next();
    while (!next.done) {
      try {
        plan.signal?.throwIfAborted();
        yield native[`${next.value}Async`];
      } catch (error) {
        calls.throw(error);
      }
      next = calls.next();
    }
    return next.value;
  }
  return schedule(plan, executeAll());
}
