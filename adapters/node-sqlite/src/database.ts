// The DatabaseSync class: it checks arguments and state, and leaves each job to that job's file.
import {
  check,
  SQLITE_DBCONFIG_DEFENSIVE,
  SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION,
  SQLITE_OK,
  sqlite3_db_config,
  sqlite3_db_filename,
  sqlite3_deserialize,
  sqlite3_exec,
  sqlite3_get_autocommit,
  sqlite3_load_extension,
  sqlite3_set_authorizer,
} from 'sqlite-raw';
import { refuseKeyOptions } from 'sqlite-raw/sql';
import { imageOf } from '../../shared/image.js';
import { untilNul } from '../../shared/sql.js';
import * as is from './arguments.js';
import { coded, wrongState, wrongType, wrongValue } from './errors.js';
import { authorizerFor, defineAggregate, defineFunction } from './functions.js';
import { liveLimits } from './limits.js';
import { readModes, readSettings } from './open.js';
import { Query } from './query.js';
import { applyChanges, Session } from './session.js';
import { DatabaseState } from './state.js';
import { StatementSync } from './statement.js';
import { defineModule } from './table.js';
import { SQLTagStore } from './tag-store.js';
import type * as api from './types.js';

const USUAL_CAPACITY = 1000;

const states = new WeakMap<object, DatabaseState>();

/** @internal */
export const stateOf = (db: DatabaseSync): DatabaseState | undefined => states.get(db);

/** A connection to a database, on the provider that the application has chosen. */
export class DatabaseSync implements Disposable {
  declare readonly isOpen: boolean;
  declare readonly isTransaction: boolean;
  declare readonly limits: api.DatabaseLimits;
  readonly #state: DatabaseState;
  #loadsExtensions: boolean;

