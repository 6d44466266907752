// The one reader of SQL text: as much of SQLite's tokenizer as it takes to find a statement's first words and its end.

const CLOSERS: Readonly<Record<string, string | undefined>> = { "'": "'", '"': '"', '`': '`', '[': ']' };
const BYTE_ORDER_MARK = 0xfeff;
const END = -1;
const [QUOTE, HASH, DOLLAR, APOSTROPHE, OPEN, CLOSE] = [34, 35, 36, 39, 40, 41];
const [COLON, SEMICOLON, QUESTION_MARK, AT, BRACKET, BACKTICK] = [58, 59, 63, 64, 91, 96];

function isSpace(code: number): boolean {
  return code === 32 || (code >= 9 && code <= 13);
}

function isWordPart(code: number): boolean {
  const letter = code | 32;
  return (letter >= 97 && letter <= 122) || (code >= 48 && code <= 57) || code === 95 || code === DOLLAR || code > 127;
}

function isWordStart(code: number): boolean {
  return code !== DOLLAR && isWordPart(code);
}

/** SQLite ignores the case of ASCII letters alone. */
export function foldCase(text: string): string {
  for (let i = 0; i < text.length; i++) {
    if (text.charCodeAt(i) > 127) return Array.from(text, (each) => (each <= '~' ? each.toLowerCase() : each)).join('');
  }
  return text.toLowerCase();
}

export class Tokens {
  /** Where the last token began. */
  start = 0;
  /** Where the last token ended. */
  at = 0;

  constructor(readonly sql: string) {}

  /** The next token, in lower case unless it is quoted or a parameter. `''` at the end. */
  next(): string {
    return this.textOf(this.skip());
  }

  private textOf(first: number): string {
    const text = first === END ? '' : this.sql.slice(this.start, this.at);
    return isWordStart(first) ? foldCase(text) : text;
  }

  /** Moves past the next token without making a string of it, and returns the code of its first character. */
  private skip(): number {
    const { sql } = this;
    const start = (this.start = this.skipSpace());
    if (start >= sql.length) return END;
    const first = sql.charCodeAt(start);
    if (isWordStart(first)) this.skipWord(start);
    else if (first === APOSTROPHE || first === QUOTE || first === BACKTICK) this.skipQuoted(start, sql[start]);
    else if (first === BRACKET) this.skipQuoted(start, ']');
    else if (first === QUESTION_MARK) this.skipDigits(start + 1);
    else if (first === COLON || first === AT || first === DOLLAR || first === HASH) this.skipParameter(start);
    else this.at = start + 1;
    return first;
  }

  /** The first token of the next statement that is not empty. */
  nextStatement(): string {
    let token;
    do token = this.next();
    while (token === ';');
    return token;
  }

  /**
   * The tokens after `first` up to the end of its statement, as many as `most`. A semicolon ends nothing between
   * parentheses, where a virtual table's arguments may have one, or in the body of a trigger. The words of a PRAGMA keep
   * their case, since one may be a key.
   */
  restOfStatement(first: string, most: number): string[] {
    const kept: string[] = [];
    let inHead = first === 'create' || first === 'explain';
    let inTrigger = false;
    let inPragma = first === 'pragma';
    let depth = 0;
    let lastTwo = ['', ''];
    for (let code = this.skip(); code !== END; code = this.skip()) {
      if (code === SEMICOLON && depth <= 0 && (!inTrigger || lastTwo.join(' ') === '; end')) break;
      if (code === OPEN) depth++;
      else if (code === CLOSE) depth--;
      if (kept.length >= most && !inHead && !inTrigger) continue;
      const token = this.textOf(code);
      if (kept.length < most) kept.push(inPragma ? this.sql.slice(this.start, this.at) : token);
      if (inHead) {
        inPragma = token === 'pragma';
        inTrigger = token === 'trigger';
        inHead = ['create', 'temp', 'temporary', 'query', 'plan'].includes(token);
      }
      if (inTrigger) lastTwo = [lastTwo[1], token];
    }
    return kept;
  }

