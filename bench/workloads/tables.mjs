// The benchmark's data. SQL generates it, so that every contender gets the same rows.

/** @import { Column } from '../types.js' */

/**
 * @typedef {object} Table
 * @property {Column[]} columns
 * @property {string} expressions The values of row `n`, which counts from 1.
 */

const DECLARED = { int: 'integer', int64: 'integer', double: 'real', text: 'text', blob: 'blob' };

/** Reads a list such as `'id int, price double?'`, where `?` marks a nullable column. @param {string} list */
export const columnsOf = (list) =>
  list.split(/,\s*/).map((entry) => {
    const [name, type] = entry.replace('?', '').split(' ');
    return /** @type {Column} */ ({ name, type, nullable: entry.endsWith('?') });
  });

/** @param {Record<string, string>} fields The expression of each column. @returns {Table} */
export const tableOf = (fields) => ({
  columns: columnsOf(Object.keys(fields).join()),
  expressions: Object.entries(fields)
    .map(([column, expression]) => `${expression} as ${column.split(' ')[0]}`)
    .join(', '),
});

/** A query for the expressions, with `n` from 1 to `count`. @param {string} expressions @param {number | '?'} count */
export const series = (expressions, count) =>
  `with recursive series(n) as (select 1 union all select n + 1 from series limit ${count})
   select ${expressions} from series`;

/** @param {Column[]} columns */
const definitions = (columns) => columns.map(({ name, type }) => `${name} ${DECLARED[type]}`);

/** Creates and fills `item`, which reads use. Its first column is the rowid. @param {Table} table @param {number} count */
export function createItem({ columns, expressions }, count) {
  const [key, ...others] = definitions(columns);
  return `create table item(${[`${key} primary key`, ...others]}); insert into item ${series(expressions, count)};`;
}

/** Creates the empty table `written`, which writes use. @param {Column[]} columns */
export const createWritten = (columns, schema = 'main') => `create table ${schema}.written(${definitions(columns)});`;

// Doubles are multiples of 1/8, so that their sum is the same in every version of SQLite.
export const mixed = tableOf({
  'id int': 'n',
  'name text': `'user ' || n`,
  'email text': `'user' || n || '@example.com'`,
  'age int': '18 + n % 60',
  'score double': 'n * 0.25 + 0.125',
});

export const unicode = tableOf({
  'id int': 'n',
  'name text': `'Zoë Müller-Ibáñez ' || n`,
  'city text': `'東京都渋谷区 ' || n`,
  'note text': `'Привет, мир 😀 ' || n`,
  'score double': 'n * 0.25 + 0.125',
});

/** @type {[type: string, expression: string][]} */
const CYCLE = [
  ['int', 'n * 3'],
  ['text', `'cell ' || n`],
  ['double', 'n + 0.5'],
];

export const wide = tableOf({
  'id int': 'n',
  ...Object.fromEntries(Array.from({ length: 29 }, (_, i) => [`c${i + 1} ${CYCLE[i % 3][0]}`, CYCLE[i % 3][1]])),
});

const TEXT_32K = `substr(n || replace(hex(zeroblob(1490)), '0', 'lorem ipsum'), 1, 32768)`;
export const longText = tableOf({ 'id int': 'n', 'body text': TEXT_32K });
export const longBlob = tableOf({ 'id int': 'n', 'body blob': `cast(${TEXT_32K} as blob)` });

export const int64 = tableOf({
  'id int64': 'n',
  'a int64': '9007199254740993 + n',
  'b int64': '-9007199254740993 - n',
  'c int64': '9223372036854775807 - n',
  'd int64': '(1 << 60) + n * 7919',
});

/** Chinook's `Track`. */
export const trackColumns = columnsOf(
  `TrackId int, Name text, AlbumId int?, MediaTypeId int, GenreId int?, Composer text?, Milliseconds int, Bytes int?,
   UnitPrice double`,
);
