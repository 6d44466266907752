// What a database shares with its statements, sessions and backups, and the rules on which calls it takes when.
import {
  check,
  current,
  SQLITE_TRACE_PROFILE,
  sqlite3_close_v2,
  sqlite3_expanded_sql,
  sqlite3_finalize,
  sqlite3_next_stmt,
  sqlite3_sql,
  sqlite3_trace_v2,
  sqlite3session_delete,
  type Connection,
  type Session,
  type Statement,
  type TraceEvent,
} from 'sqlite-raw';
import { withoutKey } from '../../shared/key.js';
import { translate, wrongState } from './errors.js';
import { openDatabase, type Settings } from './open.js';
import { bareObject } from './values.js';

const queries = process.getBuiltinModule('node:diagnostics_channel').channel('sqlite.db.query');

export class DatabaseState {
  connection: Connection | null = null;
  /** The calls that are in progress. While there is one, any other comes from a callback. */
  depth = 0;
  isAuthorizing = false;
  /** Rises whenever all statements are finalized. */
  generation = 0;
  /** What the core would not let a callback do. It waits for the end of the call that led there. */
  readonly postponed: (() => void)[] = [];
  private sessions: WeakRef<Session>[] = [];
  private isTraced = false;
  private isFinalizing = false;

  constructor(
    private readonly owner: object,
    private readonly path: string,
    readonly settings: Settings,
  ) {}

  /** Ask again after reading an option, whose getter may have closed it. */
  get db(): Connection {
    return this.requireOpen();
  }

  requireOpen(): Connection {
    if (!this.connection) throw wrongState('database is not open');
    return this.connection;
  }

  requireNoAuthorizer(): void {
    if (this.isAuthorizing) throw wrongState('database cannot be accessed from an authorizer callback');
  }

  requireUsable(): void {
    this.requireOpen();
    this.requireNoAuthorizer();
  }

  /** `refusal` starts the message: "session cannot be closed". */
  requireNoCallback(refusal: string): void {
    if (this.depth > 0) throw wrongState(`${refusal} while in a callback`);
  }

  /** Runs calls to the core, with Node's errors. */
  work<T>(calls: (db: Connection) => T): T {
    const { db } = this;
    this.enter();
    try {
      return calls(db);
    } catch (error) {
      throw translate(error);
    } finally {
      // Before any call, since at the end of the stack that may fail.
      this.depth--;
      this.catchUp();
    }
  }

  enter(): void {
    if (queries.hasSubscribers !== this.isTraced && this.depth === 0) this.trace(queries.hasSubscribers);
    this.depth++;
  }

  /** Does what had to wait. To a subscriber, that is still a callback. */
  catchUp(): void {
    if (this.postponed.length > 0) this.runPostponed();
  }

  private runPostponed(): void {
    const tasks = this.postponed.splice(0);
    this.work(() => tasks.forEach((task) => task()));
  }

  private trace(isOn: boolean): void {
    const note = (...[, stmt, nanoseconds]: TraceEvent): void => {
      if (this.isFinalizing) return;
      const sql = withoutKey(sqlite3_expanded_sql(stmt as Statement) ?? sqlite3_sql(stmt as Statement));
      const message = Object.assign(bareObject(), { sql, database: this.owner, duration: Number(nanoseconds) });
      this.postponed.push(() => queries.publish(message));
    };
    this.isTraced = isOn;
    if (current().has('sqlite3_trace_v2')) sqlite3_trace_v2(this.db, SQLITE_TRACE_PROFILE, isOn ? note : null);
  }

  /** A query that ends so has not finished, and is not published. */
  finalize(stmt: Statement): void {
    this.isFinalizing = true;
    try {
      this.work(() => sqlite3_finalize(stmt));
    } finally {
      this.isFinalizing = false;
    }
  }

  finalizeAll(): void {
    this.generation++;
    for (let stmt; (stmt = sqlite3_next_stmt(this.db));) this.finalize(stmt);
  }

  /** Held weakly, so that a forgotten session stops recording. */
  adopt(session: Session): void {
    this.sessions = [...this.sessions.filter((held) => held.deref()), new WeakRef(session)];
  }

  open(): void {
    if (this.connection) throw wrongState('database is already open');
    this.connection = openDatabase(this.path, this.settings);
    this.isTraced = false;
  }

  /** A statement or a session that is left would keep the file open. A backup does, until it has finished. */
  close(): void {
    this.requireOpen();
    this.requireNoCallback('database cannot be closed');
    this.finalizeAll();
    this.work((db) => {
      for (const held of this.sessions.splice(0)) sqlite3session_delete(held.deref() ?? null);
      check(sqlite3_close_v2(db), db);
    });
    this.connection = null;
  }
}
