// Runs a file of the sqllogictest corpus through the raw step and column calls.
import { createHash } from 'node:crypto';
import * as raw from 'sqlite-raw';

const FORMATS = {
  I: (stmt, i) => String(raw.sqlite3_column_int(stmt, i)),
  R: (stmt, i) => raw.sqlite3_column_double(stmt, i).toFixed(3),
  T: (stmt, i) => raw.sqlite3_column_text(stmt, i) || '(empty)',
};

function rowsOf(db, sql, types) {
  const stmt = raw.prepare(db, sql);
  const cell = (type, i) => (raw.sqlite3_column_type(stmt, i) === raw.SQLITE_NULL ? 'NULL' : FORMATS[type](stmt, i));
  const rows = [];
  try {
    while (raw.check(raw.sqlite3_step(stmt), db) === raw.SQLITE_ROW) rows.push(Array.from(types, cell));
  } finally {
    raw.sqlite3_finalize(stmt);
  }
  return rows;
}

function sorted(rows, order) {
  // NUL sorts before any character, so joined rows compare column by column.
  if (order === 'rowsort') rows.sort((a, b) => (a.join('\0') < b.join('\0') ? -1 : 1));
  return order === 'valuesort' ? rows.flat().sort() : rows.flat();
}

function hashed(values) {
  const text = values.map((value) => `${value}\n`).join('');
  return `${values.length} values hashing to ${createHash('md5').update(text).digest('hex')}`;
}

/** Returns the number of queries that ran, and `{ sql, actual, expected }` for each wrong answer. */
export function runLogicTest(db, script) {
  const wrong = [];
  let queries = 0;
  for (const record of script
    .replace(/^#.*\n/gm, '')
    .trim()
    .split(/\n{2,}/)) {
    const [header, ...lines] = record.split('\n');
    const [kind, types, order] = header.split(' ');
    const [sql, expected = ''] = lines.join('\n').split(/\n----\n?/);
    if (header === 'statement ok') rowsOf(db, sql, '');
    else if (kind === 'query') {
      const values = sorted(rowsOf(db, sql, types), order);
      const actual = expected.includes('hashing to') ? hashed(values) : values.join('\n');
      if (actual !== expected) wrong.push({ sql, actual, expected });
      queries++;
    } else if (kind !== 'hash-threshold') throw new Error(`Unknown record: ${header}`);
  }
  return { queries, wrong };
}
