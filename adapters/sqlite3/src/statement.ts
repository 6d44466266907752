import type { EventEmitter } from 'node:events';
import { Call, expect, optionalCallback, popCallback, type Callback } from './call.js';
import { Child } from './child.js';
import { connections, type Connection } from './connection.js';
import { Cursor, type Row } from './cursor.js';
import { Emitter } from './emitter.js';
import { All, Bind, Each, Get, Reset, Run, type StatementTask } from './tasks.js';
import { readArguments } from './values.js';

/** Given to the constructor for a statement that takes one call of `run`, `get` or `all`, and is then finalized. */
export const BRIEF: unique symbol = Symbol('brief');

const PREPARED = Promise.resolve();

/** By the first column: the second, or the whole row if there are more. */
function byFirstColumn(rows: readonly Row[]): Row {
  const [key, second, third] = Object.keys(rows[0] ?? {});
  return Object.fromEntries(rows.map((row) => [row[key], third === undefined ? row[second] : row])) as Row;
}

export class Statement extends Emitter {
  readonly #db: EventEmitter;
  readonly #connection: Connection;
  readonly #child: Child;
  readonly #cursor: Cursor;
  /** The newest call, if it is a `get`. */
  #lastGet: Get | undefined;

  constructor(db: EventEmitter, sql: unknown, given?: unknown, kind?: typeof BRIEF) {
    super();
    const connection = connections.get(db);
    expect(connection !== undefined, 'Database object expected');
    expect(typeof sql === 'string', 'SQL query expected');
    expect(given === undefined || typeof given === 'function', 'Callback expected');
    this.#db = db;
    this.#connection = connection;
    const child = (this.#child = new Child(connection, 'Statement is already finalized'));
    const cursor = (this.#cursor = new Cursor(connection, sql, kind === BRIEF));
    const call = new Call('sqlite3.Statement.Prepare', db, given as Callback | undefined);
    child.begin(this, {
      call,
      sql,
      handOver: () => (cursor.prepareFromCache() ? PREPARED : undefined),
      runAlone: () => cursor.prepare(),
      report(error) {
        child.isStillborn = error !== null;
        call.settle(error);
      },
    });
  }

  get sql(): string {
    return this.#cursor.sql;
  }

  bind(...args: unknown[]): this {
    return this.#add(new Bind(this.#call('sqlite3.Statement.Bind', args), this.#cursor, readArguments(args)));
  }

  run(...args: unknown[]): this {
    return this.#add(new Run(this.#call('sqlite3.Statement.Run', args), this.#cursor, readArguments(args)));
  }

  get(...args: unknown[]): this {
    return this.#add(new Get(this.#call('sqlite3.Statement.Get', args), this.#cursor, readArguments(args)));
  }

  all(...args: unknown[]): this {
    return this.#add(new All(this.#call('sqlite3.Statement.All', args), this.#cursor, readArguments(args)));
  }

  each(...args: unknown[]): this {
    const complete = typeof args.at(-2) === 'function' ? popCallback(args) : undefined;
    const call = this.#call('sqlite3.Statement.Each', args);
    return this.#add(new Each(call, this.#cursor, readArguments(args), this.#connection.lane, complete));
  }

  map(...args: unknown[]): this {
    const callback = popCallback(args);
    expect(callback !== undefined, 'Callback expected');
    return this.all(...args, (error: unknown, rows: Row[]) => {
      if (error) callback(error);
      else callback(null, byFirstColumn(rows));
    });
  }

  reset(callback?: unknown): this {
    const call = new Call('sqlite3.Statement.Reset', this, optionalCallback(callback, 0));
    return this.#add(new Reset(call, this.#cursor, []));
  }

  finalize(callback?: unknown): EventEmitter {
    const call = new Call('sqlite3.Statement.Finalize', this, optionalCallback(callback, 0));
    this.#follow(true, undefined);
    this.#connection.lane.advance();
    this.#child.end(call, () => {
      this.#cursor.finalize();
      call.reply();
    });
    return this.#db;
  }

  #call(type: string, args: unknown[]): Call {
    return new Call(type, this, popCallback(args));
  }

  #add<Result>(task: StatementTask<Result>): this {
    this.#follow(task.rewinds, task instanceof Get ? task : undefined);
    this.#child.add(task);
    return this;
  }

  #follow(rewinds: boolean, get: Get | undefined): void {
    if (this.#lastGet && rewinds) this.#lastGet.isLast = true;
    this.#lastGet = get;
  }
}
