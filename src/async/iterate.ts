import { SQLITE_NOMEM } from '../generated/constants.js';
import type { Texts } from '../core/bridge/binding.js';
import { i32, native } from '../core/bridge/native.js';
import { isFailure } from '../core/state/result.js';
import { ON_ROW, stateOfStatement, type Statement, type StatementState } from '../core/state/statement-state.js';
import { requireResumable } from '../helpers/query.js';
import type { Blobs, Cell, Chosen, Integers, Row, RowForm } from '../helpers/row-types.js';
import { formatOf } from '../helpers/rows.js';
import { abandon, afterRun, setFetchInput, appendRows, begin } from '../helpers/run.js';
import type { BindValues, Values } from '../helpers/values.js';
import { FETCH_BATCH, RC } from '../generated/layout.js';
import { capture, leaveEarly, planFor } from './statement.js';
import { type AsyncOptions, type Plan, type Steps } from './plan.js';
import { schedule } from './scheduler.js';

/** A walk through a statement's rows, whose batches are async calls of their own. */
class Batches {
  /** The statement's epoch after the last batch. */
  private epoch: number | undefined = undefined;

  constructor(
    private readonly state: StatementState,
    private readonly values: unknown,
    private readonly format: number,
  ) {}

  /** Appends the next rows, also those before a failure, and returns whether there are more. */
  *read(rows: unknown[]): Steps<boolean> {
    const { state, format } = this;
    if (this.epoch === undefined) begin(state, this.values);
    else requireResumable(state, this.epoch);
    try {
      setFetchInput(state, FETCH_BATCH);
      const texts = (yield native.fetchAsync) as Texts;
      if (isFailure(i32[RC]) && i32[RC] !== SQLITE_NOMEM) appendRows(state, texts, format, rows);
      const more = afterRun(state);
      this.epoch = state.epoch;
      appendRows(state, texts, format, rows);
      return more;
    } catch (error) {
      throw abandon(state, error);
    }
  }

  get holdsStatement(): boolean {
    return this.state.epoch === this.epoch && this.state.phase === ON_ROW;
  }

  *release(): Steps<void> {
    if (this.holdsStatement) yield* leaveEarly(this.state);
  }
}

async function* walk<T>(batches: Batches, plan: Plan): AsyncGenerator<T, void, undefined> {
  // A write has done all its work by its first row, so from then on it has completed.
  const laterSignal = plan.writes ? undefined : plan.signal;
  try {
    for (let more = true, signal = plan.signal; more; signal = laterSignal) {
      const rows: T[] = [];
      let failure: { error: unknown } | undefined;
      try {
        more = await schedule({ ...plan, signal }, batches.read(rows));
      } catch (error) {
        failure = { error };
      }
      for (const row of rows) {
        laterSignal?.throwIfAborted();
        yield row;
      }
      if (failure) throw failure.error;
    }
  } finally {
    if (batches.holdsStatement) await schedule({ ...plan, signal: undefined, cleansUp: true }, batches.release());
  }
}

/**
 * A statement's rows, read on another thread in batches. It starts at the first `next`, and reads a batch only when the
 * last is used up. Between batches the connection is free for other calls, but the statement is not.
 * @example
 * ```ts
 * import { closeAsync, iterateRowsAsync, openAsync, prepare, sqlite3_finalize } from 'sqlite-raw';
 *
 * const db = await openAsync(':memory:');
 * const stmt = prepare(db, `values ('a'), ('b'), ('c')`);
 * let letters = '';
 * for await (const letter of iterateRowsAsync(stmt, [], { as: 'value' })) letters += letter;
 * console.log(letters); // abc
 * sqlite3_finalize(stmt);
 * await closeAsync(db);
 * ```
 */
export function iterateRowsAsync<
  Form extends RowForm = 'object',
  Declared = unknown,
  I extends Integers = Integers,
  B extends Blobs = Blobs,
  Given = BindValues,
>(
  stmt: Statement<Declared>,
  values?: Values<Given>,
  options?: Chosen<Form, I, B> & AsyncOptions,
): AsyncGenerator<Row<Form, Declared, Cell<I, B>>, void, undefined> {
  const state = stateOfStatement(stmt);
  const plan = planFor(state, options);
  return walk(new Batches(state, capture(state, values), formatOf(options)), plan);
}
