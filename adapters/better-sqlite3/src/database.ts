// The Database class: it checks arguments and state, and leaves each job to that job's file.
import {
  check,
  SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION,
  sqlite3_db_config,
  sqlite3_get_autocommit,
  sqlite3_load_extension,
  type Connection,
} from 'sqlite-raw';
import { refuseKeyOptions } from 'sqlite-raw/sql';
import {
  booleanOption,
  functionArgument,
  optionsArgument,
  schemaOption,
  stringArgument,
  toggleArgument,
} from './arguments.js';
import { backUp } from './backup.js';
import { queryOnce, runScript } from './exec.js';
import { defineAggregate, defineFunction } from './functions.js';
import { openDatabase, readSettings } from './open.js';
import { Query } from './query.js';
import { imageOf } from '../../shared/image.js';
import { DatabaseState } from './state.js';
import { Statement } from './statement.js';
import { defineTable } from './table.js';
import { makeTransaction } from './transaction.js';
import type * as api from './types.js';
import { asBuffer } from '../../shared/values.js';

/** Not a private field, which would fail behind the proxies that tracing and UI libraries put around a database. */
const STATE = Symbol('state');

export class Database implements api.Database {
  declare readonly name: string;
  declare readonly open: boolean;
  declare readonly inTransaction: boolean;
  declare readonly readonly: boolean;
  declare readonly memory: boolean;
  declare private readonly [STATE]: DatabaseState;

  constructor(source?: unknown, options?: unknown) {
    const settings = readSettings(source, options);
    const { name, readonly, memory } = settings;
    const state = new DatabaseState(openDatabase(settings), settings.verbose, settings.timeout);
    Object.defineProperties(this, {
      name: { enumerable: true, get: () => name },
      open: { enumerable: true, get: () => state.isOpen },
      inTransaction: { enumerable: true, get: () => state.isOpen && sqlite3_get_autocommit(state.db) === 0 },
      readonly: { enumerable: true, get: () => readonly },
      memory: { enumerable: true, get: () => memory },
      [STATE]: { value: state },
    });
  }

  get connection(): Connection {
    this[STATE].requireOpen();
    return this[STATE].db;
  }

  prepare<Values, Row>(sql: string): api.StatementFor<Values, Row> {
    stringArgument(sql, 'first');
    this[STATE].requireReadable();
    return new Statement(new Query(this[STATE], sql), sql, this) as unknown as api.StatementFor<Values, Row>;
  }

  exec(sql: string): this {
    stringArgument(sql, 'first');
    this[STATE].requireWritable();
    runScript(this[STATE], sql);
    return this;
  }

  pragma(source: string, options?: api.PragmaOptions): unknown {
    stringArgument(source, 'first');
    const simple = booleanOption(optionsArgument(options ?? {}, 'second'), 'simple');
    this[STATE].requireWritable();
    return queryOnce(this[STATE], `PRAGMA ${source}`, simple);
  }

  explain(sql: string): unknown[] {
    stringArgument(sql, 'first');
    this[STATE].requireReadable();
    return queryOnce(this[STATE], `EXPLAIN ${sql}`, false) as unknown[];
  }

  transaction<Body extends api.AnyFunction>(body: Body): api.Transaction<Body> {
    return makeTransaction(this, functionArgument(body, 'first')) as api.Transaction<Body>;
  }

  function(name: string, options: unknown, body?: unknown): this {
    if (typeof options === 'function') [options, body] = [{}, options];
    stringArgument(name, 'first');
    const callback = functionArgument(body, 'last');
    defineFunction(this[STATE], name, optionsArgument(options ?? {}, 'second'), callback);
    return this;
  }

  aggregate(name: string, options: unknown): this {
    defineAggregate(this[STATE], stringArgument(name, 'first'), optionsArgument(options, 'second'));
    return this;
  }

  table(name: string, definition: unknown): this {
    defineTable(this[STATE], stringArgument(name, 'first'), definition);
    return this;
  }

  backup(filename: string, options?: api.BackupOptions): Promise<api.BackupMetadata> {
    return backUp(this[STATE], filename, options);
  }

  serialize(options?: api.SerializeOptions): Buffer {
    const schema = schemaOption(optionsArgument(options ?? {}, 'first'));
    refuseKeyOptions(options ?? {}, 'Attach a copy with its key instead');
    const state = this[STATE];
    state.requireIdle();
    return asBuffer(state.work(() => imageOf(state.db, schema)));
  }

  loadExtension(path: string, ...rest: [entryPoint?: string]): this {
    stringArgument(path, 'first');
    const entryPoint = rest.length > 0 ? stringArgument(rest[0], 'second') : null;
    const state = this[STATE];
    state.requireIdle();
    state.work(() => {
      // This allows the C function alone, and not the SQL function.
      sqlite3_db_config(state.db, SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, 1);
      check(sqlite3_load_extension(state.db, path, entryPoint));
    });
    return this;
  }

  defaultSafeIntegers(...args: [on?: boolean]): this {
    this[STATE].safeIntegers = toggleArgument(args);
    return this;
  }

  unsafeMode(...args: [on?: boolean]): this {
    const state = this[STATE];
    state.requireOpen();
    state.setUnsafe(toggleArgument(args));
    return this;
  }

  close(): this {
    const state = this[STATE];
    if (state.isOpen) {
      state.requireIdle();
      state.close();
    }
    return this;
  }

  /** Shows the values of the getters. */
  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return Object.assign(new (class Database {})(), this);
  }
}
