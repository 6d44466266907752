// A statement's SQL with its values written in, as `verbose` and `toString` show it.
import { sqlite3_expanded_sql, sqlite3_sql, type Statement } from 'sqlite-raw';
import { tokenize } from 'sqlite-raw/sql';

/** better-sqlite3 compiles this in as SQLITE_TRACE_SIZE_LIMIT. */
const SHOWN_BYTES = 32;

/** The length of the literal that SQLite has written at `start`. */
function literalLength(sql: string, start: number): number {
  const quote = sql[start] === 'x' ? start + 1 : start;
  if (sql[quote] !== "'") return /^[-+.\w]*/.exec(sql.slice(start, start + 40))?.[0].length ?? 0;
  let end = quote;
  do end = sql.indexOf("'", end + 1) + 1;
  while (end > 0 && sql[end] === "'");
  return (end || sql.length) - start;
}

function shorten(literal: string): string {
  if (literal.length <= SHOWN_BYTES / 3) return literal;
  if (literal.startsWith("x'")) {
    const hidden = (literal.length - 3) / 2 - SHOWN_BYTES;
    return hidden > 0 ? `${literal.slice(0, 2 + 2 * SHOWN_BYTES)}'/*+${hidden} bytes*/` : literal;
  }
  if (!literal.startsWith("'")) return literal;
  const bytes = Buffer.from(literal.slice(1, -1).replaceAll("''", "'"));
  let end = SHOWN_BYTES;
  // On to the end of a character.
  while ((bytes[end] & 0xc0) === 0x80) end++;
  if (end >= bytes.length) return literal;
  return `'${bytes.toString('utf8', 0, end).replaceAll("'", "''")}'/*+${bytes.length - end} bytes*/`;
}

/** The SQL of a statement with its bound values, of which long ones are cut short. */
export function expandedSql(stmt: Statement): string {
  const source = sqlite3_sql(stmt);
  const expanded = sqlite3_expanded_sql(stmt) ?? source;
  if (expanded === source) return source;

  // The two differ only where the source has a parameter, so they can be walked side by side.
  let [shown, inSource, inExpanded] = ['', 0, 0];
  for (const { text, index } of tokenize(source)) {
    if (!/^[?:@$#]/.test(text)) continue;
    const start = inExpanded + index - inSource;
    const end = start + literalLength(expanded, start);
    shown += expanded.slice(inExpanded, start) + shorten(expanded.slice(start, end));
    [inSource, inExpanded] = [index + text.length, end];
  }
  return shown + expanded.slice(inExpanded);
}
