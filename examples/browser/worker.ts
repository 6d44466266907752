// The database. It lives in a worker, since only there can a browser read and write files synchronously.
import { exportDatabase, importDatabase, opfs, wasm } from '@sqlite-raw/wasm';
import * as raw from 'sqlite-raw';
import { check, prepare, queryRows, type Connection, type SqlValue } from 'sqlite-raw';

export interface Outcome {
  columns: string[];
  rows: SqlValue[][];
  /** There were more rows than are worth showing. */
  isCut: boolean;
  changes: number;
  isInTransaction: boolean;
}

const MOST_ROWS = 1000;

/** Runs each statement of a script, and gives the rows of the last that has columns. */
function run(db: Connection, script: string): Outcome {
  const before = raw.sqlite3_total_changes(db);
  let result: Pick<Outcome, 'columns' | 'rows' | 'isCut'> = { columns: [], rows: [], isCut: false };
  for (let rest = script; rest !== '';) {
    const prepared = check(raw.sqlite3_prepare_v2(db, rest));
    using stmt = prepared.stmt;
    rest = prepared.tail;
    if (!stmt) continue;
    const rows: SqlValue[][] = [];
    let isCut = false;
    for (const row of raw.iterateRows(stmt, [], { as: 'array' })) {
      isCut = rows.length === MOST_ROWS;
      if (!isCut) rows.push(row);
      else if (raw.sqlite3_stmt_readonly(stmt)) break;
    }
    const columns = Array.from(
      { length: raw.sqlite3_column_count(stmt) },
      (_, i) => raw.sqlite3_column_name(stmt, i) ?? '',
    );
    if (columns.length > 0) result = { columns, rows, isCut };
  }
  return {
    ...result,
    changes: raw.sqlite3_total_changes(db) - before,
    isInTransaction: !raw.sqlite3_get_autocommit(db),
  };
}

function tables(db: Connection): string[] {
  using stmt = prepare(
    db,
    `select name from sqlite_schema where type in ('table', 'view') and name not glob 'sqlite_*' order by 1`,
  );
  return queryRows(stmt, [], { as: 'value' }).map(String);
}

const methods = { run, tables, importDatabase, exportDatabase };
export type Methods = typeof methods;

const opened = wasm({ storage: opfs({ name: 'example' }) }).then((provider) => {
  raw.init(provider);
  return check(raw.sqlite3_open('example.db')).db;
});

onmessage = async ({ data: { method, args }, ports: [reply] }: MessageEvent<{ method: keyof Methods; args: [] }>) => {
  try {
    reply.postMessage({ value: Reflect.apply(methods[method], undefined, [await opened, ...args]) });
  } catch (error) {
    reply.postMessage({ error: (error as Error).message });
  }
};
