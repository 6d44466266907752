// The little that the adapter has to read in SQL text.

const COMMENT = String.raw`--[^\n]*|/\*[^]*?(?:\*/|$)`;
const QUOTED = String.raw`'[^']*'|"[^"]*"|\x60[^\x60]*\x60|\[[^\]]*\]`;
const LETTER = String.raw`[\w$\x80-\uffff]`;
const TOKEN = String.raw`${COMMENT}|${QUOTED}|\?\d*|[:@#]?${LETTER}+|[^\s]`;
const TOKENS = new RegExp(TOKEN, 'g');

/** The tokens of some SQL, without its comments. A doubled quote splits a string in two, which no caller minds. */
export function* tokensOf(sql: string): Generator<{ text: string; index: number }> {
  for (const { 0: text, index } of sql.matchAll(TOKENS)) {
    if (!text.startsWith('--') && !text.startsWith('/*')) yield { text, index };
  }
}

/** Up to `count` tokens of the first statement, in lower case and without quotes. */
export function firstWords(sql: string, count: number): string[] {
  const words: string[] = [];
  for (const { text } of tokensOf(sql)) {
    if (text !== ';') words.push((/^['"`[]/.test(text) ? text.slice(1, -1) : text).toLowerCase());
    else if (words.length > 0) break;
    if (words.length === count) break;
  }
  return words;
}

export function hasStatement(sql: string): boolean {
  return sql !== '' && firstWords(sql, 1).length > 0;
}

export function mayHavePragma(sql: string): boolean {
  return /pragma/i.test(sql);
}

/** If the first statement is a pragma that applies to the main database: its name, and whether it has a value. */
export function mainPragma(sql: string): { name: string; sets: boolean } | undefined {
  const [verb, ...words] = firstWords(sql, 5);
  const [schema, , name, value] = words[1] === '.' ? words : ['main', '.', ...words];
  return verb === 'pragma' && schema === 'main' ? { name, sets: value !== undefined } : undefined;
}

/** SQL ends at a NUL, as it does in C. The core would refuse it. */
export function untilNul(sql: string): string {
  const end = sql.indexOf('\0');
  return end < 0 ? sql : sql.slice(0, end);
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
