// Running one statement for many lists of values, a queue's worth at a time.
//
// The loop is a generator of native calls, so that the blocking and the async form can share it.
import { lengthOf, wrongType } from '../core/base/arguments.js';
import { i32, native } from '../core/bridge/native.js';
import { LONGEST_QUEUED } from '../core/bridge/commands.js';
import { stateOfStatement, type Statement, type StatementState } from '../core/state/statement-state.js';
import { SqliteError } from '../core/base/errors.js';
import { QUEUE_BYTES, ROWS, TARGET, THROWN } from '../generated/layout.js';
import { put, sizeOf, writeInput } from './bulk.js';
import { changesOf } from './execute.js';
import { abandon, afterRun, begin } from './run.js';
import {
  bindable,
  byPosition,
  captureOrRefuse,
  ownList,
  Refused,
  type BindValue,
  type BindValues,
  type Values,
} from './values.js';

/** So that even rows without values return to JavaScript now and then. */
const MOST_ROWS = 4096;

/** Says which row an error is about. A SQLite message stays as it is, since callers parse those. */
export function atRow(error: unknown, rowIndex: number): unknown {
  if (error instanceof TypeError || error instanceof RangeError)
    Reflect.set(error, 'message', `Row ${rowIndex}: ${error.message}`);
  else if (!(error instanceof SqliteError)) return error;
  Reflect.set(error, 'rowIndex', rowIndex);
  return error;
}

/** Checked rows that fit the queue together. They are read first, since a getter could use the queue itself. */
class Chunk {
  readonly values: BindValue[] = [];
  rows = 0;
  /** The row after them, if it was read and did not fit. */
  spare: BindValue[] | undefined = undefined;
  /** What is wrong with the row after them, which is thrown once they have run. */
  failure: { error: unknown } | undefined = undefined;

  constructor(state: StatementState, rows: readonly unknown[], start: number) {
    const { values } = this;
    const count = state.parameterCount;
    // A statement with a guard needs its values noted one by one.
    const room = state.queueable === count ? QUEUE_BYTES : -1;
    let size = 0;
    let next = 0;
    try {
      for (; start + this.rows < rows.length && this.rows < MOST_ROWS; this.rows++) {
        const row = byPosition(state, rows[start + this.rows]);
        for (let i = 0; i < count; i++) {
          const value = bindable(state, i + 1, row[i]);
          // Copied, or a getter of a later row could detach it or make it grow.
          const isShortBlob = typeof value === 'object' && value !== null && lengthOf(value) <= LONGEST_QUEUED;
          values[next++] = isShortBlob ? new Uint8Array(value) : value;
          size += sizeOf(value);
        }
        if (size <= room) continue;
        this.spare = ownList(state, values.slice(next - count, next));
        break;
      }
    } catch (error) {
      this.failure = { error };
    }
  }

  /** Writes the input of the native executeMany. */
  write({ slot, parameterCount }: StatementState): void {
    writeInput(() => {
      let next = 0;
      for (let row = 0; row < this.rows; row++) {
        for (let index = 1; index <= parameterCount; index++) put(slot, index, this.values[next++]);
      }
    });
    i32[ROWS] = this.rows;
    i32[TARGET] = slot;
  }
}

type Calls<Result> = Generator<'execute' | 'executeMany', Result, unknown>;

/** Makes one native call, which runs rows from `start` on, and returns their changes. */
function* run(state: StatementState, name: 'execute' | 'executeMany', start: number): Calls<number> {
  let failedRow: number | undefined;
  try {
    yield name;
    // What a callback has thrown is the caller's own, and is passed on untouched.
    if (i32[THROWN] === 0) failedRow = name === 'execute' ? start : start + i32[ROWS];
    afterRun(state);
    return changesOf(state);
  } catch (error) {
    throw abandon(state, failedRow === undefined ? error : atRow(error, failedRow));
  }
}

export function* executeManyCalls(state: StatementState, rows: readonly unknown[]): Calls<{ changes: number }> {
  begin(state, state.guard ? ownList(state, new Array<null>(state.parameterCount).fill(null)) : undefined);
  let changes = 0;
  for (let start = 0; start < rows.length;) {
    const chunk = new Chunk(state, rows, start);
    if (chunk.rows > 0) {
      begin(state, undefined);
      chunk.write(state);
      changes += yield* run(state, 'executeMany', start);
      start += chunk.rows;
    }
    if (chunk.failure) throw atRow(chunk.failure.error, start);
    if (!chunk.spare) continue;
    try {
      begin(state, chunk.spare);
    } catch (error) {
      throw atRow(error, start);
    }
    i32[TARGET] = state.slot;
    changes += yield* run(state, 'execute', start++);
  }
  return { changes };
}

/** Copies each row as it comes, since an iterator may change it for the next. A wrong one ends the list. */
export function captureRows(state: StatementState, rows: Iterable<unknown>): (BindValue[] | Refused)[] {
  if (typeof rows !== 'object' || rows === null || !(Symbol.iterator in rows))
    throw wrongType('rows', 'an array', rows);
  const captured = [];
  for (const row of rows) {
    captured.push(captureOrRefuse(state, row));
    if (captured.at(-1) instanceof Refused) break;
  }
  return captured;
}

/**
 * Runs a statement once for each list of values, in few native calls, and sums the changes.
 * It opens no transaction, so the rows before a failing one stay; the error has that row's index as `rowIndex`.
 * An iterator's rows are copied as they come, so it may reuse one.
 * @example
 * ```ts
 * import { check, executeMany, prepare, sqlite3_exec, sqlite3_open } from 'sqlite-raw';
 *
 * using db = check(sqlite3_open(':memory:')).db;
 * check(sqlite3_exec(db, 'create table artist(name text); begin'), db);
 * using insert = prepare(db, 'insert into artist values (?)');
 * console.log(executeMany(insert, [['Björk'], ['Can']])); // { changes: 2 }
 * check(sqlite3_exec(db, 'commit'), db);
 * ```
 */
export function executeMany<Given = BindValues>(stmt: Statement, rows: Iterable<Values<Given>>): { changes: number } {
  const state = stateOfStatement(stmt);
  const calls = executeManyCalls(state, Array.isArray(rows) ? rows : captureRows(state, rows));
  let next = calls.next();
  while (!next.done) {
    try {
      native[next.value]();
    } catch (error) {
      calls.throw(error);
    }
    next = calls.next();
  }
  return next.value;
}
