// Runs async calls: in order on each connection, and side by side on different ones.
//
// A call is a generator that yields native jobs. It is resumed straight from a job's completion, not through a promise,
// so it reads shared memory before anything else can write there, and no other call can slip in between its jobs.
import { captureAsyncContext, restack, runAtExit, runNextTurn, type Doubt } from '#host';
import { SQLITE_BUSY, SQLITE_INTERRUPT } from '../generated/constants.js';
import type { ConnectionState } from '../core/state/connection-state.js';
import { misuse, native } from '../core/bridge/native.js';
import { requireThreads } from '../core/calls/opening.js';
import { discardThrown, isForeign } from '../core/state/result.js';
import { SqliteError } from '../core/base/errors.js';
import { watchOf, type Plan, type Steps } from './plan.js';
import { Scope } from './scope.js';
import { Series, type Request } from './series.js';
import { offerStray } from './strays.js';
import { TaskQueue } from './task-queue.js';
import { unwatchSignal, watchSignal } from './signals.js';
import { HELD, IN_FLIGHT, thread } from '../core/state/gate.js';
import { registryOf } from '../core/state/vfs-registry.js';
import type { StatementState } from '../core/state/statement-state.js';

/** The first of each is running, or about to. */
const queues = new WeakMap<ConnectionState, TaskQueue<Task>>();

/** The queue for a new call on a connection: that of the transaction which the call belongs to, if any. */
function queueFor(db: ConnectionState, plan: Plan): TaskQueue<Task> {
  if (db.blockingLevels > 0)
    throw misuse('transaction() cannot wait for an async call. Use transactionAsync', db.engine);
  const scope = Scope.around(db).find(({ isOpen }) => isOpen);
  if (scope?.signal && !plan.cleansUp)
    plan.signal = plan.signal ? AbortSignal.any([plan.signal, scope.signal]) : scope.signal;
  if (scope) {
    scope.uses++;
    return scope.queue as TaskQueue<Task>;
  }
  let queue = queues.get(db);
  if (!queue) queues.set(db, (queue = new TaskQueue()));
  return queue;
}

/** Asked before each job, since a call ahead in the queue, or this one's own ATTACH, may have changed the answer. */
function requireAsyncAllowed(db: ConnectionState): void {
  // The job would hold the cache's mutex while it waits for this thread, which may be waiting for that mutex.
  if (!db.mayHoldCache) return;
  if (db.callbacks.isUsed)
    throw misuse('A connection with a shared cache and callbacks cannot be used async', db.engine);
  // Any of its files, or the other side of its backup, may be on one.
  if (registryOf(db.engine).byName.size > 0) {
    throw misuse('A connection with a shared cache cannot be used async beside a VFS in JavaScript', db.engine);
  }
}

function dispose(disposable: Disposable): void {
  try {
    disposable[Symbol.dispose]();
  } catch {
    // A callback has thrown, and its caller is long gone: as for a handle that was collected.
  }
}

function endCall(owner: ConnectionState | StatementState): void {
  const { afterCalls } = owner;
  if (--owner.calls > 0 || !afterCalls) return;
  owner.afterCalls = undefined;
  dispose(afterCalls);
}

/** Not `queueMicrotask`, which a test runner may have replaced with a fake that never fires. */
function soon(action: () => void): void {
  void Promise.resolve().then(action);
}

function stopJobs(exitCode: number): void {
  native.stopJobs(exitCode);
}

/** The calls that have not ended. Without any, the process holds nothing of this copy of the package. */
let unfinished = 0;

/** Tasks whose turn has come. Draining this in a loop keeps a long run of failing ones off the stack. */
const ready: Task[] = [];
let isDraining = false;

function drain(): void {
  if (isDraining) return;
  isDraining = true;
  try {
    for (let task = ready.pop(); task; task = ready.pop()) task.startIfFirst();
  } finally {
    isDraining = false;
  }
}

class Task {
  hasLeft = false;
  private started = false;
  /** Its running job, or 0. */
  private job = 0;
  /** Where its callbacks run. */
  private context = captureAsyncContext();
  /** One for each of its connections. */
  private readonly queues: TaskQueue<Task>[];

