// A connection's options, counters and file controls.
import * as c from '../../generated/constants.js';
import { CONTROL, EXCLUSIVE, INSPECT } from '../../core/base/access-levels.js';
import { cString, cStringOrNull, int, int64, lookaside, type Int64 } from '../../core/base/arguments.js';
import { connectionOf, type Connection } from '../../core/state/connection-state.js';
import { native } from '../../core/bridge/native.js';
import { finish, type Result } from '../../core/state/result.js';
import type { Status } from '../engine/memory.js';

const SWITCHES = [
  c.SQLITE_DBCONFIG_ENABLE_FKEY,
  c.SQLITE_DBCONFIG_ENABLE_TRIGGER,
  c.SQLITE_DBCONFIG_ENABLE_FTS3_TOKENIZER,
  c.SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION,
  c.SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE,
  c.SQLITE_DBCONFIG_ENABLE_QPSG,
  c.SQLITE_DBCONFIG_TRIGGER_EQP,
  c.SQLITE_DBCONFIG_RESET_DATABASE,
  c.SQLITE_DBCONFIG_DEFENSIVE,
  c.SQLITE_DBCONFIG_WRITABLE_SCHEMA,
  c.SQLITE_DBCONFIG_LEGACY_ALTER_TABLE,
  c.SQLITE_DBCONFIG_DQS_DML,
  c.SQLITE_DBCONFIG_DQS_DDL,
  c.SQLITE_DBCONFIG_ENABLE_VIEW,
  c.SQLITE_DBCONFIG_LEGACY_FILE_FORMAT,
  c.SQLITE_DBCONFIG_TRUSTED_SCHEMA,
  c.SQLITE_DBCONFIG_STMT_SCANSTATUS,
  c.SQLITE_DBCONFIG_REVERSE_SCANORDER,
  c.SQLITE_DBCONFIG_ENABLE_ATTACH_CREATE,
  c.SQLITE_DBCONFIG_ENABLE_ATTACH_WRITE,
  c.SQLITE_DBCONFIG_ENABLE_COMMENTS,
  c.SQLITE_DBCONFIG_FP_DIGITS,
  c.SQLITE_DBCONFIG_VDBE_TRACE,
] as const;

/**
 * Sets one of the SQLITE_DBCONFIG_* options. Most take 1 or 0, or -1 to leave the option as it is, and give as `value`
 * what it then is. An option that the engine does not know gives SQLITE_ERROR.
 * @see https://sqlite.org/c3ref/db_config.html
 */
export function sqlite3_db_config(
  db: Connection,
  op: (typeof SWITCHES)[number],
  value: number,
): { rc: number; value: number };
export function sqlite3_db_config(db: Connection, op: typeof c.SQLITE_DBCONFIG_MAINDBNAME, name: string): number;
export function sqlite3_db_config(
  db: Connection,
  op: typeof c.SQLITE_DBCONFIG_LOOKASIDE,
  size: number,
  count: number,
): number;
export function sqlite3_db_config(db: Connection, op: number, first: unknown, second?: unknown): unknown {
  const { slot, engine } = connectionOf(db, EXCLUSIVE);
  if (op === c.SQLITE_DBCONFIG_MAINDBNAME)
    return finish(engine, native.dbConfig(slot, op, cString(first, 'name'), 0)[0]);
  if (op === c.SQLITE_DBCONFIG_LOOKASIDE) {
    const [size, count] = lookaside(first, second);
    return finish(engine, native.dbConfig(slot, op, size, count)[0]);
  }
  if (!(SWITCHES as readonly number[]).includes(int(op, 'op')))
    throw new RangeError(`${op} is no SQLITE_DBCONFIG_* option`);
  const [rc, value] = native.dbConfig(slot, op, int(first, 'value'), 0);
  return finish(engine, { rc, value });
}

/** The counters that walk the schema or the statements are not safe in the middle of a change to those. */
function statusAccess(op: number): number {
  return op === c.SQLITE_DBSTATUS_SCHEMA_USED || op === c.SQLITE_DBSTATUS_STMT_USED ? CONTROL : INSPECT;
}

