// The forms that a row can take.
import {
  sqlite3_column_name,
  sqlite3_column_table_name,
  type RowForm,
  type RowOptions,
  type Statement,
} from 'sqlite-raw';
import { mapColumns } from '../../shared/columns.js';

export type RowMode = 'flat' | 'pluck' | 'raw' | 'expand';

const FORMS: Readonly<Record<RowMode, RowForm>> = { flat: 'object', pluck: 'value', raw: 'array', expand: 'array' };

export function rowOptions(mode: RowMode, safeIntegers: boolean): RowOptions {
  return { as: FORMS[mode], integers: safeIntegers ? 'bigint' : 'rounded', blobs: 'Buffer' };
}

export type Expander = (row: unknown) => unknown;

/**
 * Turns a row that is an array into an object for each table, with `$` for computed columns.
 * Make it after the first step, which may have prepared the statement anew.
 */
export function expanderOf(stmt: Statement): Expander {
  const columns = mapColumns(stmt, (index) => ({
    table: sqlite3_column_table_name(stmt, index) ?? '$',
    name: sqlite3_column_name(stmt, index) ?? '',
  }));
  // Copies of these have every name as their own, so that assigning to "__proto__" sets a column like any other.
  const blank = (names: string[]): Record<string, unknown> => Object.fromEntries(names.map((name) => [name, null]));
  const blankRow = blank(columns.map(({ table }) => table));
  const blankParts = Object.keys(blankRow).map((table) => ({
    table,
    part: blank(columns.filter((column) => column.table === table).map(({ name }) => name)),
  }));
  return (values) => {
    const row = { ...blankRow } as Record<string, Record<string, unknown>>;
    for (const { table, part } of blankParts) row[table] = { ...part };
    columns.forEach(({ table, name }, index) => (row[table][name] = (values as unknown[])[index]));
    return row;
  };
}
