// Keeps keys out of the messages of SQLite, which quotes file names and SQL.
import { isKeyName, KEY_PRAGMAS } from './keys.js';
import { readPragma, Tokens } from './sql-tokens.js';
import { decodeName } from './uri.js';

/** How a message starts, if it goes on to quote a token. */
function quoteIn(message: string): string | undefined {
  return ['near "', 'unrecognized token: ', 'no such column: '].find((start) => message.startsWith(start));
}

/** Cuts the rest off too, since a key may have a # or an & that should have been escaped. */
export function redactUris(text: string): string {
  for (const { 0: start, 1: name, index } of text.matchAll(/[?&]([^?&=]+)=/g)) {
    if (isKeyName(decodeName(name))) return `${text.slice(0, index)}${start}[redacted]`;
  }
  return text;
}

/** Whether the statement at `offset` sets a key. Without an offset, whether any does. */
function setsKey(sql: string, offset: number): boolean {
  const tokens = new Tokens(sql);
  for (let first = tokens.nextStatement(); first !== ''; first = tokens.nextStatement()) {
    const rest = tokens.restOfStatement(first, first === 'pragma' || first === 'attach' ? Infinity : 0);
    if (tokens.at <= offset) continue;
    if (first === 'pragma' ? KEY_PRAGMAS.includes(readPragma(rest).name) : rest.includes('key')) return true;
    if (offset >= 0) break;
  }
  return false;
}

export function redactMessage(message: string, sql: string | undefined, offset: number): string {
  if (quoteIn(message) && sql !== undefined && setsKey(sql, offset))
    return 'syntax error in a statement that holds a key';
  return redactUris(message);
}

/** The error log quotes whole statements, and pieces of them before that. */
export function redactLog(message: string): string {
  const keyInSql = /\b(pragma\b.*?\b(hex|text)?(re)?key|attach\b.*?\b(key|pass(word|phrase)))\b/is;
  if (keyInSql.test(message)) return '[a message that quotes a key was redacted]';
  // Old engines do not add the statement, and all cut a long message short. The piece may then be of any statement.
  const start = / in ".*"$/s.test(message) ? undefined : quoteIn(message);
  return start === undefined ? redactUris(message) : `${start.replace('"', '')}[redacted]`;
}
