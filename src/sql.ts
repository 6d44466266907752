/**
 * `sqlite-raw/sql`: the core's own reader of SQL text and its check for stray keys, for adapters and other libraries.
 * It loads no engine.
 * @module
 */
import { string } from './core/base/arguments.js';
import { foldCase, Tokens, unquote } from './core/parse/sql-tokens.js';

export { isKeyName, refuseKeyOptions } from './core/parse/keys.js';

/** A word, a quoted name or string, a parameter, or one character of anything else. */
export interface SqlToken {
  /** As it is written. */
  readonly text: string;
  /** Where it starts in the SQL. */
  readonly index: number;
  /** The text as SQLite compares names: without its quotes, and with ASCII letters in lower case. */
  readonly name: string;
}

/**
 * The tokens of some SQL, without its spaces and comments. It reads no further than it is asked to, and never fails on
 * wrong SQL. A number such as `1.5`, an operator such as `<=` and a blob such as `x'00'` come in pieces.
 * @example
 * ```ts
 * import { tokenize } from 'sqlite-raw/sql';
 *
 * const names = Array.from(tokenize('PRAGMA [Main].user_version -- why'), ({ name }) => name);
 * console.log(names.join(' ')); // pragma main . user_version
 * ```
 */
export function* tokenize(sql: string): Generator<SqlToken, void, undefined> {
  const tokens = new Tokens(string(sql, 'sql'));
  for (let token = tokens.next(); token !== ''; token = tokens.next()) {
    yield { text: sql.slice(tokens.start, tokens.at), index: tokens.start, name: foldCase(unquote(token)) };
  }
}
