// The APIs with a Database and a Statement class: better-sqlite3 and its kin, node:sqlite and bun:sqlite.
import { loadCore } from '../child/libraries.mjs';
import { consume } from '../child/sink.mjs';
import { writes } from '../workloads/shapes.mjs';
import { drizzleRequest, kyselyRequest } from './orms.mjs';

/** @import { Connection, Contender, Driver, Value, Workload } from '../types.js' */

/**
 * The methods that we call. Each API has only some of those from `raw` on.
 * @typedef {object} Statement
 * @property {(key?: number) => unknown} get
 * @property {(key?: number) => unknown[]} all
 * @property {(key: number) => Iterable<unknown>} iterate
 * @property {(...values: (Value | Record<string, Value>)[]) => unknown} run
 * @property {(on: true) => unknown} raw
 * @property {(on: true) => unknown} safeIntegers
 * @property {(on: true) => void} setReturnArrays
 * @property {(on: true) => void} setReadBigInts
 * @property {(key?: number) => unknown[]} values
 * @property {() => void} [finalize]
 */

/**
 * @typedef {object} Database
 * @property {(sql: string) => Statement} prepare
 * @property {(sql: string) => unknown} exec
 * @property {(name: string, options: object, body: (x: number) => number) => unknown} function
 * @property {() => unknown} close
 */

/** @typedef {new (path: string, options?: object) => Database} DatabaseClass */

/**
 * @typedef {object} Dialect
 * @property {object} options
 * @property {string} [keyPrefix]
 * @property {(stmt: Statement) => unknown} useBigints
 * @property {(stmt: Statement) => (key?: number) => unknown[]} arrayReader
 */

/** @type {Dialect} */
const betterSqlite3 = {
  options: {},
  useBigints: (stmt) => stmt.safeIntegers(true),
  arrayReader(stmt) {
    stmt.raw(true);
    return stmt.all.bind(stmt);
  },
};

/** @type {Dialect} */
const nodeSqlite = {
  options: {},
  keyPrefix: ':',
  useBigints: (stmt) => stmt.setReadBigInts(true),
  arrayReader(stmt) {
    stmt.setReturnArrays(true);
    return stmt.all.bind(stmt);
  },
};

/** @type {Partial<Record<Contender['api'], Dialect>>} */
const dialects = {
  'node:sqlite': nodeSqlite,
  'node:sqlite-adapter': nodeSqlite,
  // Strict mode binds names without their prefix, as the others do.
  'bun:sqlite': { ...betterSqlite3, options: { strict: true }, arrayReader: (stmt) => stmt.values.bind(stmt) },
};

/**
 * Writes `stmt.run(row[0], row[1], ...)` for the workload's columns: spreading a row, or passing it whole, is slower.
 * @param {Workload} workload @returns {(stmt: Statement, row: Value[]) => void}
 */
const rowRunner = ({ columns }) =>
  new Function(`return (stmt, row) => { stmt.run(${columns.map((_, i) => `row[${i}]`)}); };`)();

/** @param {Database} db @param {Dialect} dialect @returns {Connection} */
function connect(db, { useBigints, arrayReader }) {
  const [begin, commit] = [db.prepare('begin'), db.prepare('commit')];

  /** @param {string} sql @param {boolean} bigints */
  function prepare(sql, bigints) {
    const stmt = db.prepare(sql);
    if (bigints) useBigints(stmt);
    return stmt;
  }

  /** @template T @param {(stmt: Statement, workload: Workload) => T} build @returns {(workload: Workload) => T} */
  const prepared = (build) => (workload) =>
    build(prepare(workload.sql, workload.columns[0].type === 'int64' && !writes(workload.kind)), workload);

  const get = prepared((stmt) => (/** @type {number} */ key) => consume(stmt.get(key)));
  const insert = prepared((stmt, workload) => {
    const run = rowRunner(workload);
    return (/** @type {Value[][]} */ rows) => {
      begin.run();
      for (const row of rows) run(stmt, row);
      commit.run();
    };
  });

  return {
    exec: (sql) => void db.exec(sql),
    rows: (sql, bigints) => /** @type {Value[][]} */ (arrayReader(prepare(sql, bigints))()),
    close: () => void db.close(),
    operations: {
      get,
      all: prepared((stmt) => (key) => consume(stmt.all(key))),
      arrays: prepared((stmt) => {
        const read = arrayReader(stmt);
        return (key) => consume(read(key));
      }),
      iterate: prepared((stmt) => (key) => {
        for (const row of stmt.iterate(key)) consume(row);
      }),
      json: prepared((stmt) => (key) => consume(JSON.stringify(stmt.all(key)))),
      function(workload) {
        db.function('twice', { deterministic: true }, (x) => x * 2);
        return get(workload);
      },
      insert,
      many: insert,
      named: prepared((stmt) => (rows) => {
        begin.run();
        for (const row of rows) stmt.run(row);
        commit.run();
      }),
      commit: prepared((stmt, workload) => {
        const run = rowRunner(workload);
        return (row) => run(stmt, row);
      }),
      prepare: (workload) => () => db.prepare(workload.sql).finalize?.(),
      script: () => (sql) => void db.exec(sql),
      drizzle: () => drizzleRequest(db),
      kysely: () => kyselyRequest(db),
    },
  };
}

/** @param {DatabaseClass} Database @param {Contender['api']} api @returns {Driver} */
export function classDriver(Database, api) {
  const dialect = dialects[api] ?? betterSqlite3;
  return {
    open: (path) => connect(new Database(path, dialect.options), dialect),
    keyPrefix: dialect.keyPrefix,
    encrypts: api.endsWith('adapter') ? loadCore().current().has('sqlite3_key') : api === 'multiple-ciphers',
  };
}
