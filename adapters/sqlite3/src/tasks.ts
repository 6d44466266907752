// The calls of a statement, as tasks for the lane.
import type { ExecuteResult } from 'sqlite-raw';
import type { Call, Callback } from './call.js';
import { allRows, execute, firstRow, type Cursor, type Query, type Row } from './cursor.js';
import type { Lane, Task } from './lane.js';
import type { Argument, Value } from './values.js';

export abstract class StatementTask<Result> implements Task<Result> {
  /** Kept, since later calls may have brought theirs by the time that the core gives this one back. */
  private values: Value[] | undefined = undefined;

  constructor(
    readonly call: Call,
    protected readonly cursor: Cursor,
    protected readonly args: readonly Argument[],
  ) {}

  abstract runAlone(): Result | Promise<Result>;

  /** Whether it starts from the first row, wherever earlier calls have left the statement. */
  get rewinds(): boolean {
    return true;
  }

  report(error: Error | null, result: Result): void {
    if (!error) return this.succeed(result);
    this.cursor.forget();
    this.call.fail(error);
  }

  protected succeed(_result: Result): void {
    this.call.reply(null);
  }

  protected hand(query: Query<Result>): Promise<Result> | undefined {
    const { cursor } = this;
    return cursor.mayHandOver ? cursor.handOver(query, (this.values ??= cursor.valuesFor(this.args))) : undefined;
  }

  protected load(): ReturnType<Cursor['load']> {
    this.cursor.reset();
    return this.cursor.load(this.values ?? this.cursor.valuesFor(this.args));
  }
}

export class Reset extends StatementTask<void> {
  runAlone(): void {
    this.cursor.reset();
  }
}

export class Bind extends StatementTask<void> {
  override get rewinds(): boolean {
    return this.args.length > 0;
  }

  runAlone(): void {
    if (this.rewinds) this.load();
  }
}

/** A task that runs the statement. */
abstract class Stepping<Result> extends StatementTask<Result> {
  get sql(): string {
    return this.cursor.sql;
  }

  writes(): boolean {
    const { compiled } = this.cursor;
    return compiled !== undefined && (!compiled.isReadOnly || compiled.controlsTransaction);
  }
}

export class Run extends Stepping<ExecuteResult> {
  handOver(): Promise<ExecuteResult> | undefined {
    return this.cursor.compiled?.isReadOnly ? undefined : this.hand(execute);
  }

  runAlone(): Promise<ExecuteResult> {
    return this.cursor.run(this.load());
  }

  protected override succeed({ changes, lastInsertRowid }: ExecuteResult): void {
    if (!this.cursor.compiled?.isReadOnly) this.cursor.isDone = true;
    if (!this.call.callback) return;
    Object.assign(this.call.receiver, { lastID: Number(lastInsertRowid), changes });
    this.call.reply(null);
  }
}

export class Get extends Stepping<Row | undefined> {
  /** No call will go on from its row, so it need not stay there. */
  isLast: boolean = this.cursor.isBrief;

  override get rewinds(): boolean {
    return this.args.length > 0 || this.cursor.isBrief;
  }

  handOver(): Promise<Row | undefined> | undefined {
    return this.rewinds && this.isLast ? this.hand(firstRow) : undefined;
  }

  runAlone(): Promise<Row | undefined> {
    if (!this.rewinds && this.cursor.hasBegun) return this.cursor.next();
    const stmt = this.load();
    return this.isLast ? firstRow(stmt) : this.cursor.next();
  }

  protected override succeed(row: Row | undefined): void {
    if (row) this.call.reply(null, row);
    else this.call.reply(null);
  }
}

export class All extends Stepping<Row[]> {
  handOver(): Promise<Row[]> | undefined {
    return this.hand(allRows);
  }

  runAlone(): Promise<Row[]> {
    return allRows(this.load());
  }

  protected override succeed(rows: Row[]): void {
    this.cursor.isDone = true;
    this.call.reply(null, rows);
  }
}

/** It keeps the connection to its last row, so the writes of its callback cannot feed it more. */
export class Each extends Stepping<void> {
  private count = 0;

  constructor(
    call: Call,
    cursor: Cursor,
    args: readonly Argument[],
    private readonly lane: Lane,
    private readonly complete: Callback | undefined,
  ) {
    super(call, cursor, args);
  }

  async runAlone(): Promise<void> {
    for await (const row of this.cursor.rows(this.load())) {
      this.count++;
      this.lane.attempt(() => this.call.reply(null, row));
    }
  }

  override report(error: Error | null): void {
    this.cursor.isDone = !error;
    if (error) this.lane.attempt(() => this.call.fail(error));
    this.call.invoke(this.complete, null, this.count);
  }
}
