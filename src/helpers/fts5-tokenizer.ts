// Tokenizers for full-text search. native/api/tokenizer.cc has the other half.
import { CONTROL, INSPECT } from '../core/base/access-levels.js';
import { callback, cString, intBetween, wrongType } from '../core/base/arguments.js';
import { native } from '../core/bridge/native.js';
import { wrongResult } from '../core/calls/callback-results.js';
import { connectionOf, type Connection } from '../core/state/connection-state.js';
import type { Callee } from '../core/state/frame.js';
import { finishOrThrow } from '../core/state/result.js';

/** One word of a text. */
export interface Fts5Token {
  /** What is indexed or looked up, such as the word in lower case. */
  readonly text: string;
  /** Where the word stands, as for `slice`. This is what `highlight` marks. */
  readonly start: number;
  readonly end: number;
  /** Other forms that count as standing in the same place. */
  readonly synonyms?: readonly string[] | undefined;
}

/**
 * Why a text is split: to add it to the index or take it out, to search for it, to search with a `*` after its last
 * word, or for a function such as `highlight`.
 */
export type Fts5Purpose = 'document' | 'query' | 'prefix' | 'auxiliary';

/** Splits a text into its words, in their order. A document must always give the same ones. */
export type Fts5Tokenizer = (text: string, purpose: Fts5Purpose) => Iterable<Fts5Token>;

/** From FTS5_TOKENIZE_QUERY, _PREFIX, _DOCUMENT and _AUX. */
function purposeOf(flags: number): Fts5Purpose {
  return flags & 2 ? 'prefix' : flags & 1 ? 'query' : flags & 4 ? 'document' : 'auxiliary';
}

function pack(tokens: Iterable<Fts5Token>, { length }: string): [texts: string, places: Uint8Array] {
  if (typeof tokens !== 'object' || typeof tokens?.[Symbol.iterator] !== 'function') {
    throw wrongResult(tokens, 'A tokenizer', 'an array or another iterable of tokens');
  }
  let texts = '';
  const places: number[] = [];
  for (const token of tokens) {
    if (typeof token !== 'object' || token === null) throw wrongType('A token', '{ text, start, end }', token);
    const start = intBetween(token.start, 0, length, "A token's start");
    const end = intBetween(token.end, start, length, "A token's end");
    const { text, synonyms = [] } = token;
    if (!Array.isArray(synonyms)) throw wrongType("A token's synonyms", 'an array', synonyms);
    [text, ...(synonyms as unknown[])].forEach((form, index) => {
      if (cString(form, "A token's text") === '') throw new RangeError("A token's text must not be empty");
      texts += `${form as string}\0`;
      places.push(start, end, Number(index > 0));
    });
  }
  return [texts, new Uint8Array(new Int32Array(places).buffer)];
}

function factoryCallee(factory: (args: string[]) => Fts5Tokenizer): Callee {
  return {
    allows: INSPECT,
    run(frame, args: string[]) {
      const tokenize = factory([...args]);
      if (typeof tokenize !== 'function') throw wrongResult(tokenize, "A tokenizer's factory", 'a function');
      const run = (_: unknown, text: string, flags: number): unknown => pack(tokenize(text, purposeOf(flags)), text);
      return frame.owner.callbacks.add({ allows: INSPECT, run } satisfies Callee);
    },
  };
}

/**
 * Adds a tokenizer that FTS5 tables of this connection can name in their `tokenize` option. `factory` is called when a
 * table first needs it, with the words that follow the name there. Throws if it cannot be added.
 *
 * If a tokenizer throws during a write, the transaction is rolled back, since the index would hold a part of the row.
 * @example
 * ```ts
 * import { bundled } from '@sqlite-raw/bundled';
 * import { check, createFts5Tokenizer, exec, init, prepare, queryRow, sqlite3_open } from 'sqlite-raw';
 *
 * init(bundled);
 * using db = check(sqlite3_open(':memory:')).db;
 * createFts5Tokenizer(db, 'tags', () => function* (text) {
 *   for (const { 0: tag, index } of text.matchAll(/#\w+/g)) yield { text: tag, start: index, end: index + tag.length };
 * });
 * exec(db, `create virtual table post using fts5(body, tokenize = tags); insert into post values ('Tea #now')`);
 * using search = prepare(db, `select highlight(post, 0, '[', ']') from post('"#now"')`);
 * console.log(queryRow(search, [], { as: 'value' })); // Tea [#now]
 * ```
 * @see https://sqlite.org/fts5.html#custom_tokenizers
 */
export function createFts5Tokenizer(db: Connection, name: string, factory: (args: string[]) => Fts5Tokenizer): void {
  const state = connectionOf(db, CONTROL);
  cString(name, 'name');
  const callee = factoryCallee(callback(factory, 'factory'));
  finishOrThrow(state, native.createTokenizer(state.slot, name, state.callbacks.add(callee)));
}
