// Giving a key, finding one in SQL, and keeping it out of what is shown.
import { check, current, sqlite3_key, type Connection, type Key } from 'sqlite-raw';
import { isKeyName, type SqlToken } from 'sqlite-raw/sql';
import { mayHavePragma, statementsOf } from './sql.js';

/** Applies the option `key` as `openAsync` does: an empty one is an error where the engine encrypts, and none elsewhere. */
export function applyKey(db: Connection, key: unknown): void {
  if (key || (key === '' && current().has('sqlite3_key'))) check(sqlite3_key(db, key as Key), db);
}

/** The name of a pragma that sets a key. */
function keyPragma(tokens: readonly SqlToken[]): SqlToken | undefined {
  if (tokens[0].name !== 'pragma') return undefined;
  const at = tokens[2]?.text === '.' ? 3 : 1;
  const hasValue = tokens.slice(at + 1).some(({ text }) => !['=', '(', ')', "''", '""'].includes(text));
  return hasValue && isKeyName(tokens[at].name) ? tokens[at] : undefined;
}

/** Whether any statement gives the connection a key. */
export function givesKey(sql: string): boolean {
  if (!mayHavePragma(sql)) return false;
  // A dump has one pragma, at its start.
  const last = Array.from(sql.matchAll(/pragma/gi)).at(-1)?.index ?? 0;
  for (const tokens of statementsOf(sql)) {
    if (tokens[0].index > last) break;
    if (keyPragma(tokens)) return true;
  }
  return false;
}

/** Where a file's name or a KEY clause may begin to show a key: also in a URI that is bound or computed. */
function keyOperand(tokens: readonly SqlToken[]): SqlToken | undefined {
  if (tokens[0].name !== 'attach' && tokens[0].name !== 'vacuum') return undefined;
  return tokens.find(({ text, name }) => name === 'key' || /^[?:@$|]|^['"].*(\?|key=)/is.test(text));
}

/** The SQL up to where it, or the values for it, may hold a key. All of it if they cannot. */
export function withoutKey(sql: string): string {
  if (!/pragma|attach|vacuum/i.test(sql)) return sql;
  for (const all of statementsOf(sql)) {
    const tokens = all[0].name === 'explain' ? all.slice(all[1]?.name === 'query' ? 3 : 1) : all;
    const token = tokens[0] && (keyPragma(tokens) ?? keyOperand(tokens));
    if (token) return `${sql.slice(0, token.index)}${/^\w+$/.test(token.text) ? `${token.text} ` : ''}/* key hidden */`;
  }
  return sql;
}
