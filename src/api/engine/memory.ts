// The engine's memory counters and limits. These are also methods of every `Engine`.
//
// The bundled engines keep no memory statistics unless `sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 1)` comes before their
// first use. Without them, the counters read 0.
import { ProviderError } from '../../core/base/errors.js';
import { int, int64, type Int64 } from '../../core/base/arguments.js';
import { native } from '../../core/bridge/native.js';
import { engineOf, type EngineState } from '../../core/state/providers.js';
import { finish } from '../../core/state/result.js';

/** A counter, and the highest that it has been. */
export interface Status<Count = number> {
  rc: number;
  current: Count;
  highwater: Count;
}

/**
 * The bytes that the engine has allocated and not freed.
 * @see https://sqlite.org/c3ref/memory_highwater.html
 */
export function sqlite3_memory_used(this: unknown): bigint {
  return native.sqlite3_memory_used(engineOf(this).slot);
}

/**
 * The highest that {@link sqlite3_memory_used} has been. A non-zero `reset` starts that anew.
 * @see https://sqlite.org/c3ref/memory_highwater.html
 */
export function sqlite3_memory_highwater(this: unknown, reset: number): bigint {
  return native.sqlite3_memory_highwater(engineOf(this).slot, int(reset, 'reset'));
}

/**
 * One of the SQLITE_STATUS_* counters. A non-zero `reset` starts its high-water mark anew.
 * @see https://sqlite.org/c3ref/status.html
 */
export function sqlite3_status(this: unknown, op: number, reset: number): Status {
  const engine = engineOf(this);
  const [rc, current, highwater] = native.sqlite3_status(engine.slot, int(op, 'op'), int(reset, 'reset'));
  return finish(engine, { rc, current, highwater });
}

/**
 * {@link sqlite3_status} in 64 bits.
 * @see https://sqlite.org/c3ref/status.html
 */
export function sqlite3_status64(this: unknown, op: number, reset: number): Status<bigint> {
  const engine = engineOf(this);
  const outs = native.sqlite3_status64(engine.slot, int(op, 'op'), int(reset, 'reset'));
  return finish(engine, { rc: outs[0], current: outs[1], highwater: outs[2] });
}

/**
 * Asks the engine to free so many bytes of cache, and returns how many it freed: none, unless it was built with
 * SQLITE_ENABLE_MEMORY_MANAGEMENT.
 * @see https://sqlite.org/c3ref/release_memory.html
 */
export function sqlite3_release_memory(this: unknown, size: number): number {
  return native.sqlite3_release_memory(engineOf(this).slot, int(size, 'size'));
}

function checkLimit(engine: EngineState, name: string, limit: Int64): void {
  if (int64(limit, 'limit') > 0 && engine.has(name) && !native.countsMemory(engine.slot)) {
    throw new ProviderError(
      `${name} would have no effect, because the provider "${engine.name}" keeps no memory statistics. ` +
        'Call sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 1) before its first use, or after sqlite3_shutdown().',
      'ERR_PROVIDER_UNSUPPORTED',
    );
  }
}

/**
 * Returns the size above which the engine gives up cache, and sets it unless `limit` is negative. 0 is no limit.
 * Throws if the engine keeps no memory statistics.
 * @see https://sqlite.org/c3ref/hard_heap_limit64.html
 */
export function sqlite3_soft_heap_limit64(this: unknown, limit: Int64): bigint {
  const engine = engineOf(this);
  checkLimit(engine, 'sqlite3_soft_heap_limit64', limit);
  return native.sqlite3_soft_heap_limit64(engine.slot, limit);
}

/**
 * Returns the size above which calls fail with SQLITE_NOMEM, and sets it unless `limit` is negative. 0 is no limit.
 * Throws if the engine keeps no memory statistics, or has a session or a pre-update hook in any thread.
 * @see https://sqlite.org/c3ref/hard_heap_limit64.html
 */
export function sqlite3_hard_heap_limit64(this: unknown, limit: Int64): bigint {
  const engine = engineOf(this);
  checkLimit(engine, 'sqlite3_hard_heap_limit64', limit);
  return native.hardHeapLimit(engine.slot, limit);
}
