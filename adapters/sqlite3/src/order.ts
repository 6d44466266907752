// When each call on a database may start: node-sqlite3's rules for `serialize` and `parallelize`.
//
// An exclusive call starts when nothing is pending, and nothing starts until it and all that it led to have reported.
// Any other starts at once if it can, even ahead of exclusive calls that wait. The calls of a statement or a backup do
// not ask, but count as pending.
import { SQLITE_MISUSE } from 'sqlite-raw';
import { failAll, type Call } from './call.js';
import { sqliteError } from './errors.js';
import { Fifo } from './fifo.js';

interface Waiting {
  readonly call: Call;
  readonly isExclusive: boolean;
  readonly start: () => void;
}

export class Order {
  state: 'opening' | 'failed' | 'open' | 'closing' | 'closed' = 'opening';
  /** Every new call is exclusive. */
  isSerial = false;
  /** The calls that have started and not yet reported. */
  pending = 0;
  /** The last call to start was exclusive. */
  private isLocked = false;
  private readonly waiting = new Fifo<Waiting>();

  /** `attempt` runs what may throw, where no caller is there to catch it. */
  constructor(private readonly attempt: (action: () => void) => void) {}

  get isOpen(): boolean {
    return this.state === 'open' || this.state === 'closing';
  }

  admit(call: Call, isExclusive: boolean, start: () => void): void {
    if (this.state === 'closed') return call.fail(sqliteError(SQLITE_MISUSE, 'Database is closed'));
    if (!this.mayStart(isExclusive || this.isSerial)) {
      return this.waiting.add({ call, isExclusive: isExclusive || this.isSerial, start });
    }
    // A call that is exclusive only by `serialize`, and did not have to wait, holds back only those that are too.
    this.isLocked = isExclusive;
    start();
  }

  /** Starts the calls whose turn has come. */
  advance(): void {
    const { waiting } = this;
    for (let next = waiting.first(); next && this.mayStart(next.isExclusive); next = waiting.first()) {
      waiting.take();
      this.isLocked = next.isExclusive;
      this.attempt(next.start);
    }
    if (this.state !== 'closed') return;
    const calls = waiting.takeAll().map(({ call }) => call);
    this.attempt(() => failAll(calls, sqliteError(SQLITE_MISUSE, 'Database handle is closed')));
  }

  private mayStart(isExclusive: boolean): boolean {
    return this.isOpen && (this.pending === 0 || !(isExclusive || this.isLocked));
  }
}