  constructor(path: api.Path, ...rest: [options?: api.DatabaseSyncOptions]) {
    const state = new DatabaseState(this, is.location(path), readSettings(is.trailingOptions(rest)));
    states.set(this, (this.#state = state));
    this.#loadsExtensions = state.settings.allowExtension;
    let limits: api.DatabaseLimits | undefined;
    Object.defineProperties(this, {
      isOpen: { enumerable: true, get: () => state.connection !== null },
      isTransaction: { enumerable: true, get: () => sqlite3_get_autocommit(state.db) === 0 },
      limits: { enumerable: true, get: () => (limits ??= liveLimits(state)) },
    });
    Object.assign(this, { [Symbol.for('sqlite-type')]: 'node:sqlite' });
    if (state.settings.open) state.open();
  }

  get #usable(): DatabaseState {
    this.#state.requireUsable();
    return this.#state;
  }

  open(): void {
    this.#state.open();
  }

  close(): void {
    this.#state.close();
  }

  /** Compiles the first statement of `sql`. */
  prepare(sql: string, options?: api.PrepareOptions): StatementSync {
    const state = this.#usable;
    is.string(sql, 'sql');
    const given = options === undefined ? undefined : is.object(options, 'options');
    const modes = given ? readModes(given, state.settings.modes, 'returnArrays') : { ...state.settings.modes };
    const isPersistent = given !== undefined && is.option(given, 'persistent', is.boolean) === true;
    return new StatementSync(new Query(state, sql, modes, isPersistent));
  }

  exec(sql: string): void {
    this.#usable.work((db) => check(sqlite3_exec(db, untilNul(is.string(sql, 'sql')))));
  }

  function(name: string, body: api.SQLFunction): void;
  function(name: string, options: api.FunctionOptions, body: api.SQLFunction): void;
  function(name: string, ...rest: unknown[]): void {
    const state = this.#usable;
    is.string(name, 'name');
    const [options, body] = rest.length < 2 ? [{}, rest[0]] : rest;
    defineFunction(state, name, is.object(options, 'options'), body);
  }

  createTagStore(maxSize: number = USUAL_CAPACITY): SQLTagStore {
    const state = this.#usable;
    if (typeof maxSize !== 'number') throw wrongType('The "maxSize" argument must be a positive integer.');
    return new SQLTagStore(state, this, is.positive(maxSize, 'maxSize'));
  }

  /** The file of a database, or `null` for one that has none. */
  location(dbName: string = 'main'): string | null {
    const file = sqlite3_db_filename(this.#state.db, is.string(dbName, 'dbName'));
    // An older SQLite calls a deserialized database "x". The name of a real file is absolute.
    return file && file !== 'x' ? file : null;
  }

  aggregate<Total = api.SQLInputValue>(name: string, options: api.AggregateOptions<Total>): void {
    defineAggregate(this.#usable, is.string(name, 'name'), is.object(options, 'options'));
  }

  createSession(...rest: [options?: api.CreateSessionOptions]): Session {
    return new Session(this.#usable, is.trailingOptions(rest));
  }

  /** Returns false if a conflict has aborted it. */
  applyChangeset(changeset: Uint8Array, options: api.ApplyChangesetOptions = {}): boolean {
    return applyChanges(this.#usable, is.bytes(changeset, 'changeset'), is.object(options, 'options'));
  }

  enableLoadExtension(allow: boolean): void {
    const state = this.#usable;
    if (is.boolean(allow, 'allow') && !state.settings.allowExtension) {
      throw wrongState('Cannot enable extension loading because it was disabled at database creation.');
    }
    state.work((db) => sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, Number(allow)));
    this.#loadsExtensions = allow;
  }

  enableDefensive(active: boolean): void {
    this.#usable.work((db) => check(sqlite3_db_config(db, SQLITE_DBCONFIG_DEFENSIVE, +is.boolean(active, 'active'))));
  }

  loadExtension(path: string, entryPoint?: string): void {
    this.#state.requireOpen();
    if (!this.#loadsExtensions) throw wrongState('extension loading is not allowed');
    const state = this.#usable;
    is.string(path, 'path');
    const entry = typeof entryPoint === 'string' ? entryPoint : null;
    const { rc, errmsg } = state.work((db) => sqlite3_load_extension(db, path, entry));
    if (rc !== SQLITE_OK) throw coded(new Error(errmsg ?? 'unable to load the extension'), 'ERR_LOAD_SQLITE_EXTENSION');
  }

  /** The bytes of a database. Those of an encrypted one are plaintext. */
  serialize(dbName: string = 'main'): Uint8Array<ArrayBuffer> {
    return this.#usable.work((db) => {
      const image = imageOf(db, is.string(dbName, 'dbName'));
      // A newer SQLite does this itself, so that the image of an empty database is a valid one.
      const isWritten = image.length === 0 && sqlite3_exec(db, 'BEGIN IMMEDIATE; COMMIT').rc === SQLITE_OK;
      return isWritten ? imageOf(db, dbName) : image;
    });
  }

  /** Replaces a database with a copy of these bytes in memory, and finalizes all statements. */
  deserialize(buffer: Uint8Array, options: api.DeserializeOptions = {}): void {
    const state = this.#state;
    state.requireOpen();
    state.requireNoCallback('database cannot be deserialized');
    const { length } = is.bytes(buffer, 'buffer');
    if (length === 0) throw wrongValue('The "buffer" argument must not be empty.');
    const given = is.object(options, 'options');
    refuseKeyOptions(given, 'Open the database from a file instead');
    const schema = is.option(given, 'dbName', is.string) ?? 'main';
    state.requireOpen();
    if (buffer.length !== length) throw wrongState('The "buffer" argument was resized while reading "options"');
    state.finalizeAll();
    state.work((db) => check(sqlite3_deserialize(db, schema, buffer), db));
  }

  setAuthorizer(callback: api.Authorizer | null): void {
    const state = this.#usable;
    if (callback !== null && typeof callback !== 'function') throw is.mustBe('callback', 'a function or null');
    state.work((db) => sqlite3_set_authorizer(db, callback && authorizerFor(state, callback as is.Callback)));
  }

  createModule(name: string, options: api.ModuleOptions): void {
    defineModule(this.#usable, is.string(name, 'name'), is.object(options, 'options'));
  }

  /** Closes it, unless it is closed or a callback of its own is running. */
  [Symbol.dispose](): void {
    if (this.#state.connection && this.#state.depth === 0) this.#state.close();
  }
}