  private skipSpace(): number {
    const { sql } = this;
    while (this.at < sql.length) {
      const code = sql.charCodeAt(this.at);
      if (isSpace(code) || code === BYTE_ORDER_MARK) this.at++;
      else if (code === 45 && sql.startsWith('--', this.at)) this.skipPast('\n', this.at + 2);
      else if (code === 47 && sql.startsWith('/*', this.at)) this.skipPast('*/', this.at + 2);
      else break;
    }
    return this.at;
  }

  private skipPast(end: string, from: number): void {
    const found = this.sql.indexOf(end, from);
    this.at = found < 0 ? this.sql.length : found + end.length;
  }

  private skipWord(from: number): number {
    while (from < this.sql.length && isWordPart(this.sql.charCodeAt(from))) from++;
    return (this.at = from);
  }

  private skipQuoted(start: number, closer: string): void {
    this.skipPast(closer, start + 1);
    while (closer !== ']' && this.sql[this.at] === closer) this.skipPast(closer, this.at + 1);
  }

  private skipDigits(from: number): void {
    while (this.sql[from] >= '0' && this.sql[from] <= '9') from++;
    this.at = from;
  }

  /** A name may be Tcl's: it may hold `::`, and end in an array index, in which quotes mean nothing. */
  private skipParameter(start: number): void {
    const { sql } = this;
    let letters = 0;
    for (let from = start + 1; ; from = this.at + 2) {
      letters += this.skipWord(from) - from;
      if (!sql.startsWith('::', this.at)) break;
    }
    if (letters === 0 || sql[this.at] !== '(') return;
    while (this.at < sql.length && !isSpace(sql.charCodeAt(this.at))) if (sql[this.at++] === ')') return;
  }
}

/** A name or string without its quotes. */
export function unquote(token: string): string {
  const closer = CLOSERS[token[0]];
  return closer ? token.slice(1, -1).replaceAll(closer + closer, closer) : token;
}

export interface Pragma {
  readonly schema: string;
  readonly name: string;
  /** What it is given, without quotes. */
  readonly value: string | undefined;
}

/** Reads the tokens after PRAGMA. */
export function readPragma(rest: readonly string[]): Pragma {
  const nameAt = rest[1] === '.' ? 2 : 0;
  const pieces = rest.slice(nameAt + 1).filter((token) => !['=', '(', ')'].includes(token));
  return {
    schema: nameAt === 0 ? 'main' : unquote(rest[0]),
    name: foldCase(unquote(rest[nameAt] ?? '')),
    value:
      pieces.length === 0
        ? undefined
        : pieces
            .slice(pieces[0] === '+' ? 1 : 0)
            .map(unquote)
            .join(''),
  };
}

/** The length of the first statement, with its semicolon. */
export function firstStatementLength(sql: string): number {
  const semicolon = sql.indexOf(';');
  if (semicolon < 0 || semicolon === sql.length - 1) return sql.length;
  const tokens = new Tokens(sql);
  tokens.restOfStatement(tokens.nextStatement(), 0);
  return tokens.at;
}

/** How much of a script SQLite must be given to compile its first statement. */
export function lengthToCompile(sql: string): number {
  // Most of a long script is changes of rows with no comment or named parameter. A pattern finds their end much sooner.
  const plain =
    /\s*(?:insert|update|delete|replace)[^;'"`[/$:@#-]*(?:(?:'[^']*'|"[^"]*"|`[^`]*`|-(?!-))[^;'"`[/$:@#-]*){0,1000};/iy;
  plain.lastIndex = 0;
  return plain.test(sql) ? plain.lastIndex : firstStatementLength(sql);
}

export function hasStatement(sql: string): boolean {
  return sql !== '' && new Tokens(sql).nextStatement() !== '';
}
