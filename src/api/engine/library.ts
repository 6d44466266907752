// The calls that take no handle. Each runs on `current()`, and is also a method of every `Engine`.
// Every export of this file, and of the others that engine.ts lists, becomes such a method.
import { bytes, cString, int, intBetween } from '../../core/base/arguments.js';
import { backEnd, misuse, native } from '../../core/bridge/native.js';
import { engineOf } from '../../core/state/providers.js';
import { finish, type Result } from '../../core/state/result.js';

/**
 * The engine's SQLite version, such as `'3.55.0'`.
 * @see https://sqlite.org/c3ref/libversion.html
 */
export function sqlite3_libversion(this: unknown): string {
  return engineOf(this).version;
}

/**
 * The engine's SQLite version as a number, such as `3055000`.
 * @see https://sqlite.org/c3ref/libversion.html
 */
export function sqlite3_libversion_number(this: unknown): number {
  return engineOf(this).versionNumber;
}

/**
 * The date and hash of the engine's source.
 * @see https://sqlite.org/c3ref/libversion.html
 */
export function sqlite3_sourceid(this: unknown): string {
  return native.sqlite3_sourceid(engineOf(this).slot) as string;
}

/**
 * Zero if the engine was built without mutexes. Workers and async calls then cannot use it.
 * @see https://sqlite.org/c3ref/threadsafe.html
 */
export function sqlite3_threadsafe(this: unknown): number {
  return native.sqlite3_threadsafe(engineOf(this).slot);
}

/**
 * 1 if the engine was built with an option, named with or without `SQLITE_`.
 * @see https://sqlite.org/c3ref/compileoption_get.html
 */
export function sqlite3_compileoption_used(this: unknown, option: string): number {
  return native.sqlite3_compileoption_used(engineOf(this).slot, cString(option, 'option'));
}

/**
 * One of the options that the engine was built with, or `null` past the last.
 * @see https://sqlite.org/c3ref/compileoption_get.html
 */
export function sqlite3_compileoption_get(this: unknown, index: number): string | null {
  return native.sqlite3_compileoption_get(engineOf(this).slot, int(index, 'index'));
}

/**
 * Initialises the engine, as the first open would.
 * @see https://sqlite.org/c3ref/initialize.html
 */
export function sqlite3_initialize(this: unknown): number {
  const engine = engineOf(this);
  return finish(engine, native.sqlite3_initialize(engine.slot));
}

/**
 * Undoes {@link sqlite3_initialize}, so that `sqlite3_config` works again.
 * Throws MISUSE while any thread has a handle of the engine open.
 * @see https://sqlite.org/c3ref/initialize.html
 */
export function sqlite3_shutdown(this: unknown): number {
  const engine = engineOf(this);
  const rc = native.shutdown(engine.slot);
  if (rc === null) throw misuse('The engine cannot be shut down while it has open handles', engine);
  return finish(engine, rc);
}

/**
 * The general English text of a result code.
 * @see https://sqlite.org/c3ref/errcode.html
 */
export function sqlite3_errstr(this: unknown, code: number): string {
  return native.sqlite3_errstr(engineOf(this).slot, int(code, 'code')) as string;
}

/**
 * 1 if the SQL ends with a whole statement and its semicolon.
 * @see https://sqlite.org/c3ref/complete.html
 */
export function sqlite3_complete(this: unknown, sql: string): number {
  return native.sqlite3_complete(engineOf(this).slot, cString(sql, 'sql'));
}

/**
 * The number of SQL keywords.
 * @see https://sqlite.org/c3ref/keyword_check.html
 */
export function sqlite3_keyword_count(this: unknown): number {
  return native.sqlite3_keyword_count(engineOf(this).slot);
}

/**
 * One of the SQL keywords, in upper case.
 * @see https://sqlite.org/c3ref/keyword_check.html
 */
export function sqlite3_keyword_name(this: unknown, index: number): Result<{ name: string }> {
  const engine = engineOf(this);
  const [rc, name] = native.keywordName(engine.slot, int(index, 'index'));
  return finish(engine, { rc, name });
}

/**
 * Non-zero if a word is a SQL keyword.
 * @see https://sqlite.org/c3ref/keyword_check.html
 */
export function sqlite3_keyword_check(this: unknown, word: string): number {
  // Keywords are ASCII, so a length in units, which is never more than the bytes, finds the same ones.
  return native.sqlite3_keyword_check(engineOf(this).slot, cString(word, 'word'), word.length);
}

/**
 * Compares two names as SQLite does, ignoring the case of ASCII letters.
 * @see https://sqlite.org/c3ref/stricmp.html
 */
export function sqlite3_stricmp(this: unknown, a: string, b: string): number {
  return native.sqlite3_stricmp(engineOf(this).slot, cString(a, 'a'), cString(b, 'b'));
}

/**
 * {@link sqlite3_stricmp} for the first `length` string units.
 * @see https://sqlite.org/c3ref/stricmp.html
 */
export function sqlite3_strnicmp(this: unknown, a: string, b: string, length: number): number {
  const units = Math.max(int(length, 'length'), 0);
  const [startOfA, startOfB] = [cString(a, 'a').slice(0, units), cString(b, 'b').slice(0, units)];
  return native.sqlite3_stricmp(engineOf(this).slot, startOfA, startOfB);
}

/** SQLite matches patterns by recursion. These are our engines' limits for them in SQL. */
function pattern(text: string): string {
  intBetween(cString(text, 'pattern').length, 0, backEnd === 'wasm' ? 4000 : 50_000, 'The length of pattern');
  return text;
}

/**
 * Zero if the text matches a GLOB pattern.
 * @see https://sqlite.org/c3ref/strglob.html
 */
export function sqlite3_strglob(this: unknown, glob: string, text: string): number {
  return native.sqlite3_strglob(engineOf(this).slot, pattern(glob), cString(text, 'text'));
}

/**
 * Zero if the text matches a LIKE pattern. `escape` is a code point, or 0 for none.
 * @see https://sqlite.org/c3ref/strlike.html
 */
export function sqlite3_strlike(this: unknown, like: string, text: string, escape: number): number {
  return native.sqlite3_strlike(engineOf(this).slot, pattern(like), cString(text, 'text'), int(escape, 'escape'));
}

/**
 * Fills an array with bytes from SQLite's pseudo-random generator.
 * @see https://sqlite.org/c3ref/randomness.html
 */
export function sqlite3_randomness(this: unknown, into: ArrayBufferView): void {
  native.randomness(engineOf(this).slot, bytes(into, 'into'));
}

/**
 * Blocks the thread, and returns the milliseconds that the system was asked to sleep.
 * @see https://sqlite.org/c3ref/sleep.html
 */
export function sqlite3_sleep(this: unknown, milliseconds: number): number {
  // SQLite counts microseconds in an int.
  return native.sqlite3_sleep(engineOf(this).slot, intBetween(milliseconds, 0, 2_147_483, 'milliseconds'));
}

/**
 * Makes later connections to one file share a cache, or not.
 * @see https://sqlite.org/c3ref/enable_shared_cache.html
 */
export function sqlite3_enable_shared_cache(this: unknown, enable: number): number {
  const engine = engineOf(this);
  return finish(engine, native.enableSharedCache(engine.slot, int(enable, 'enable')));
}
