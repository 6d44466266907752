import { SQLITE_OPEN_FULLMUTEX, sqlite3_interrupt } from 'sqlite-raw';
import { refuseKeyOptions } from 'sqlite-raw/sql';
import { startBackup, type Backup } from './backup.js';
import { Call, expect, optionalCallback, type Callback } from './call.js';
import { Connection, connections, CREATING } from './connection.js';
import { defineFixed, Emitter } from './emitter.js';
import type { Task } from './lane.js';
import { HOOK_EVENTS, Settings } from './settings.js';
import { BRIEF, Statement } from './statement.js';

/** What may follow the name of the file. */
export function readOpenArguments(args: readonly unknown[]): { mode: number; callback: Callback | undefined } {
  for (const options of args) if (typeof options === 'object' && options) refuseKeyOptions(options, 'Use PRAGMA key');
  const [first] = args;
  return {
    mode: typeof first === 'number' && (first | 0) === first ? first : CREATING | SQLITE_OPEN_FULLMUTEX,
    callback: args.find((argument) => typeof argument === 'function') as Callback | undefined,
  };
}

/** A statement for one of the database's methods, whose callback also gets the error of compiling it. */
function statementFor(db: Database, sql: unknown, args: readonly unknown[], kind?: typeof BRIEF): Statement {
  const callback = args.at(-1);
  const onError = typeof callback === 'function' ? (error: unknown) => void (error && callback(error)) : undefined;
  return new Statement(db, sql, onError, kind);
}

export class Database extends Emitter {
  readonly #connection = new Connection();
  readonly #settings = new Settings(this.#connection, (event, ...args) => this.emit(event, ...args));

  constructor(filename: unknown, ...rest: unknown[]) {
    super();
    expect(typeof filename === 'string', 'String expected');
    const { mode, callback } = readOpenArguments(rest);
    defineFixed(this, { filename, mode });
    const connection = this.#connection;
    connections.set(this, connection);

    const { lane, order } = connection;
    const call = new Call('sqlite3.Database.Open', this, callback);
    const report = (error: Error | null) => {
      order.state = error ? 'failed' : 'open';
      call.settle(error);
      if (!error) call.emit('open');
    };
    lane.add({ call, runAlone: () => connection.open(filename, mode), report }, { leave: () => order.advance() });
  }

  get open(): boolean {
    return this.#connection.order.isOpen;
  }

  close(callback?: unknown): this {
    const call = new Call('sqlite3.Database.Close', this, optionalCallback(callback, 0));
    return this.#exclusively({ call, runAlone: () => this.#connection.close() }, true);
  }

  prepare(sql: unknown, ...args: unknown[]): Statement {
    const statement = statementFor(this, sql, args);
    return args.length > 0 ? statement.bind(...args) : statement;
  }

  run(sql: unknown, ...args: unknown[]): this {
    statementFor(this, sql, args, BRIEF)
      .run(...args)
      .finalize();
    return this;
  }

  get(sql: unknown, ...args: unknown[]): this {
    statementFor(this, sql, args, BRIEF)
      .get(...args)
      .finalize();
    return this;
  }

  all(sql: unknown, ...args: unknown[]): this {
    statementFor(this, sql, args, BRIEF)
      .all(...args)
      .finalize();
    return this;
  }

  map(sql: unknown, ...args: unknown[]): this {
    expect(typeof args.at(-1) === 'function', 'Callback expected');
    statementFor(this, sql, args, BRIEF)
      .map(...args)
      .finalize();
    return this;
  }

  each(sql: unknown, ...args: unknown[]): this {
    // Not from the cache, where a table that has gone would fail the first row rather than the compiling.
    statementFor(this, sql, args)
      .each(...args)
      .finalize();
    return this;
  }

  exec(sql: unknown, callback?: unknown): this {
    expect(typeof sql === 'string', 'Argument 0 must be a string');
    const call = new Call('sqlite3.Database.Exec', this, optionalCallback(callback, 1));
    return this.#exclusively({ call, sql, writes: () => true, runAlone: () => this.#connection.exec(sql) });
  }

  loadExtension(filename: unknown, callback?: unknown): this {
    expect(typeof filename === 'string', 'Argument 0 must be a string');
    const call = new Call('sqlite3.Database.LoadExtension', this, optionalCallback(callback, 1));
    return this.#exclusively({ call, runAlone: () => this.#connection.loadExtension(filename) });
  }

  wait(callback?: unknown): this {
    const call = new Call('sqlite3.Database.Wait', this, optionalCallback(callback, 0));
    const { order } = this.#connection;
    order.admit(call, true, () => call.reply(null));
    order.advance();
    return this;
  }

  serialize(callback?: unknown): this {
    return this.#switchMode(true, optionalCallback(callback, 0));
  }

  parallelize(callback?: unknown): this {
    return this.#switchMode(false, optionalCallback(callback, 0));
  }

  configure(...args: unknown[]): this {
    const runAlone = this.#settings.read(args);
    const { lane, order } = this.#connection;
    const call = new Call('sqlite3.Database.Configure', this, undefined);
    // It does not count as pending: to the calls that follow, it has been done at once.
    order.admit(call, false, () => lane.add({ call, runAlone, report: (error) => call.settle(error) }));
    order.advance();
    return this;
  }

  interrupt(): this {
    const { order, handle } = this.#connection;
    if (!order.isOpen) throw new Error('Database is not open');
    if (order.state === 'closing') throw new Error('Database is closing');
    sqlite3_interrupt(handle);
    return this;
  }

  backup(...args: unknown[]): Backup {
    return startBackup(this, args);
  }

  #exclusively(work: Omit<Task, 'report'>, closes = false): this {
    const { lane, order } = this.#connection;
    const { call } = work;
    const report = (error: Error | null) => {
      // Unlike a statement's call, it is no longer pending in its own callback.
      order.pending--;
      if (closes) order.state = error ? 'open' : 'closed';
      call.settle(error);
      if (closes && !error) call.emit('close');
    };
    order.admit(call, true, () => {
      order.pending++;
      if (closes) order.state = 'closing';
      lane.add({ ...work, report }, { leave: () => order.advance() });
    });
    return this;
  }

  #switchMode(isSerial: boolean, body: Callback | undefined): this {
    const { order } = this.#connection;
    const before = order.isSerial;
    order.isSerial = isSerial;
    try {
      body?.call(this);
    } finally {
      if (body) order.isSerial = before;
    }
    order.advance();
    return this;
  }

  // A hook costs a trip between the threads, so it is set only while its event has a listener.
  static {
    for (const name of [
      'on',
      'addListener',
      'prependListener',
      'off',
      'removeListener',
      'removeAllListeners',
    ] as const) {
      this.prototype[name] = function (this: Database, ...args: unknown[]) {
        Reflect.apply(Emitter.prototype[name] as Callback, this, args);
        for (const event of HOOK_EVENTS) {
          const isWanted = this.listenerCount(event as string) > 0;
          const isNews = (args.length === 0 || args[0] === event) && isWanted !== this.#settings.events.has(event);
          const { state } = this.#connection.order;
          if (isNews && state !== 'closing' && state !== 'closed') this.configure(event, isWanted);
        }
        return this;
      };
    }
  }
}
