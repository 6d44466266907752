// Every workload, in the order in which they run.
import { fts, join, json, largeFile, orm, sort } from './application.mjs';
import { insertSql, keys, point, range, write } from './shapes.mjs';
import * as tables from './tables.mjs';

/** @import { Kind, Workload } from '../types.js' */
/** @import { Shape } from './shapes.mjs' */

const { columnsOf, createWritten, int64, longBlob, longText, mixed, series, trackColumns, unicode, wide } = tables;

/** @param {string} name @param {string} title @param {Shape} shape @param {Partial<Shape>} [changes] */
const define = (name, title, shape, changes) => ({ name, title, ...shape, ...changes });

/** One call at a time, and 100 in flight. @param {string} name @param {string} title @param {Shape} shape */
const twoWays = (name, title, shape) => [
  define(`async-${name}`, `Async ${title}`, shape),
  define(`async-${name}-100`, `Async ${title}, 100 in flight`, shape, { inFlight: 100, beside: `async-${name}` }),
];

/** On one connection, and on two at once. @param {string} name @param {string} title @param {Shape} shape */
const oneAndTwo = (name, title, shape) => [
  define(`wal-${name}`, `Large WAL file: ${title}`, shape),
  define(`wal-${name}-2`, `Large WAL file: ${title}, two connections`, shape, { paired: true }),
];

/** @param {number} count @returns {Shape} */
function script(count) {
  const line = `'insert into written values (' || n || ', ''né ' || n || ''', ''a@example.com'', 30, 0.5);'`;
  return {
    ...write('script', mixed, count),
    inputs: `select 'begin;' || group_concat(line, char(10)) || 'commit;' from (${series(`${line} as line`, count)})`,
    per: [count, 'statement'],
  };
}

/** @param {number} count @returns {Shape} */
const live = (count) => ({
  ...point(mixed, 1),
  kind: 'live',
  inputs: `select ${count}`,
  per: [count, 'statement'],
  only: ['raw', 'helpers'],
});

/** Rows that the query makes up, so that no table takes memory. @param {Kind} kind @returns {Shape} */
const generated = (kind, count = 1) => ({
  kind,
  schema: '',
  sql: series(mixed.expressions, '?'),
  columns: mixed.columns,
  inputs: `select ${count}`,
  per: [count, 'row'],
});

/** @param {number} count @returns {Shape} */
const stream = (count) => ({
  ...generated('iterate', count),
  measure: 'memory',
  only: ['raw', 'helpers', 'adapter'],
  maxRounds: 1,
});

/** @param {Kind} kind @param {string} sql @param {string} inputs @param {number} count @returns {Shape} */
const chinook = (kind, sql, inputs, count) => ({
  kind,
  // A shared lock per query would cost more than any binding does.
  schema: `pragma locking_mode = exclusive; ${createWritten(trackColumns, 'temp')}`,
  sql,
  columns: trackColumns,
  inputs,
  per: [count, 'row'],
  storage: 'chinook',
});

/** A cache of a few pages, so that reads decrypt. @param {Shape} shape @returns {Shape} */
const uncached = (shape) => ({ ...shape, schema: `${shape.schema} pragma cache_size = 8;`, storage: 'encrypted' });

const TRACKS = 3503;
const wholeTable = range('all', mixed, 100_000, 100_000);

/** @type {Partial<Shape>} */
const delay = { measure: 'delay', only: ['helpers'], maxRounds: 3 };

