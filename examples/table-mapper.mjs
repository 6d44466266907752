// A tiny typed table mapper, written as a library would be: it imports the core alone and never chooses an engine.
//
//   const artists = table(db, 'artist', { name: 'text', born: 'integer' });
//   const id = artists.insert({ name: 'Nina Simone', born: 1933 });
//   artists.get(id)?.name; // a string, to the compiler too
import { check, execute, prepare, queryRow, queryRows, sqlite3_exec } from 'sqlite-raw';

/** @typedef {{ integer: number | bigint, real: number, text: string, blob: Uint8Array }} Types */
/** @typedef {number | bigint} Id */

/**
 * @template {Record<string, keyof Types>} Columns
 * @typedef {{ [Name in keyof Columns]: Types[Columns[Name]] }} Fields
 */

/** @param {string} name */
const quote = (name) => `"${name.replaceAll('"', '""')}"`;

/**
 * Creates a table with an `id` and these columns, unless it exists, and returns the calls that work on it.
 * Dispose of the result before closing the connection.
 * @template {Record<string, keyof Types>} Columns
 * @param {import('sqlite-raw').Connection} db
 * @param {string} name
 * @param {Columns} columns
 */
export function table(db, name, columns) {
  /** @typedef {{ id: Id } & Fields<Columns>} Row */
  const names = Object.keys(columns);
  const [target, list] = [quote(name), names.map(quote).join(', ')];
  const definitions = names.map((column) => `${quote(column)} ${quote(columns[column])} not null`);
  check(sqlite3_exec(db, `create table if not exists ${target} (id integer primary key, ${definitions})`), db);

  const statements = {
    insert: prepare(db, `insert into ${target} (${list}) values (${names.map(() => '?')})`),
    get: prepare(db, `select id, ${list} from ${target} where id = ?`),
    all: prepare(db, `select id, ${list} from ${target} order by id`),
    update: prepare(db, `update ${target} set ${names.map((column) => `${quote(column)} = ?`)} where id = ?`),
    remove: prepare(db, `delete from ${target} where id = ?`),
  };
  const valuesOf = (/** @type {Fields<Columns>} */ fields) => names.map((column) => fields[column]);

  return {
    /** @type {(fields: Fields<Columns>) => Id} */
    insert: (fields) => execute(statements.insert, valuesOf(fields)).lastInsertRowid,
    /** @type {(id: Id) => Row | undefined} */
    get: (id) => /** @type {Row | undefined} */ (queryRow(statements.get, [id])),
    /** @type {() => Row[]} */
    all: () => /** @type {Row[]} */ (queryRows(statements.all)),
    /** @type {(row: Row) => boolean} */
    update: (row) => execute(statements.update, [...valuesOf(row), row.id]).changes === 1,
    /** @type {(id: Id) => boolean} */
    remove: (id) => execute(statements.remove, [id]).changes === 1,
    [Symbol.dispose]() {
      for (const stmt of Object.values(statements)) stmt[Symbol.dispose]();
    },
  };
}
