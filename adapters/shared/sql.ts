// The little that an adapter has to read in SQL text.
import { tokenize, type SqlToken } from 'sqlite-raw/sql';

/** Up to `count` tokens of the first statement, in lower case and without quotes. */
export function firstWords(sql: string, count: number): string[] {
  const words: string[] = [];
  for (const { text, name } of tokenize(sql)) {
    if (text !== ';') words.push(name);
    else if (words.length > 0) break;
    if (words.length === count) break;
  }
  return words;
}

/** The tokens of each statement, and of each in a trigger's body. */
export function* statementsOf(sql: string): Generator<SqlToken[]> {
  const tokens: SqlToken[] = [];
  for (const token of tokenize(`${sql.replaceAll('\0', ';')}\n;`)) {
    if (token.text !== ';') tokens.push(token);
    else if (tokens.length > 0) yield tokens.splice(0);
  }
  // After a quote that is never closed.
  if (tokens.length > 0) yield tokens;
}

export function hasStatement(sql: string): boolean {
  return sql !== '' && firstWords(sql, 1).length > 0;
}

export function mayHavePragma(sql: string): boolean {
  return /pragma/i.test(sql);
}

/** If the first statement is a pragma that applies to the main database: its name, and whether it has a value. */
export function mainPragma(sql: string): { name: string; sets: boolean } | undefined {
  // Quicker than the tokenizer, for short SQL.
  if (sql.length < 1000 && !mayHavePragma(sql)) return undefined;
  const [verb, ...words] = firstWords(sql, 5);
  const [schema, , name, value] = words[1] === '.' ? words : ['main', '.', ...words];
  return verb === 'pragma' && schema === 'main' ? { name, sets: value !== undefined } : undefined;
}

/** SQL ends at a NUL, as it does in C. Text in UTF-16 would lose all its statements so, and the core refuses it. */
export function untilNul(sql: string): string {
  const end = sql.indexOf('\0');
  if (end < 0) return sql;
  const isUtf16 = end <= 3 && /^\0[^\0]\0[^\0]\0/.test(sql.slice(end, end + 5));
  return isUtf16 ? sql : sql.slice(0, end);
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