/** @param {boolean} quick Whether to shrink the slowest workloads. @returns {Workload[]} */
export function allWorkloads(quick) {
  const streamed = quick ? 100_000 : 1_000_000;
  const iterating = (/** @type {number} */ count) => `Peak memory, iterating ${count.toLocaleString('en')} rows`;
  return [
    define('point', 'Point read', point(mixed)),
    define('rows', '100 rows as objects', range('all', mixed)),
    define('insert', 'Insert in a transaction', write('insert', mixed)),
    define('arrays', '100 rows as arrays', range('arrays', mixed)),
    define('iterate', '100 rows, iterated', range('iterate', mixed)),
    define('json', '100 rows, then JSON.stringify', range('json', mixed)),
    define('rows-10k', '10,000 rows as objects', range('all', mixed, 10_000, 10_000)),
    define('rows-100k', '100,000 rows as objects', wholeTable, { tenth: 'rows-10k' }),
    define('wide', '100 rows of 30 columns', range('all', wide, 100, 2000)),
    define('unicode', '100 rows of non-ASCII text', range('all', unicode)),
    define('text-32k', 'Read 32 KB of text', point(longText, 100)),
    define('blob-32k', 'Read a 32 KB blob', point(longBlob, 100)),
    define('int64', '100 rows of 64-bit integers', range('all', int64)),
    define('insert-named', 'Insert by name', write('named', mixed)),
    define('insert-many', 'Insert with executeMany', write('many', mixed)),
    define('insert-unicode', 'Insert non-ASCII text', write('insert', unicode)),
    define('insert-text-32k', 'Insert 32 KB of text', write('insert', longText, 20)),
    define('insert-blob-32k', 'Insert a 32 KB blob', write('insert', longBlob, 20)),
    define('insert-int64', 'Insert 64-bit integers', write('insert', int64)),
    define('commit', 'Single commits to a WAL file', write('commit', mixed), { storage: 'file' }),
    define('prepare', 'Prepare and finalize', point(mixed, 1), { kind: 'prepare', per: [1, 'statement'] }),
    define('function', 'SQL function over 100,000 rows', wholeTable, {
      kind: 'function',
      sql: 'select sum(twice(score)) as total from item where id >= ?',
      columns: columnsOf('total double'),
    }),
    ...twoWays('point', 'point read', { ...point(mixed), kind: 'getAsync' }),
    ...twoWays('sql-point', 'point read from SQL', { ...point(mixed), kind: 'sqlGetAsync' }),
    ...twoWays('sql-rows', '100 rows from SQL', range('sqlAllAsync', mixed)),
    ...twoWays('sql-insert', 'insert from SQL', write('sqlRunAsync', mixed)),
    define(
      'chinook-point',
      'Chinook: one track',
      chinook('get', 'select * from Track where TrackId = ?', keys(TRACKS), 1),
    ),
    define(
      'chinook-rows',
      'Chinook: 100 tracks',
      chinook('all', 'select * from Track where TrackId >= ? limit 100', keys(TRACKS - 99), 100),
    ),
    define(
      'chinook-insert',
      'Chinook: insert every track',
      chinook('insert', insertSql(trackColumns), 'select * from Track', TRACKS),
    ),
    define('encrypted-point', 'Encrypted file: point read', uncached(point(mixed))),
    define('encrypted-rows', 'Encrypted file: 100 rows', uncached(range('all', mixed))),
    define('encrypted-insert', 'Encrypted file: insert', write('insert', mixed), { storage: 'encrypted' }),
    define('encrypted-commit', 'Encrypted file: single commits', write('commit', mixed), { storage: 'encrypted' }),
    define('script-3k', 'Script of 3,000 statements', script(3000)),
    define('script-30k', 'Script of 30,000 statements', script(30_000), { tenth: 'script-3k' }),
    define('live-2k', '2,000 live statements', live(2000)),
    define('live-20k', '20,000 live statements', live(20_000), { tenth: 'live-2k' }),
    ...oneAndTwo('point', 'point read', largeFile('get', 1)),
    ...oneAndTwo('rows', '100 rows', largeFile('all', 100)),
    define('engine-join', 'Join 500 rows to 2,500', join),
    define('engine-sort', 'Sort 1,000 rows', sort),
    define('engine-json', 'Read and edit 200 JSON documents', json),
    define('engine-fts', 'Ranked FTS5 search', fts),
    define('drizzle', 'A request through Drizzle', orm('drizzle')),
    define('kysely', 'A request through Kysely', orm('kysely')),
    define('startup', 'Start-up to first row', generated('get'), { measure: 'startup' }),
    define('memory-rows', 'Peak memory, 100,000 rows as objects', wholeTable, { measure: 'memory', maxRounds: 3 }),
    define('memory-stream-tenth', iterating(streamed), stream(streamed)),
    define('memory-stream', iterating(streamed * 10), stream(streamed * 10), { tenth: 'memory-stream-tenth' }),
    define('delay-query', 'Event loop delay, one long async query', generated('getAsync'), {
      ...delay,
      sql: series('count(*) as total', '?'),
    }),
    define('delay-iterate', 'Event loop delay, iterating async', generated('iterateAsync'), delay),
  ];
}
