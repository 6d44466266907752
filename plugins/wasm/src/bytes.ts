// A whole database as the bytes of its file. Both ways lead through SQLite, and so respect its locks and its WAL.
import * as raw from 'sqlite-raw';
import type { Connection } from 'sqlite-raw';

const SMALLEST_PAGE = 512;

function pragma(db: Connection, text: string): unknown {
  using stmt = raw.prepare(db, `pragma main.${text}`);
  return raw.queryRow(stmt, [], { as: 'value' });
}

/** The main database as a file that any SQLite opens. Throws SQLITE_BUSY while the connection is writing. */
export function exportDatabase(db: Connection): Uint8Array<ArrayBuffer> {
  // sqlite3_serialize has no way to say why it failed, and takes a page that it cannot read for zeros.
  using copy = raw.check(raw.sqlite3_open(':memory:')).db;
  backUp(copy, db);
  const file = raw.sqlite3_serialize(copy, 'main', 0);
  if (!file) throw new raw.SqliteError('out of memory', raw.SQLITE_NOMEM);
  return file;
}

function backUp(destination: Connection, source: Connection): void {
  using backup = raw.sqlite3_backup_init(destination, 'main', source, 'main');
  raw.check(backup ? raw.sqlite3_backup_step(backup, -1) : raw.sqlite3_errcode(destination), destination);
}

/** Once a connection has read a table, it keeps its encoding, and could not read a file in another. */
function requireEncoding(db: Connection, wanted: unknown): void {
  const own = pragma(db, 'encoding');
  if (own === wanted) return;
  pragma(db, `encoding = '${wanted}'`);
  const isFixed = pragma(db, 'encoding') === own;
  pragma(db, `encoding = '${own}'`);
  const message = `The file's text is in ${wanted}, and this connection's in ${own}. Import it into a new database`;
  if (isFixed) throw new raw.SqliteError(message, raw.SQLITE_ERROR);
}

/**
 * Replaces the main database with the contents of a file, in one transaction. Throws a `SqliteError` if they are not
 * a database, are cut short or have another text encoding, or if the connection is in use, and then changes nothing.
 */
export function importDatabase(db: Connection, file: Uint8Array | ArrayBuffer): void {
  const isBuffer = Object.prototype.toString.call(file) === '[object ArrayBuffer]';
  if (!isBuffer && !ArrayBuffer.isView(file)) throw new TypeError('file must be a Uint8Array or an ArrayBuffer');
  const bytes = ArrayBuffer.isView(file) ? file : new Uint8Array(file);

  if (bytes.byteLength < SMALLEST_PAGE) throw new raw.SqliteError('file is not a database', raw.SQLITE_NOTADB);
  if (!raw.sqlite3_get_autocommit(db)) throw new raw.SqliteError('The connection is in a transaction', raw.SQLITE_BUSY);

  using source = raw.check(raw.sqlite3_open(':memory:')).db;
  raw.check(raw.sqlite3_deserialize(source, 'main', bytes), source);
  raw.exec(source, 'select 1 from sqlite_schema limit 1');
  const pageSize = pragma(source, 'page_size');
  if (Number(pragma(source, 'page_count')) * Number(pageSize) > bytes.byteLength) {
    throw new raw.SqliteError('The file ends in the middle of a page', raw.SQLITE_CORRUPT);
  }
  const encoding = pragma(source, 'encoding');
  // A backup cannot change the size of the pages in memory, or under a WAL. But a connection that has been used takes
  // whatever it deserializes for UTF-8.
  if (!raw.sqlite3_db_filename(db, 'main') && encoding === 'UTF-8') {
    return void raw.check(raw.sqlite3_deserialize(db, 'main', bytes), db);
  }
  requireEncoding(db, encoding);
  const leavesWal = pragma(db, 'journal_mode') === 'wal' && pragma(db, 'page_size') !== pageSize;
  if (leavesWal) pragma(db, 'journal_mode = delete');
  try {
    backUp(db, source);
  } finally {
    if (leavesWal) pragma(db, 'journal_mode = wal');
  }
}
