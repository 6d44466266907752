// Conversions of values that several bindings agree on.
import {
  SQLITE_BLOB,
  SQLITE_FLOAT,
  SQLITE_INTEGER,
  SQLITE_TEXT,
  sqlite3_value_blob,
  sqlite3_value_double,
  sqlite3_value_int64,
  sqlite3_value_text,
  sqlite3_value_type,
  type Value,
} from 'sqlite-raw';

export function isInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

/** The same memory as a `Buffer`. */
export function asBuffer(bytes: Uint8Array | null): Buffer {
  return bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) : Buffer.alloc(0);
}

export function readValue(value: Value, safeIntegers: boolean): unknown {
  switch (sqlite3_value_type(value)) {
    case SQLITE_INTEGER:
      return safeIntegers ? sqlite3_value_int64(value) : sqlite3_value_double(value);
    case SQLITE_FLOAT:
      return sqlite3_value_double(value);
    case SQLITE_TEXT:
      return sqlite3_value_text(value);
    case SQLITE_BLOB:
      return asBuffer(sqlite3_value_blob(value));
    default:
      return null;
  }
}
