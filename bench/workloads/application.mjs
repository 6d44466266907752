// Workloads in which the binding is the smaller part: an ORM's, a large file's, and the engine's own.
// The released engines are trained on scripts/cross/training.mjs, so no schema, data or query here may come from there.
import { keys, range } from './shapes.mjs';
import { columnsOf, createItem, createWritten, mixed, series } from './tables.mjs';

/** @import { Kind } from '../types.js' */
/** @import { Shape } from './shapes.mjs' */

const ITEMS = 2000;

/** Five sales of each item. */
const SHOP = `${createItem(mixed, ITEMS)}
  create table sale(id integer primary key, item integer, amount real);
  insert into sale ${series(`n, n * 7919 % ${ITEMS} + 1, n * 31 % 997 / 8.0`, 5 * ITEMS)};
  create index sale_of_item on sale(item);`;

/** The queries are in drivers/orms.mjs. @param {Kind} kind @returns {Shape} */
export const orm = (kind) => ({
  kind,
  schema: SHOP + createWritten(mixed.columns),
  sql: '',
  columns: mixed.columns,
  inputs: keys(ITEMS - 100),
  per: [1, 'request'],
  warmUps: 10,
  only: ['adapter', 'better-sqlite3'],
});

/** Reads `count` rows of an 11 MB file, with a cache of 2 MB. @param {Kind} kind @param {number} count @returns {Shape} */
export function largeFile(kind, count, size = 200_000) {
  const shape = range(kind, mixed, count, size);
  return {
    ...shape,
    pragmas: 'pragma cache_size = -2000;',
    schema: `${shape.schema} pragma wal_checkpoint(truncate);`,
    sql: kind === 'get' ? 'select * from item where id = ?' : shape.sql,
    inputs: keys(size - count + 1, 20_000),
    storage: 'file',
    only: ['helpers', 'adapter', 'better-sqlite3', 'node:sqlite', 'c', 'bun-helpers', 'bun:sqlite'],
  };
}

/** Much work for few rows. @param {string} schema @param {string} columns @param {string} sql @returns {Shape} */
const query = (schema, columns, sql) => ({
  kind: 'all',
  schema,
  sql,
  columns: columnsOf(columns),
  inputs: keys(ITEMS / 2),
  per: [1, 'query'],
  only: ['helpers', 'better-sqlite3', 'node:sqlite', 'c'],
});

export const join = query(
  SHOP,
  'sales int, total double',
  `select count(*) as sales, sum(amount * age) as total
   from (select * from item where id >= ? limit 500) as buyer join sale on sale.item = buyer.id`,
);

export const sort = query(
  SHOP,
  'middle text',
  `select substr(group_concat(email), 10000, 60) as middle
   from (select email from (select * from item where id >= ? limit 1000) order by age desc, email)`,
);

export const json = query(
  `create table parcel(id integer primary key, doc text);
   insert into parcel ${series(
     `n, json_object('to', json_object('city', 'town ' || n % 37, 'zip', 10000 + n), 'fragile', n % 2,
        'sides', json_array(n % 11, n % 13, n % 17), 'grams', n * 0.125)`,
     ITEMS,
   )};`,
  'grams double, longest int, size int',
  `select sum(doc ->> 'grams') as grams, max(doc ->> '$.sides[2]') as longest,
     sum(length(json_remove(doc, '$.to.zip'))) as size
   from (select doc from parcel where id >= ? limit 200)`,
);

export const fts = query(
  `create virtual table recipe using fts5(steps);
   insert into recipe(rowid, steps) ${series(
     `n, format('Stir herb%d into grain%d, then bake with spice%d for %d minutes', n % 23, n % 7, n % 101, n % 90)`,
     ITEMS,
   )};`,
  'id int, steps text',
  `select rowid as id, steps from recipe
   where recipe match format('bake AND (herb%d OR spice7)', ? % 23) order by bm25(recipe), rowid limit 5`,
);