/**
 * One of the connection's SQLITE_DBSTATUS_* counters. A non-zero `reset` starts it, or its high-water mark, anew.
 * @see https://sqlite.org/c3ref/db_status.html
 */
export function sqlite3_db_status(db: Connection, op: number, reset: number): Status {
  const { slot, engine } = connectionOf(db, statusAccess(op));
  const [rc, current, highwater] = native.sqlite3_db_status(slot, int(op, 'op'), int(reset, 'reset'));
  return finish(engine, { rc, current, highwater });
}

/**
 * {@link sqlite3_db_status} in 64 bits.
 * @see https://sqlite.org/c3ref/db_status.html
 */
export function sqlite3_db_status64(db: Connection, op: number, reset: number): Status<bigint> {
  const { slot, engine } = connectionOf(db, statusAccess(op));
  const outs = native.sqlite3_db_status64(slot, int(op, 'op'), int(reset, 'reset'));
  return finish(engine, { rc: outs[0], current: outs[1], highwater: outs[2] });
}

const READS_INT = [
  c.SQLITE_FCNTL_LOCKSTATE,
  c.SQLITE_FCNTL_LAST_ERRNO,
  c.SQLITE_FCNTL_HAS_MOVED,
  c.SQLITE_FCNTL_DATA_VERSION,
  c.SQLITE_FCNTL_EXTERNAL_READER,
  c.SQLITE_FCNTL_RESET_CACHE,
] as const;
const SETS_INT = [
  c.SQLITE_FCNTL_CHUNK_SIZE,
  c.SQLITE_FCNTL_PERSIST_WAL,
  c.SQLITE_FCNTL_POWERSAFE_OVERWRITE,
  c.SQLITE_FCNTL_LOCK_TIMEOUT,
  c.SQLITE_FCNTL_RESERVE_BYTES,
] as const;
const SETS_INT64 = [c.SQLITE_FCNTL_SIZE_HINT, c.SQLITE_FCNTL_MMAP_SIZE, c.SQLITE_FCNTL_SIZE_LIMIT] as const;
const READS_TEXT = [c.SQLITE_FCNTL_VFSNAME, c.SQLITE_FCNTL_TEMPFILENAME] as const;

function controlArgument(op: number, value: unknown): Int64 {
  const isIn = (ops: readonly number[]) => ops.includes(op);
  if (isIn(READS_INT) || isIn(READS_TEXT)) return 0;
  if (isIn(SETS_INT)) return int(value, 'value');
  if (isIn(SETS_INT64)) return int64(value, 'value');
  throw new RangeError(`sqlite3_file_control does not take the operation ${op}: it is unknown, or SQLite's own`);
}

/**
 * Sends one of the common SQLITE_FCNTL_* operations to a schema's file. C's pointer argument becomes `value`, going in
 * and coming out. An operation that the file does not know gives SQLITE_NOTFOUND.
 * @see https://sqlite.org/c3ref/file_control.html
 */
export function sqlite3_file_control(
  db: Connection,
  schema: string | null,
  ...args: [op: (typeof READS_INT)[number]] | [op: (typeof SETS_INT)[number], value: number]
): { rc: number; value: number };
export function sqlite3_file_control(
  db: Connection,
  schema: string | null,
  op: (typeof SETS_INT64)[number],
  value: Int64,
): { rc: number; value: bigint };
export function sqlite3_file_control(
  db: Connection,
  schema: string | null,
  op: (typeof READS_TEXT)[number],
): Result<{ value: string }>;
export function sqlite3_file_control(db: Connection, schema: string | null, op: number, input?: unknown): unknown {
  const { slot, engine } = connectionOf(db, CONTROL);
  const argument = controlArgument(int(op, 'op'), input);
  const [rc, value] = native.fileControl(slot, cStringOrNull(schema, 'schema'), op, argument);
  return finish(engine, { rc, value });
}
