// What SQLite knows of a statement's columns.
import {
  sqlite3_column_count,
  sqlite3_column_database_name,
  sqlite3_column_decltype,
  sqlite3_column_name,
  sqlite3_column_origin_name,
  sqlite3_column_table_name,
  type Statement,
} from 'sqlite-raw';

export function mapColumns<T>(stmt: Statement, describe: (index: number) => T): T[] {
  return Array.from({ length: sqlite3_column_count(stmt) }, (_, index) => describe(index));
}

type Column = { name: string } & Record<'column' | 'table' | 'database' | 'type', string | null>;

export function describeColumns(stmt: Statement): Column[] {
  return mapColumns(stmt, (index) => ({
    name: sqlite3_column_name(stmt, index) ?? '',
    column: sqlite3_column_origin_name(stmt, index),
    table: sqlite3_column_table_name(stmt, index),
    database: sqlite3_column_database_name(stmt, index),
    type: sqlite3_column_decltype(stmt, index),
  }));
}
