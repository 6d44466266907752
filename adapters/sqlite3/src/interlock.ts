// Refuses writes that an earlier failure has made harmful. Programs queue them without waiting to hear of it, and
// node-sqlite3 runs them: outside their transaction, or without their key.
import { SQLITE_ABORT, SQLITE_ABORT_ROLLBACK, SqliteError } from 'sqlite-raw';
import { givesKey } from '../../shared/key.js';
import { lastSerial, type Call } from './call.js';
import { sqliteError } from './errors.js';
import { transactionEffect } from './sql.js';

interface Work {
  readonly call: Call;
  readonly sql?: string;
  writes?(): boolean;
}

interface Failure {
  readonly cause: Error;
  /** The calls up to this one were made before the application could know of it. */
  readonly serial: number;
}

/** Whether the core has rejected a call by its own form of this rule, which sees only what has been handed over. */
export function wasSkipped(error: unknown): boolean {
  return error instanceof SqliteError && error.extendedErrcode === SQLITE_ABORT_ROLLBACK && 'cause' in error;
}

export class Interlock {
  /** As of the last task that ran alone. No other can begin a transaction. */
  private wasInTransaction = false;
  /** The last failure. What it did to the transaction can be asked only once the connection is free. */
  private suspect: Failure | undefined = undefined;
  private loss: Failure | undefined = undefined;
  private hasKey = false;
  private keyFailure: Error | undefined = undefined;
  private refusal: Error | undefined = undefined;

  constructor(private readonly isInTransaction: () => boolean) {}

  /** By a pragma, which may have failed. */
  get wasGivenKey(): boolean {
    return this.hasKey || this.keyFailure !== undefined;
  }

  /** Whether it may start without a `check`. */
  isClear({ call }: Work): boolean {
    return !this.suspect && !this.keyFailure && call.serial > (this.loss?.serial ?? 0);
  }

  /** Throws if the work must not run. The connection is free. */
  check(work: Work): void {
    if (this.isClear(work)) return;
    const { call, sql = '' } = work;
    this.wasInTransaction = this.isInTransaction();
    if (this.suspect?.serial && !this.wasInTransaction) this.loss = this.suspect;
    this.suspect = undefined;
    if (!work.writes?.()) return;

    const { loss, keyFailure } = this;
    if (loss && call.serial <= loss.serial) {
      // The calls after its COMMIT are no part of it.
      if (transactionEffect(sql) === 'ends') this.loss = undefined;
      this.refuse('an earlier failure had left it without its transaction', loss.cause);
    }
    if (keyFailure && !givesKey(sql))
      this.refuse('giving the key had failed, and it could write plaintext', keyFailure);
  }

  /** For work that ran alone. */
  noteSuccess({ sql }: Work): void {
    if (sql === undefined) return;
    this.wasInTransaction = this.isInTransaction();
    if (this.wasInTransaction) this.loss = undefined;
    if (this.hasKey || !givesKey(sql)) return;
    this.hasKey = true;
    this.keyFailure = undefined;
  }

  noteFailure({ sql }: Work, cause: Error): void {
    if (sql === undefined || cause === this.refusal) return;
    if (!this.hasKey && givesKey(sql)) this.keyFailure = cause;
    const effect = transactionEffect(sql);
    const wasToStayOpen = effect === 'opens' || (this.wasInTransaction && effect !== 'ends');
    this.suspect = { cause, serial: wasToStayOpen ? lastSerial() : 0 };
  }

  private refuse(reason: string, cause: Error): never {
    throw (this.refusal = sqliteError(SQLITE_ABORT, `The call did not run, because ${reason}`, { cause }));
  }
}
