// Configuring an engine, and its error log. These are also methods of every `Engine`.
import * as c from '../../generated/constants.js';
import { callbackOrNull, int, int64, lookaside, string, type Int64 } from '../../core/base/arguments.js';
import { deliverLogs, setLogger, type LogCallback } from '../../core/calls/log.js';
import { native } from '../../core/bridge/native.js';
import { engineOf } from '../../core/state/providers.js';
import { finish } from '../../core/state/result.js';

export type { LogCallback };

const WITHOUT_ARGUMENT = [c.SQLITE_CONFIG_MULTITHREAD, c.SQLITE_CONFIG_SERIALIZED] as const;
const WITH_INT = [
  c.SQLITE_CONFIG_MEMSTATUS,
  c.SQLITE_CONFIG_URI,
  c.SQLITE_CONFIG_COVERING_INDEX_SCAN,
  c.SQLITE_CONFIG_PMASZ,
  c.SQLITE_CONFIG_STMTJRNL_SPILL,
  c.SQLITE_CONFIG_SMALL_MALLOC,
  c.SQLITE_CONFIG_SORTERREF_SIZE,
] as const;

function argumentsOf(op: number, first: unknown, second: unknown): [Int64, Int64] {
  const isIn = (ops: readonly number[]) => ops.includes(op);
  if (isIn(WITHOUT_ARGUMENT) || op === c.SQLITE_CONFIG_PCACHE_HDRSZ) return [0, 0];
  if (isIn(WITH_INT)) return [int(first, 'value'), 0];
  if (op === c.SQLITE_CONFIG_MEMDB_MAXSIZE) return [int64(first, 'size'), 0];
  if (op === c.SQLITE_CONFIG_MMAP_SIZE) return [int64(first, 'defaultSize'), int64(second, 'maxSize')];
  if (op === c.SQLITE_CONFIG_LOOKASIDE) return lookaside(first, second);
  throw new RangeError(
    `sqlite3_config does not take the option ${op}: it is unknown, takes a pointer, or is unsafe here`,
  );
}

/**
 * Configures the engine. Nearly all options return SQLITE_MISUSE once it is initialised, which its first open does.
 * Options that take pointers are not available, and nor is SQLITE_CONFIG_SINGLETHREAD.
 *
 * The callback of SQLITE_CONFIG_LOG runs on the thread that set it, on a later turn of its event loop.
 * @see https://sqlite.org/c3ref/config.html
 */
export function sqlite3_config(this: unknown, op: (typeof WITHOUT_ARGUMENT)[number]): number;
export function sqlite3_config(this: unknown, op: (typeof WITH_INT)[number], value: number): number;
export function sqlite3_config(this: unknown, op: typeof c.SQLITE_CONFIG_LOG, callback: LogCallback | null): number;
export function sqlite3_config(this: unknown, op: typeof c.SQLITE_CONFIG_MEMDB_MAXSIZE, size: Int64): number;
export function sqlite3_config(
  this: unknown,
  op: typeof c.SQLITE_CONFIG_LOOKASIDE,
  size: number,
  count: number,
): number;
export function sqlite3_config(
  this: unknown,
  op: typeof c.SQLITE_CONFIG_MMAP_SIZE,
  defaultSize: Int64,
  maxSize: Int64,
): number;
export function sqlite3_config(this: unknown, op: typeof c.SQLITE_CONFIG_PCACHE_HDRSZ): { rc: number; value: number };
export function sqlite3_config(this: unknown, op: number, first?: unknown, second?: unknown): unknown {
  const engine = engineOf(this);
  if (int(op, 'op') === c.SQLITE_CONFIG_LOG) {
    return finish(engine, setLogger(engine, callbackOrNull(first as LogCallback | null, 'callback')));
  }
  const [rc, value] = native.config(engine.slot, op, ...argumentsOf(op, first, second));
  if (op === c.SQLITE_CONFIG_URI && rc === c.SQLITE_OK) {
    engine.hasUrisOff = first === 0;
    engine.alwaysParsesUris = first !== 0;
  }
  return op === c.SQLITE_CONFIG_PCACHE_HDRSZ ? finish(engine, { rc, value }) : finish(engine, rc);
}

/**
 * Writes to the error log. The message is text, not a format, and SQLite cuts a long one short.
 * If this thread has set the log's callback, that runs before this returns, for all messages so far.
 * @see https://sqlite.org/c3ref/log.html
 */
export function sqlite3_log(this: unknown, code: number, message: string): void {
  native.log(engineOf(this).slot, int(code, 'code'), string(message, 'message'));
  deliverLogs();
}
