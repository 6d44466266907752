// What the adapter reads in SQL text.
import { sqlite3_complete } from 'sqlite-raw';
import { refuseKeyOptions, tokenize, type SqlToken } from 'sqlite-raw/sql';
import { hasStatement, mayHavePragma, untilNul } from '../../shared/sql.js';

/** Up to the end of the first statement. node-sqlite3 compiles no more. */
export function firstStatement(given: string): string {
  const sql = untilNul(given);
  if (!sql.includes(';')) return sql;
  for (const { text, index } of tokenize(sql)) {
    const start = text === ';' ? sql.slice(0, index + 1) : '';
    // A trigger has semicolons of its own.
    if (hasStatement(start) && sqlite3_complete(start)) return start;
  }
  return sql;
}

/** The tokens of each statement, and of each in a trigger's body. */
function* statementsOf(sql: string): Generator<SqlToken[]> {
  const tokens: SqlToken[] = [];
  for (const token of tokenize(`${sql.replaceAll('\0', ';')}\n;`)) {
    if (token.text !== ';') tokens.push(token);
    else if (tokens.length > 0) yield tokens.splice(0);
  }
  // After a quote that is never closed.
  if (tokens.length > 0) yield tokens;
}

/** Whether some SQL, if it succeeds, leaves a transaction open or ends one. */
export function transactionEffect(sql: string): 'opens' | 'ends' | undefined {
  if (!/begin|savepoint|commit|end|rollback|release/i.test(sql)) return undefined;
  let [depth, hasEnded, isInTrigger] = [0, false, false];
  for (const tokens of statementsOf(sql)) {
    const [verb, ...rest] = tokens.slice(0, 4).map(({ name }) => name);
    if (isInTrigger) isInTrigger = verb !== 'end';
    else if (verb === 'create') isInTrigger = rest.slice(0, 2).includes('trigger');
    else if (verb === 'begin' || verb === 'savepoint') depth++;
    else if (verb === 'release') depth = Math.max(depth - 1, 0);
    else if (verb === 'commit' || verb === 'end' || (verb === 'rollback' && !rest.includes('to'))) {
      [depth, hasEnded] = [0, true];
    }
  }
  return depth > 0 ? 'opens' : hasEnded ? 'ends' : undefined;
}

function isKeyName(name: string): boolean {
  try {
    refuseKeyOptions({ [name]: true }, '');
    return false;
  } catch {
    return true;
  }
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
  return tokens.find(({ text, name }) => name === 'key' || /^[?:@$|]|^['"].*\?/s.test(text));
}

/** The SQL up to where it, or the values for it, may hold a key. `undefined` if they cannot. */
export function beforeKey(sql: string): string | undefined {
  if (!/pragma|attach|vacuum/i.test(sql)) return undefined;
  for (const all of statementsOf(sql)) {
    const tokens = all[0].name === 'explain' ? all.slice(all[1]?.name === 'query' ? 3 : 1) : all;
    const token = tokens[0] && (keyPragma(tokens) ?? keyOperand(tokens));
    if (token) return `${sql.slice(0, token.index)}${/^\w+$/.test(token.text) ? `${token.text} ` : ''}/* key hidden */`;
  }
  return undefined;
}

/** Throws if the part of some SQL that is not going to run gives a key. */
export function refuseIgnoredKey(rest: string): void {
  if (!givesKey(rest)) return;
  throw new RangeError('A key after the first statement or after a NUL would be ignored. Give it in a call of its own');
}
