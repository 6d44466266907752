// From a script as people save it to the text that SQLite must be given.
import { bytes, cString, wrongType } from '../base/arguments.js';
import { hasStatement, Tokens } from './sql-tokens.js';

/** Gives an error its place: `offset`, and the line on which the character at `index` of the text stands. */
export function locate<E extends object>(error: E, text: string, index: number, offset = index): E {
  let line = 1;
  for (let i = 0; i < index; i++) if (text[i] === '\n' || (text[i] === '\r' && text[i + 1] !== '\n')) line++;
  return Object.assign(error, { offset, line });
}

/** Not a literal, which the bundler would write out. A bundle that is not all ASCII takes longer to load. */
const REPLACEMENT = String.fromCharCode(0xfffd);

/** The error for bytes that `encoding` cannot decode, at the first that is wrong. */
function undecodable(data: Uint8Array, encoding: string): RangeError {
  const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(data);
  const genuine = { 'utf-16le': '253,255', 'utf-16be': '255,253' }[encoding] ?? '239,191,189';
  const sizeOf = (part: string) => (encoding === 'utf-8' ? new TextEncoder().encode(part).length : 2 * part.length);
  let [index, offset] = [0, 0];
  // What was wrong has become U+FFFD, which the file may also hold in its own right.
  for (const part of text.split(REPLACEMENT)) {
    [index, offset] = [index + part.length, offset + sizeOf(part)];
    if (data.subarray(offset, offset + sizeOf(REPLACEMENT)).join() !== genuine) break;
    [index, offset] = [index + 1, offset + sizeOf(REPLACEMENT)];
  }
  const { line } = locate({} as { line: number }, text, index);
  const message = `The script is not valid ${encoding.toUpperCase()} at byte ${offset}, on line ${line}. Save it as UTF-8`;
  return Object.assign(new RangeError(message), { offset, line });
}

function decode(view: Uint8Array): string {
  // A plain array, and not of shared memory, which a decoder may refuse.
  const data = new Uint8Array(view);
  const encoding = { '255,254': 'utf-16le', '254,255': 'utf-16be' }[data.subarray(0, 2).join()] ?? 'utf-8';
  let text;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(data);
  } catch (error) {
    // Any other says that the text is too long for a string.
    throw (error as Error).name === 'TypeError' ? undecodable(data, encoding) : error;
  }
  const nul = text.indexOf('\0');
  if (nul < 0 || encoding !== 'utf-8') return text;
  const offset = data.indexOf(0);
  const message = `The script has a NUL at byte ${offset}. If it is text, save it as UTF-8, or as UTF-16 with a byte-order mark`;
  throw locate(new RangeError(message), text, nul, offset);
}

/**
 * To SQLite only LF ends a `--` comment. So if a script's lines end in CR alone, those between its tokens become LF.
 * Where it has both kinds, a CR may be a part of its comment, and is refused if statements seem to follow it.
 */
function mendLineEnds(sql: string): string {
  const mended = sql.replace(/\r(?!\n)/g, '\n');
  if (mended === sql || !sql.includes('--')) return sql;
  const tokens = new Tokens(mended);
  const hidden: number[] = [];
  let [result, end, hasFeeds] = ['', 0, false];
  while (tokens.next() !== '') {
    const gap = sql.slice(end, tokens.start);
    hasFeeds ||= gap.includes('\n');
    if (gap.includes('--') && !hasStatement(`${gap}x`)) hidden.push(tokens.start);
    result += mended.slice(end, tokens.start) + sql.slice(tokens.start, (end = tokens.at));
  }
  if (!hasFeeds) return hidden.length > 0 ? result + mended.slice(end) : sql;
  const lost = hidden.find((start) => sql.slice(start).match(/[;\n]/)?.[0] !== '\n');
  if (lost === undefined) return sql;
  const message = 'The script mixes line ends, and SQLite would take SQL after a bare CR for a part of a -- comment';
  throw locate(new RangeError(`${message}. End all its lines in one way`), sql, lost);
}

/** The text of a script that is given as a string, or as UTF-8, or as UTF-16 with its byte-order mark. */
export function readScript(script: unknown): string {
  if (typeof script !== 'string' && !ArrayBuffer.isView(script)) throw wrongType('sql', 'a string or bytes', script);
  const sql = typeof script === 'string' ? script : decode(bytes(script, 'sql'));
  try {
    cString(sql, 'sql');
  } catch (error) {
    throw locate(error as RangeError, sql, sql.indexOf('\0'));
  }
  return mendLineEnds(sql);
}