  constructor(
    private readonly plan: Plan,
    private readonly steps: Steps<unknown>,
    private readonly resolve: (value: unknown) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    this.queues = plan.connections.map((db) => queueFor(db, plan));
  }

  enqueue(): void {
    const { connections, statement, signal, writes } = this.plan;
    // A job that ran on into the process's exit handlers would find its engine being torn down.
    if (unfinished++ === 0) runAtExit(stopJobs, true);
    if (statement) statement.calls++;
    for (const db of connections) db.calls++;
    for (const queue of this.queues) queue.add(this);
    if (signal) watchSignal(signal, this);
    // An aborted write waits for the calls that are made along with it, as it would behind another task's call.
    if (signal?.aborted && writes) soon(() => this.startIfFirst());
    else this.startIfFirst();
    if (!this.started && signal?.aborted) this.onAbort();
    for (const db of connections) {
      const doubt = Scope.doubt(db);
      if (doubt) this.allowFor(doubt, db);
    }
  }

  /** For a call that may be in the wrong queue, as on a host without an async context. */
  private allowFor(doubt: Doubt, db: ConnectionState): void {
    const { connections, writes, begins = false } = this.plan;
    const mayWrite = writes || begins || connections.length > 1;
    if (mayWrite)
      Scope.around(db)
        .find(({ isOpen }) => isOpen)
        ?.noteGuest();
    if (mayWrite) Scope.warnOfLeftovers(db, doubt);
    for (const scope of Scope.others(db)) {
      if (!scope.isOpen) continue;
      offerStray(scope, doubt, begins, () => {
        if (this.started) return;
        if (mayWrite) scope.noteGuest();
        scope.run(() => this.requeue(db));
      });
    }
  }

  private requeue(db: ConnectionState): void {
    const index = this.plan.connections.indexOf(db);
    this.queues[index].remove(this);
    // A copy of the plan, which so keeps the signal that is being watched.
    this.queues[index] = queueFor(db, { ...this.plan });
    this.queues[index].add(this);
    this.context = captureAsyncContext();
    this.startIfFirst();
  }

  onAbort(): void {
    if (this.job !== 0 && !this.plan.isUnstoppable) native.abortJob(this.job);
    if (this.started) return;
    this.reject(this.plan.signal?.reason);
    // A write keeps its place, so that it ends its transaction no matter how early the abort came.
    if (!this.plan.writes) this.leave();
  }

  startIfFirst(): void {
    const { connections, signal } = this.plan;
    if (this.started || !this.queues.every((queue) => queue.first() === this)) return;
    // A callback of a blocking call has made this one, which has to wait for that to return.
    if (thread.gate !== 0 || connections.some((db) => db.frame)) return soon(() => this.startIfFirst());
    this.started = true;
    this.plan.inTransaction = connections[0]?.isInTransaction;
    if (signal?.aborted) this.fail(signal.reason);
    else this.context.runInAsyncScope(() => this.start());
  }

  private start(): void {
    try {
      if (!this.plan.cleansUp) this.plan.connections.forEach(Scope.requireUnfailed);
    } catch (error) {
      return this.fail(error);
    }
    if (!this.plan.request || !this.queues[0].hasOthers || !this.startSeries()) this.resume(undefined, false);
  }

  /** Does its first job together with those of the calls behind it, if they allow that. */
  private startSeries(): boolean {
    const [db] = this.plan.connections;
    if (!Series.isPossible(db)) return false;
    const series = new Series();
    const tasks = this.queues[0].leading(({ plan: { request, signal }, context }) => {
      const hasFailed = db.is(HELD) && context.runInAsyncScope(() => Scope.failureAround(db));
      return request !== undefined && !signal && !hasFailed && series.add(request);
    });
    if (tasks.length < 2) return false;
    for (const task of tasks) {
      task.started = true;
      task.plan.inTransaction = this.plan.inTransaction;
    }
    let next = 0;
    const done = (output: unknown, hasFailed: boolean) => {
      this.setInFlight(0);
      const [last, ...unreached] = tasks.slice(next);
      for (const task of unreached) task.started = false;
      last.context.runInAsyncScope(() => last.resumeAfterSeries(output, hasFailed));
    };
    try {
      const report = (output: unknown) => tasks[next++].resumeAfterSeries(output, false);
      this.setInFlight(series.start([done, db.slot, 0, watchOf(this.plan)], report));
    } catch (error) {
      done(error, true);
    }
    return true;
  }

