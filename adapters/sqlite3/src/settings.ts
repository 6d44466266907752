// What `configure` sets, the events that come from SQLite's hooks among it.
import {
  check,
  SQLITE_DELETE,
  SQLITE_INSERT,
  SQLITE_TRACE_PROFILE,
  SQLITE_TRACE_STMT,
  sqlite3_busy_timeout,
  sqlite3_expanded_sql,
  sqlite3_limit,
  sqlite3_sql,
  sqlite3_trace_v2,
  sqlite3_update_hook,
  type Statement,
  type TraceEvent,
} from 'sqlite-raw';
import { withoutKey } from '../../shared/key.js';
import { expect } from './call.js';
import type { Connection } from './connection.js';

export const HOOK_EVENTS: readonly unknown[] = ['trace', 'profile', 'change'];

/** With its values written in. A trigger or a statement within another comes as a comment, which stays. */
function tracedSql(stmt: Statement, sql: string): string {
  return sql === sqlite3_sql(stmt) ? (sqlite3_expanded_sql(stmt) ?? sql) : sql;
}

export class Settings {
  /** The events that are switched on, once the calls that have been made have had their turn. */
  readonly events = new Set<unknown>();

  constructor(
    private readonly connection: Connection,
    private readonly emitNow: (event: string, ...args: unknown[]) => void,
  ) {}

  /** Checks the arguments of `configure`, and returns what is to be done in its turn. */
  read(args: readonly unknown[]): () => void {
    const { connection } = this;
    const [option, first, second] = args;
    expect(args.length >= 2, 'Expected 2arguments');
    if (option === 'busyTimeout') {
      expect(typeof first === 'number', 'Value must be an integer');
      return () => sqlite3_busy_timeout(connection.handle, first | 0);
    }
    if (option === 'limit') {
      expect(args.length >= 3, 'Expected 3arguments');
      expect(typeof first === 'number', 'limit id must be an integer');
      expect(typeof second === 'number', 'limit value must be an integer');
      return () => {
        connection.cache.clear();
        sqlite3_limit(connection.handle, first | 0, second | 0);
      };
    }
    expect(HOOK_EVENTS.includes(option), `${String(option)} is not a valid configuration option`);
    if (first) this.events.add(option);
    else this.events.delete(option);
    const [trace, profile, change] = HOOK_EVENTS.map((event) => this.events.has(event));
    if (option === 'change') return () => sqlite3_update_hook(connection.handle, change ? this.onChange : null);
    const mask = (trace ? SQLITE_TRACE_STMT : 0) | (profile ? SQLITE_TRACE_PROFILE : 0);
    return () => check(sqlite3_trace_v2(connection.handle, mask, mask ? this.onTrace : null), connection.handle);
  }

  private readonly onChange = (op: number, schema: string, table: string, rowid: bigint): void => {
    const type = op === SQLITE_INSERT ? 'insert' : op === SQLITE_DELETE ? 'delete' : 'update';
    this.emit('change', type, schema, table, Number(rowid));
  };

  private readonly onTrace = (...[event, stmt, detail]: TraceEvent): void => {
    if (event !== SQLITE_TRACE_STMT && event !== SQLITE_TRACE_PROFILE) return;
    const sql = event === SQLITE_TRACE_STMT ? tracedSql(stmt, detail) : sqlite3_sql(stmt);
    if (event === SQLITE_TRACE_STMT) this.emit('trace', withoutKey(sql));
    else this.emit('profile', withoutKey(sql), Number(detail) / 1e6);
  };

  /** After the hook has returned, so that a listener may make any call, and cannot undo the statement by throwing. */
  private emit(event: string, ...args: unknown[]): void {
    void Promise.resolve().then(() => this.connection.lane.attempt(() => this.emitNow(event, ...args)));
  }
}
