// Queued calls that run back to back in one job. native/api/series.cc tells where such a job ends.
import type { JobArguments, Texts } from '../core/bridge/binding.js';
import { native } from '../core/bridge/native.js';
import type { ConnectionState } from '../core/state/connection-state.js';
import { HELD } from '../core/state/gate.js';
import { READY, type StatementState } from '../core/state/statement-state.js';
import { QUEUE_BYTES } from '../generated/layout.js';
import { put, sizeOf, writeInput } from '../helpers/bulk.js';
import { knownShape, mayRefuseRows } from '../helpers/rows.js';
import type { BindValue } from '../helpers/values.js';

/** The first job of a call that binds values and runs a statement. */
export interface Request {
  readonly state: StatementState;
  readonly values: readonly BindValue[] | undefined;
  /** One of FETCH_*, and the format of the rows. Neither is there for an execute. */
  readonly extent?: number;
  readonly format?: number;
  /** A series has bound the values and done that job. */
  hasRun?: boolean;
}

/** Each that reads holds the memory for a batch of rows. */
const MOST_CALLS = 128;

export class Series {
  private readonly requests: Request[] = [];
  private size = 0;

  /** A callback, for one, could change what is taken for granted about the calls that follow. */
  static isPossible(db: ConnectionState): boolean {
    return (db.gate & ~HELD) === 0 && !db.callbacks.isUsed;
  }

  /** Takes a call if it reads or writes rows, needs no check in its turn, and fits. */
  add(request: Request): boolean {
    const { state, values = [], format = 0 } = request;
    const isPlain = state.traits.countsChanges && !state.usesTimeout && !mayRefuseRows(format);
    if (!isPlain || state.phase !== READY || state.queueable < values.length) return false;
    for (const value of values) this.size += sizeOf(value);
    if (this.size > QUEUE_BYTES || this.requests.length === MOST_CALLS) return false;
    this.requests.push(request);
    return true;
  }

  /** `report` gets the result of each call but the last that runs. */
  start(job: JobArguments, report: (texts: Texts) => void): number {
    const calls = new Int32Array(4 * this.requests.length);
    writeInput(() => {
      let at = 0;
      for (const { state, values = [], extent = -1, format } of this.requests) {
        for (let i = 0; i < values.length; i++) put(state.slot, i + 1, values[i]);
        calls[at++] = state.slot;
        calls[at++] = values.length;
        calls[at++] = extent;
        calls[at++] = format === undefined ? -1 : knownShape(state, format);
      }
    });
    return native.seriesAsync(...job, new Uint8Array(calls.buffer), report);
  }
}
