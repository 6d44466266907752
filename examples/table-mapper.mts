// A tiny typed table mapper, written as a library would be: it imports the core alone and never chooses an engine.
//
//   const artists = table(db, 'artist', { name: 'text', born: 'integer' });
//   const id = artists.insert({ name: 'Nina Simone', born: 1933 });
//   artists.get(id)?.name; // a string, to the compiler too
import { exec, execute, prepareCached, queryRow, queryRows, transaction } from 'sqlite-raw';
import type { Bindable, Connection } from 'sqlite-raw';

interface Types {
  integer: number | bigint;
  real: number;
  text: string;
  blob: Uint8Array;
}

type Id = number | bigint;
type Fields<Columns extends Record<string, keyof Types>> = { [Name in keyof Columns]: Types[Columns[Name]] };

export interface Table<Given, Row = Given & { id: Id }> {
  insert(fields: Given): Id;
  /** Inserts all of them or none. */
  insertAll(list: readonly Given[]): Id[];
  get(id: Id): Row | undefined;
  all(): Row[];
  update(row: Row): boolean;
  remove(id: Id): boolean;
}

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Creates a table with an `id` and these columns, unless it exists, and returns the calls that work on it. */
export function table<Columns extends Record<string, keyof Types>>(
  db: Connection,
  name: string,
  columns: Columns,
): Table<Fields<Columns>> {
  type Row = Fields<Columns> & { id: Id };
  const names = Object.keys(columns);
  const [target, list] = [quote(name), names.map(quote).join(', ')];
  const definitions = names.map((column) => `${quote(column)} ${quote(columns[column])} not null`);
  exec(db, `create table if not exists ${target} (id integer primary key, ${definitions})`);

  const valuesOf = (fields: Fields<Columns>): Bindable[] => names.map((column) => fields[column]);

  function run(sql: string, values: Bindable[]) {
    using stmt = prepareCached(db, sql);
    return execute(stmt, values);
  }

  const insertSql = `insert into ${target} (${list}) values (${names.map(() => '?')})`;
  const updateSql = `update ${target} set ${names.map((column) => `${quote(column)} = ?`)} where id = ?`;
  const insert = (fields: Fields<Columns>): Id => run(insertSql, valuesOf(fields)).lastInsertRowid;

  return {
    insert,
    insertAll: (rows) => transaction(db, () => rows.map(insert)),
    get(id) {
      using stmt = prepareCached<Row>(db, `select id, ${list} from ${target} where id = ?`);
      return queryRow(stmt, [id]);
    },
    all() {
      using stmt = prepareCached<Row>(db, `select id, ${list} from ${target} order by id`);
      return queryRows(stmt);
    },
    update: (row) => run(updateSql, [...valuesOf(row), row.id]).changes === 1,
    remove: (id) => run(`delete from ${target} where id = ?`, [id]).changes === 1,
  };
}
