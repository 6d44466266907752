// The same three jobs on each library, through its public API: every row becomes an object, and an insert binds an array.
// This runs in a browser too, so it is given the libraries. The peers have no types where they are not installed.

/**
 * @typedef {(number | string)[]} Values
 * @typedef {object} Driver
 * @property {(sql: string) => unknown} exec
 * @property {(sql: string) => Awaitable<(key: number) => Awaitable<object | undefined>>} get
 * @property {(sql: string) => Awaitable<(key: number) => Awaitable<object[]>>} all
 * @property {(sql: string) => Awaitable<(values: Values) => unknown>} insert
 * @property {boolean} [isAsync]
 */
/** @template T @typedef {T | Promise<T>} Awaitable */
/** @typedef {(specifier: string) => Promise<any>} Import */

const ROW = 100;
const [INTEGER, FLOAT, TEXT] = [1, 2, 3];

/** @param {Import} load @returns {Promise<Driver>} */
async function ours(load) {
  /** @type {typeof import('sqlite-raw')} */
  const { check, exec, execute, init, prepare, queryRow, queryRows, sqlite3_open } = await load('sqlite-raw');
  init(await (await load('@sqlite-raw/wasm')).wasm());
  const { db } = check(sqlite3_open(':memory:'));
  return {
    exec: (sql) => exec(db, sql),
    get(sql) {
      const stmt = prepare(db, sql);
      return (key) => queryRow(stmt, [key]);
    },
    all(sql) {
      const stmt = prepare(db, sql);
      return (key) => queryRows(stmt, [key]);
    },
    insert(sql) {
      const stmt = prepare(db, sql);
      return (values) => execute(stmt, values);
    },
  };
}

/** @param {Import} load @returns {Promise<Driver>} */
async function sqliteWasm(load) {
  const { capi: c, oo1 } = await (await load('@sqlite.org/sqlite-wasm')).default();
  const db = new oo1.DB(':memory:');
  /** @type {(stmt: number, i: number) => unknown} */
  function column(stmt, i) {
    const type = c.sqlite3_column_type(stmt, i);
    if (type === TEXT) return c.sqlite3_column_text(stmt, i);
    return type === INTEGER || type === FLOAT ? c.sqlite3_column_double(stmt, i) : null;
  }
  /** @type {(sql: string, limit: number) => (key: number) => object[]} */
  function reader(sql, limit) {
    const prepared = db.prepare(sql);
    const [stmt, names] = [prepared.pointer, prepared.getColumnNames()];
    return (key) => {
      const rows = [];
      c.sqlite3_bind_int(stmt, 1, key);
      while (rows.length < limit && c.sqlite3_step(stmt) === ROW) {
        /** @type {Record<string, unknown>} */
        const row = {};
        for (let i = 0; i < names.length; i++) row[names[i]] = column(stmt, i);
        rows.push(row);
      }
      c.sqlite3_reset(stmt);
      return rows;
    };
  }
  return {
    exec: (sql) => db.exec(sql),
    get(sql) {
      const read = reader(sql, 1);
      return (key) => read(key)[0];
    },
    all: (sql) => reader(sql, Infinity),
    insert(sql) {
      const stmt = db.prepare(sql).pointer;
      return (values) => {
        for (let i = 0; i < values.length; i++) {
          const value = values[i];
          if (typeof value === 'string') c.sqlite3_bind_text(stmt, i + 1, value, -1, c.SQLITE_TRANSIENT);
          else (Number.isInteger(value) ? c.sqlite3_bind_int : c.sqlite3_bind_double)(stmt, i + 1, value);
        }
        c.sqlite3_step(stmt);
        c.sqlite3_reset(stmt);
      };
    },
  };
}

/** Its build without Asyncify, which is the faster. Stepping is async all the same. @param {Import} load @returns {Promise<Driver>} */
async function waSqlite(load) {
  const api = (await load('wa-sqlite')).Factory(await (await load('wa-sqlite/dist/wa-sqlite.mjs')).default());
  const db = await api.open_v2(':memory:');
  const prepare = async (/** @type {string} */ sql) =>
    (await api.prepare_v2(db, api.str_value(api.str_new(db, sql)))).stmt;
  /** @type {(sql: string) => Promise<[stmt: number, read: () => object]>} */
  async function reader(sql) {
    const stmt = await prepare(sql);
    const names = api.column_names(stmt);
    function read() {
      /** @type {Record<string, unknown>} */
      const row = {};
      for (let i = 0; i < names.length; i++) row[names[i]] = api.column(stmt, i);
      return row;
    }
    return [stmt, read];
  }
  return {
    isAsync: true,
    exec: (sql) => api.exec(db, sql),
    async get(sql) {
      const [stmt, read] = await reader(sql);
      return async (key) => {
        api.bind_int(stmt, 1, key);
        const row = (await api.step(stmt)) === ROW ? read() : undefined;
        await api.reset(stmt);
        return row;
      };
    },
    async all(sql) {
      const [stmt, read] = await reader(sql);
      return async (key) => {
        const rows = [];
        api.bind_int(stmt, 1, key);
        while ((await api.step(stmt)) === ROW) rows.push(read());
        await api.reset(stmt);
        return rows;
      };
    },
    async insert(sql) {
      const stmt = await prepare(sql);
      return async (values) => {
        api.bind_collection(stmt, values);
        await api.step(stmt);
        await api.reset(stmt);
      };
    },
  };
}

export const CONTENDERS = { 'sqlite-raw': ours, 'sqlite-wasm': sqliteWasm, 'wa-sqlite': waSqlite };
