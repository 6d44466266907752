// A virtual table module for tests to vary.
import * as raw from 'sqlite-raw';

const { SQLITE_OK } = raw;

/** A read-only module whose tables have one column, `a`, and the rows 1, 2 and 3. `methods` are added to its own. */
export function countingModule(methods) {
  const connect = (db) => ({ rc: raw.sqlite3_declare_vtab(db, 'create table x(a)'), vtab: {} });
  return {
    xCreate: connect,
    xConnect: connect,
    xBestIndex() {},
    xOpen: (vtab) => ({ rc: SQLITE_OK, cursor: { vtab } }),
    xFilter: (cursor) => void (cursor.row = 1),
    xNext: (cursor) => void cursor.row++,
    xEof: (cursor) => cursor.row > 3,
    xColumn: (cursor, ctx) => raw.sqlite3_result_int(ctx, cursor.row),
    xRowid: (cursor) => ({ rc: SQLITE_OK, rowid: cursor.row }),
    ...methods,
  };
}

/** Adds a {@link countingModule} named `m`, and returns the connection. */
export function withModule(db, methods) {
  raw.check(raw.sqlite3_create_module(db, 'm', countingModule(methods)), db);
  return db;
}

/** The constructors of an eponymous module that declares `sql`, after `configure(db)`. */
export function declaring(sql, configure) {
  const connect = (db) => {
    configure?.(db);
    return { rc: raw.sqlite3_declare_vtab(db, sql), vtab: {} };
  };
  return { xCreate: connect, xConnect: connect };
}
