// The life that a statement and a backup have in common: made in its turn, then called, then ended.
import type { EventEmitter } from 'node:events';
import { SQLITE_MISUSE } from 'sqlite-raw';
import { failAll, type Call } from './call.js';
import type { Connection } from './connection.js';
import { sqliteError } from './errors.js';
import type { Owner, Task } from './lane.js';

export class Child implements Owner {
  /** Making it has failed. That is reported once, and its calls never call back. */
  isStillborn = false;
  /** Its tasks, until the database admits the one that makes it. */
  private held: Task[] | undefined = [];
  private unreported = 0;
  /** The calls that came after the one which ends it. */
  private late: Call[] | undefined = undefined;
  private ending: (() => void) | undefined = undefined;

  constructor(
    private readonly connection: Connection,
    private readonly lateMessage: string,
  ) {}

  get isIdle(): boolean {
    return this.unreported === 0 && !this.isStillborn;
  }

  /** The call that makes it is the database's until it starts, and fails there if that is closed. */
  begin<Result>(receiver: EventEmitter, making: Task<Result>): void {
    this.add(making);
    this.connection.order.admit(making.call, false, () => {
      making.call.receiver = receiver;
      const tasks = this.held ?? [];
      this.held = undefined;
      for (const task of tasks) this.submit(task);
    });
  }

  add<Result>(task: Task<Result>): void {
    if (this.isStillborn) return;
    if (this.late) return this.refuse(task.call);
    this.unreported++;
    if (this.held) this.held.push(task);
    else this.submit(task);
  }

  addLast<Result>(task: Task<Result>): void {
    this.add(task);
    this.late ??= [];
  }

  /** Takes no more calls, and runs `action` once the earlier ones have reported, which may be now. */
  end(call: Call, action: () => void): void {
    if (this.isStillborn) return;
    if (this.late) return this.refuse(call);
    this.late = [];
    this.ending = action;
    if (this.unreported === 0) this.finish();
  }

  leave(): void {
    const { order } = this.connection;
    order.pending--;
    try {
      if (--this.unreported === 0 && !this.isStillborn) this.finish();
    } finally {
      order.advance();
    }
  }

  private submit(task: Task): void {
    this.connection.order.pending++;
    this.connection.lane.add(task, this);
  }

  private refuse(call: Call): void {
    this.late?.push(call);
    if (this.unreported === 0) this.finish();
  }

  private finish(): void {
    const { ending, late } = this;
    this.ending = undefined;
    try {
      if (late?.length) failAll(late.splice(0), sqliteError(SQLITE_MISUSE, this.lateMessage));
    } finally {
      ending?.();
    }
  }
}
