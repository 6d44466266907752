// Finds where a changeset stops being well formed. SQLite trusts its input: on a truncated or damaged changeset,
// older versions loop for ever or read past its end.
// The format is described at the top of ext/session/sqlite3session.c.
import * as c from '../constants.generated.js';
import { bytes, lengthOf } from './arguments.js';

const CHANGESET_TABLE = 0x54;
const PATCHSET_TABLE = 0x50;
const UNDEFINED = 0;
const MOST_COLUMNS = 32_767;
/** Starts neither a table nor a change, so every version answers it with SQLITE_CORRUPT. */
const DAMAGE = 0xff;

/** Each method moves past one part, and says whether that was well formed. Past the end, bytes read as undefined. */
class Reader {
  at = 0;
  private isPatchset = false;
  /** Where the table's primary-key flags are, one for each column. */
  private flagsAt = 0;
  private columns = 0;

  constructor(
    private readonly data: Uint8Array,
    private readonly end: number,
  ) {}

  entry(): boolean {
    const first = this.data[this.at++];
    const isTable = first === CHANGESET_TABLE || first === PATCHSET_TABLE;
    return (isTable ? this.table(first) : this.columns > 0 && this.change(first)) && this.at <= this.end;
  }

  private table(first: number): boolean {
    this.isPatchset = first === PATCHSET_TABLE;
    this.columns = this.length();
    this.flagsAt = this.at;
    if (this.columns < 1 || this.columns > MOST_COLUMNS) return false;
    let hasKey = false;
    for (let i = 0; i < this.columns; i++) if (this.data[this.at++]) hasKey = true;
    while (this.data[this.at++]);
    return hasKey;
  }

  private change(op: number): boolean {
    this.at++; // The indirect flag
    if (op === c.SQLITE_UPDATE) return this.record(true, false) && (this.isPatchset || this.record(false, false));
    if (op === c.SQLITE_DELETE) return this.record(true, this.isPatchset);
    return op === c.SQLITE_INSERT && this.record(true, false);
  }

  private record(needsKey: boolean, hasOnlyKey: boolean): boolean {
    for (let i = 0; i < this.columns; i++) {
      const isKey = this.data[this.flagsAt + i] !== 0;
      if (hasOnlyKey && !isKey) continue;
      const type = this.data[this.at++];
      if (type === c.SQLITE_INTEGER || type === c.SQLITE_FLOAT) {
        this.at += 8;
      } else if (type === c.SQLITE_TEXT || type === c.SQLITE_BLOB) {
        const length = this.length();
        this.at += length;
      } else if ((type !== UNDEFINED && type !== c.SQLITE_NULL) || (needsKey && isKey)) {
        return false;
      }
    }
    return true;
  }

  /** A varint. One too long for an int gives a length that nothing has. */
  private length(): number {
    for (let i = 0, value = 0; i < 5; i++) {
      const byte = this.data[this.at++];
      value = value * 128 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
    return this.end + MOST_COLUMNS;
  }
}

/**
 * Checks an argument that is a changeset, a patchset or rebase data. Of a damaged one it returns the sound start and
 * then one byte, so that SQLite itself reports SQLITE_CORRUPT when it gets there.
 */
export function changesetBytes(value: unknown, name: string): Uint8Array {
  const data = bytes(value, name);
  const end = lengthOf(data);
  // Native code refuses this size, so reading it first would only delay that.
  if (end >= 2 ** 31) return data;
  const reader = new Reader(data, end);
  while (reader.at < end) {
    const start = reader.at;
    if (!reader.entry()) return Uint8Array.from({ length: start + 1 }, (_, i) => (i < start ? data[i] : DAMAGE));
  }
  return data;
}
