// Finds where a changeset stops being well formed. SQLite trusts its input: on a truncated or damaged changeset,
// older versions loop for ever or read past its end.
// The format is described at the top of ext/session/sqlite3session.c.
import * as c from '../../generated/constants.js';
import { bytes, lengthOf } from '../base/arguments.js';

const CHANGESET_TABLE = 0x54;
const PATCHSET_TABLE = 0x50;
const UNDEFINED = 0;
const MOST_COLUMNS = 32_767;
/** Starts neither a table nor a change, so every version answers it with SQLITE_CORRUPT. */
const DAMAGE = 0xff;

export interface Table {
  /** For each column, non-zero if it is part of the primary key. */
  readonly flags: Uint8Array;
  readonly name: Uint8Array;
}

/** Each method moves past one part, and says whether that was well formed. Past the end, bytes read as undefined. */
class Reader {
  at = 0;
  private isPatchset = false;
  /** Where the table's primary-key flags are, one for each column. */
  private flagsAt = 0;
  private columns = 0;
  readonly tables: Table[] = [];
  /** Where an UPDATE's new values include a key. */
  readonly newKeys: [start: number, end: number][] = [];

  constructor(
    private readonly data: Uint8Array,
    private readonly end: number,
    /** Rebase data has a changeset's form, with only inserts and deletes. */
    private readonly isRebase: boolean,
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
    const nameAt = this.at;
    while (this.data[this.at++]);
    this.tables.push({
      flags: this.data.subarray(this.flagsAt, nameAt),
      name: this.data.subarray(nameAt, this.at - 1),
    });
    return hasKey && !(this.isRebase && this.isPatchset);
  }

  private change(op: number): boolean {
    this.at++; // The indirect flag
    if (op === c.SQLITE_UPDATE) {
      return !this.isRebase && this.record(true, false) && (this.isPatchset || this.record(false, false));
    }
    if (op === c.SQLITE_DELETE) return this.record(true, this.isPatchset);
    return op === c.SQLITE_INSERT && this.record(true, false);
  }

  private record(needsKey: boolean, hasOnlyKey: boolean): boolean {
    for (let i = 0; i < this.columns; i++) {
      const isKey = this.data[this.flagsAt + i] !== 0;
      if (hasOnlyKey && !isKey) continue;
      const start = this.at;
      const type = this.data[this.at++];
      if (type === c.SQLITE_INTEGER || type === c.SQLITE_FLOAT) {
        this.at += 8;
      } else if (type === c.SQLITE_TEXT || type === c.SQLITE_BLOB) {
        const length = this.length();
        this.at += length;
      } else if ((type !== UNDEFINED && type !== c.SQLITE_NULL) || (needsKey && isKey)) {
        return false;
      }
      if (isKey && !needsKey && type !== UNDEFINED) this.newKeys.push([start, this.at]);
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

/** What was found in some bytes. Of damaged ones, `sound` is their sound start and then one byte. */
interface Reading extends Pick<Reader, 'tables' | 'newKeys'> {
  readonly sound: Uint8Array;
  readonly isWhole: boolean;
}

/** Reads an argument. For damaged bytes, SQLite itself then reports SQLITE_CORRUPT when it gets to the damage. */
export function readChanges(value: unknown, name: string, isRebase = false): Reading {
  const data = bytes(value, name);
  const end = lengthOf(data);
  // Native code refuses this size, so reading it first would only delay that.
  if (end >= 2 ** 31) return { sound: data, isWhole: true, tables: [], newKeys: [] };
  // A copy, since a subclass's methods or another thread could show the reader one thing and SQLite another.
  const copy = new Uint8Array(data);
  const reader = new Reader(copy, end, isRebase);
  const { tables, newKeys } = reader;
  while (reader.at < end) {
    const start = reader.at;
    const tableCount = tables.length;
    const keyCount = newKeys.length;
    if (reader.entry()) continue;
    tables.length = tableCount;
    newKeys.length = keyCount;
    copy[start] = DAMAGE;
    return { sound: copy.subarray(0, start + 1), isWhole: false, tables, newKeys };
  }
  return { sound: copy, isWhole: true, tables, newKeys };
}

/** The bytes to give SQLite for an argument that is a changeset or a patchset. */
export function changesetBytes(value: unknown, name: string, isInverted = false): Uint8Array {
  const { sound, newKeys } = readChanges(value, name);
  if (!isInverted || newKeys.length === 0) return sound;
  // A rebaser writes such keys. Reading them inverted, SQLite puts the old key in their place and leaks them.
  let size = newKeys[0][0];
  for (const [i, [, end]] of newKeys.entries()) {
    const next = newKeys[i + 1]?.[0] ?? sound.length;
    sound[size++] = UNDEFINED;
    sound.copyWithin(size, end, next);
    size += next - end;
  }
  return sound.subarray(0, size);
}
