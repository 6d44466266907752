/**
 * The calls on an engine, which is one loaded SQLite library: its version, options, log, memory and VFSes.
 * They take no handle, so each runs on {@link current}, and is also a method of every {@link Engine}.
 *
 * ```ts
 * import { bundled } from '@sqlite-raw/bundled';
 * import * as c from 'sqlite-raw';
 *
 * const engine = c.load(bundled);
 * c.check(engine.sqlite3_config(c.SQLITE_CONFIG_MEMSTATUS, 1));
 * c.check(engine.sqlite3_initialize());
 * console.log(c.codeName(engine.sqlite3_config(c.SQLITE_CONFIG_MEMSTATUS, 0))); // SQLITE_MISUSE
 * console.log(engine.sqlite3_complete('select 1;'), engine.has('sqlite3_key')); // 1 false
 * ```
 *
 * #### How these calls fail
 *
 * - Nearly all options of {@link sqlite3_config} return `SQLITE_MISUSE` between the engine's first use and
 *   {@link sqlite3_shutdown}, which throws while any thread has a handle of the engine open.
 * - A function that the engine lacks throws a {@link ProviderError}, and so does a heap limit that it would ignore.
 *   {@link Engine.has} tells beforehand whether it has a function.
 * @module engine
 */
export * from './config.js';
export * from './library.js';
export * from './memory.js';
export * from './vfs.js';
