// Sessions, and applying what they have recorded.
import {
  check,
  SQLITE_ABORT,
  SQLITE_CHANGESET_ABORT,
  SQLITE_CHANGESET_OMIT,
  SQLITE_MISUSE,
  SQLITE_OK,
  SqliteError,
  sqlite3changeset_apply,
  sqlite3session_attach,
  sqlite3session_changeset,
  sqlite3session_create,
  sqlite3session_delete,
  sqlite3session_patchset,
  type Connection,
  type Session as Recorder,
} from 'sqlite-raw';
import { callback, isInt32, option, string, type Options } from './arguments.js';
import { illegalConstructor, resultError, wrongState } from './errors.js';
import { DatabaseState } from './state.js';

/** A record of changes, which `createSession` starts. */
export class Session implements Disposable {
  readonly #state: DatabaseState;
  readonly #recorder: Recorder;
  /** The connection that it records, until it is closed. A database that is opened again has another. */
  #connection: Connection | undefined;
  #isInUse = false;

  /** @internal */
  constructor(state: DatabaseState, options: Options) {
    if (!(state instanceof DatabaseState)) throw illegalConstructor();
    const [table, schema] = [option(options, 'table', string), option(options, 'db', string)];
    this.#state = state;
    this.#connection = state.db;
    this.#recorder = state.work((db) => {
      const { session } = check(sqlite3session_create(db, schema ?? 'main'));
      state.adopt(session);
      check(sqlite3session_attach(session, table || null));
      return session;
    });
  }

  changeset(): Uint8Array<ArrayBuffer> {
    return this.#read((recorder) => check(sqlite3session_changeset(recorder)).changeset);
  }

  patchset(): Uint8Array<ArrayBuffer> {
    return this.#read((recorder) => check(sqlite3session_patchset(recorder)).patchset);
  }

  close(): void {
    this.#requireOpen();
    if (this.#isInUse) throw wrongState('session is currently in use');
    this.#state.requireNoCallback('session cannot be closed');
    sqlite3session_delete(this.#recorder);
    this.#connection = undefined;
  }

  [Symbol.dispose](): void {
    if (this.#connection === this.#state.connection) this.close();
  }

  #requireOpen(): void {
    if (this.#connection !== this.#state.db) throw wrongState('session is not open');
  }

  #read(changes: (recorder: Recorder) => Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
    this.#requireOpen();
    this.#state.requireNoAuthorizer();
    this.#isInUse = true;
    try {
      return this.#state.work(() => changes(this.#recorder));
    } finally {
      this.#isInUse = false;
    }
  }
}

/** Returns false if a conflict has aborted it. @internal */
export function applyChanges(state: DatabaseState, changeset: Uint8Array, options: Options): boolean {
  const onConflict = option(options, 'onConflict', callback);
  const filter = option(options, 'filter', callback);
  // Kept from the core, which would roll back the caller's whole transaction.
  const thrown: unknown[] = [];
  function xFilter(table: string): boolean {
    try {
      return thrown.length === 0 && Boolean(filter?.(table));
    } catch (error) {
      thrown.push(error);
      return false;
    }
  }
  function xConflict(conflict: number): number {
    const answer = onConflict ? onConflict(conflict) : SQLITE_CHANGESET_ABORT;
    if (isInt32(answer) && answer >= SQLITE_CHANGESET_OMIT && answer <= SQLITE_CHANGESET_ABORT) return answer;
    throw resultError(SQLITE_MISUSE);
  }
  const rc = state.work((db) => {
    try {
      return sqlite3changeset_apply(db, changeset, filter ? xFilter : null, xConflict);
    } catch (error) {
      // The core finds a malformed changeset before SQLite does.
      if (error instanceof SqliteError && error.code === 'SQLITE_CORRUPT') return error.errcode;
      throw error;
    }
  });
  if (thrown.length > 0) throw thrown[0];
  if (rc !== SQLITE_OK && rc !== SQLITE_ABORT) throw resultError(rc);
  return rc === SQLITE_OK;
}
