// The forms that most workloads take. Each gives a workload but for its name and title.
import { createItem, createWritten, series } from './tables.mjs';

/** @import { Column, Kind, Workload } from '../types.js' */
/** @import { Table } from './tables.mjs' */
/** @typedef {Omit<Workload, 'name' | 'title'>} Shape */

/** A query for scattered keys from 1 to `highest`. @param {number} highest */
export const keys = (highest, count = 1000) => series(`n * 7919 % ${highest} + 1`, count);

/** Reads one of `size` rows by its key. @param {Table} table @returns {Shape} */
export const point = (table, size = 10_000) => ({
  kind: 'get',
  schema: createItem(table, size),
  sql: 'select * from item where id = ?',
  columns: table.columns,
  inputs: keys(size),
  per: [1, 'row'],
});

/** Reads `count` neighbours among `size` rows. @param {Kind} kind @param {Table} table @returns {Shape} */
export const range = (kind, table, count = 100, size = 10_000) => ({
  ...point(table, size),
  kind,
  sql: `select * from item where id >= ? limit ${count}`,
  inputs: count === size ? 'select 1' : keys(size - count + 1),
  per: [count, 'row'],
});

/** @param {Column[]} columns */
export const insertSql = (columns, named = false) =>
  `insert into written values (${columns.map(({ name }) => (named ? `:${name}` : '?'))})`;

/** Whether an operation of a kind inserts a single row. @param {Kind} kind */
export const writesOne = (kind) => kind === 'commit' || kind === 'sqlRunAsync';

/** Inserts `count` rows. @param {Kind} kind @param {Table} table @returns {Shape} */
export const write = (kind, { columns, expressions }, count = 1000) => ({
  kind,
  schema: createWritten(columns),
  sql: insertSql(columns, kind === 'named'),
  columns,
  inputs: series(expressions, count),
  per: [writesOne(kind) ? 1 : count, 'row'],
});

/** Whether a kind fills `written`, which is then its result. @param {Kind} kind */
export const writes = (kind) =>
  writesOne(kind) || ['insert', 'named', 'many', 'script', 'drizzle', 'kysely'].includes(kind);

/** Whether an operation of a kind gives a promise. Kysely's do, though they use no other thread. @param {Kind} kind */
export const awaits = (kind) => kind.endsWith('Async') || kind === 'kysely';

/** The name of the workload that shares this one's rounds. @param {Workload} workload */
export const partnerOf = ({ tenth, beside }) => tenth ?? beside;