  private resumeAfterSeries(output: unknown, hasFailed: boolean): void {
    (this.plan.request as Request).hasRun = true;
    this.steps.next();
    this.resume(output, hasFailed);
  }

  private resume(input: unknown, failed: boolean): void {
    const { connections } = this.plan;
    let next;
    try {
      next = failed ? this.steps.throw(input) : this.steps.next(input);
    } catch (error) {
      return this.fail(error);
    }
    if (next.done) {
      this.resolve(next.value);
      const holdsBack = this.plan.leavesRow && this.queues[0].hasOthers;
      return holdsBack ? runNextTurn(() => this.leave()) : this.leave();
    }
    const done = (output: unknown, hasFailed: boolean) => {
      this.setInFlight(0);
      this.context.runInAsyncScope(() => this.resume(output, hasFailed));
    };
    if (typeof next.value !== 'function') {
      return void next.value.then(
        (value) => done(value, false),
        (error) => done(error, true),
      );
    }
    try {
      connections.forEach(requireAsyncAllowed);
      this.setInFlight(next.value(done, connections[0]?.slot ?? 0, connections[1]?.slot ?? 0, watchOf(this.plan)));
    } catch (error) {
      this.resume(error, true);
    }
  }

  private setInFlight(job: number): void {
    this.job = job;
    for (const db of this.plan.connections) {
      db.mark(IN_FLIGHT, job !== 0);
      db.asyncContext = job !== 0 ? this.context : undefined;
    }
  }

  private fail(error: unknown): void {
    const { connections, signal, writes, nesting = 0 } = this.plan;
    const [db] = connections;
    const isCut = error instanceof SqliteError && (error.errcode === SQLITE_INTERRUPT || error.errcode === SQLITE_BUSY);
    const isAbort = signal?.aborted === true && (isCut || error === signal.reason);
    if (isAbort && writes && db.isInTransaction && !db.isBackupTarget) {
      this.plan.inTransaction = true;
      native.rollBack(db.slot);
      discardThrown(db);
    }
    const reason: unknown = isAbort ? signal.reason : error;
    this.reject(reason);
    if ((this.plan.inTransaction || nesting > 0) && !db.closed && !db.isInTransaction) this.rejectQueued(db, reason);
    this.leave(true);
  }

  /** The calls that were queued for a transaction which has ended, or never began, would otherwise commit one by one. */
  private rejectQueued(db: ConnectionState, cause: unknown): void {
    for (const task of this.queues[0].leading(() => true)) {
      if (task === this || task.plan.cleansUp) continue;
      task.reject(db.withoutTransaction(cause));
      task.leave();
      // The calls after its COMMIT are no part of it.
      if (task.plan.nesting === -Infinity) break;
    }
  }

  private leave(hasFailed = false): void {
    const { connections, statement, signal } = this.plan;
    this.started = this.hasLeft = true;
    if (signal) unwatchSignal(signal, this);
    if (statement) endCall(statement);
    for (const db of connections) {
      if (!db.is(IN_FLIGHT) && db.disposed.length > 0) db.disposed.splice(0).forEach(dispose);
      endCall(db);
    }
    for (const queue of this.queues) {
      const next = queue.first();
      if (next) ready.push(next);
      // The failure may be about to end a `transactionAsync`, and a series would run the rest of its calls first.
      if (hasFailed && next?.started === false) next.plan.request = undefined;
    }
    if (--unfinished === 0) runAtExit(stopJobs, false);
    drain();
  }
}

/** Queues a call on its connections. */
export async function schedule<Result>(plan: Plan, steps: Steps<Result>): Promise<Result> {
  for (const db of plan.connections) requireThreads(db.engine);
  try {
    return await new Promise((resolve, reject) => {
      new Task(plan, steps, resolve as (value: unknown) => void, reject).enqueue();
    });
  } catch (error) {
    // After a failure at once, the caller's promise is linked to this one only in the next microtask.
    await Promise.resolve();
    // It was made as a job ended, where nothing led to the caller.
    if (error instanceof Error && !isForeign(error) && error !== plan.signal?.reason) restack(error);
    throw error;
  }
}
