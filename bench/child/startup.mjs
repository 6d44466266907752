// Times a new process from before it loads the library to its first row. Usage: startup.mjs CONTENDER_JSON
import { loadCore, loadLibrary } from './libraries.mjs';
import { consume, digestOf } from './sink.mjs';

/** @import { Contender } from '../types.js' */

const SQL = 'select 42 as answer';

/** @param {Contender} contender */
function firstRow(contender) {
  const Database = loadLibrary(contender);
  if (Database) return new Database(':memory:').prepare(SQL).get();
  const raw = loadCore();
  const { db } = raw.check(raw.sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE));
  const stmt = raw.prepare(db, SQL);
  if (contender.api === 'helpers') return raw.queryRow(stmt);
  raw.check(raw.sqlite3_step(stmt), db);
  return { answer: raw.sqlite3_column_int(stmt, 0) };
}

const contender = JSON.parse(process.argv[2]);
const start = performance.now();
const row = firstRow(contender);
const value = performance.now() - start;
console.log(JSON.stringify({ value, digest: await digestOf(() => consume(row)) }));
