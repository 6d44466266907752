// Runs the work of one connection, and reports it, in the order in which it was added.
//
// A task that is a single async call of the core is handed over at once, so that many wait in the core's queue together.
// Any other needs blocking calls, which the core refuses while one is in flight, and so runs alone.
import type { Call } from './call.js';
import { translate } from './errors.js';
import { Fifo } from './fifo.js';
import { wasSkipped, type Interlock } from './interlock.js';

export interface Task<Result = unknown> {
  readonly call: Call;
  /** The SQL that it compiles or runs. */
  readonly sql?: string;
  /** Whether it may change data or end a transaction. Asked in its turn. */
  writes?(): boolean;
  /** Starts it without a blocking call, or returns `undefined` if it cannot. It may be asked again. */
  handOver?(): Promise<Result> | undefined;
  runAlone(): Result | Promise<Result>;
  /** Calls the application back. */
  report(error: Error | null, result: Result): void;
}

/** Whose task it is. */
export interface Owner {
  /** Its tasks end without running or reporting. */
  readonly isStillborn?: boolean;
  /** One of its tasks has reported. */
  leave(): void;
}

interface Entry {
  readonly task: Task;
  readonly owner: Owner | undefined;
  state: 'running' | 'done' | 'failed';
  outcome: unknown;
}

export class Lane {
  private readonly waiting = new Fifo<Entry>();
  /** Handed over, and given back by the core without having run. They come before those that wait. */
  private readonly returned = new Fifo<Entry>();
  private readonly running = new Fifo<Entry>();
  private isTaken = false;
  /** The exceptions that are on their way to the process. */
  private uncaught = 0;

  constructor(private readonly interlock: Interlock) {}

  add<Result>(task: Task<Result>, owner?: Owner): void {
    this.waiting.add({ task, owner, state: 'running', outcome: undefined });
    this.advance();
  }

  /** Starts the tasks that can start. */
  advance(): void {
    while (!this.isTaken && this.uncaught === 0) {
      const queue = this.returned.first() ? this.returned : this.waiting;
      const entry = queue.first();
      const work = entry?.task.call.runInAsyncScope(this.start, this, entry);
      if (!entry || !work) return;
      queue.take();
      this.running.add(entry);
      work.then(
        (result) => this.settle(entry, 'done', result),
        (error) => this.settle(entry, 'failed', error),
      );
    }
  }

  /**
   * Runs the application's code. What that throws becomes an uncaught exception, as from any callback of Node's, and no
   * task starts before it has: the next may be a COMMIT that the end of the process is meant to prevent.
   */
  attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.uncaught++;
      queueMicrotask(() => {
        this.uncaught--;
        queueMicrotask(() => this.advance());
        throw error;
      });
    }
  }

  private start({ task, owner }: Entry): Promise<unknown> | undefined {
    if (owner?.isStillborn) return Promise.resolve();
    try {
      const work = this.interlock.isClear(task) ? task.handOver?.() : undefined;
      if (work || this.running.first()) return work;
      this.isTaken = true;
      this.interlock.check(task);
      return Promise.resolve(task.runAlone());
    } catch (error) {
      return Promise.reject(error);
    }
  }

  private settle(entry: Entry, state: Entry['state'], outcome: unknown): void {
    entry.state = state;
    entry.outcome = outcome;
    const { running } = this;
    for (let first = running.first(); first && first.state !== 'running'; first = running.first()) {
      running.take();
      if (first.state === 'done' || !wasSkipped(first.outcome)) this.report(first);
      else this.returned.add({ ...first, state: 'running' });
    }
    this.advance();
  }

  private report({ task, owner, state, outcome }: Entry): void {
    const error = state === 'failed' ? translate(outcome) : null;
    if (error) this.interlock.noteFailure(task, error);
    else if (this.isTaken && !owner?.isStillborn) this.interlock.noteSuccess(task);
    this.isTaken = false;
    if (!owner?.isStillborn) this.attempt(() => task.report(error, outcome));
    if (owner) this.attempt(() => owner.leave());
  }
}
