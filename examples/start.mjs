// The same code on three engines, loaded side by side.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { bundled } from '@sqlite-raw/bundled';
import { sqlcipher } from '@sqlite-raw/sqlcipher';
import {
  check,
  executeMany,
  load,
  prepare,
  ProviderError,
  queryRows,
  sqlite3_bind_int,
  sqlite3_close,
  sqlite3_close_v2,
  sqlite3_column_count,
  sqlite3_column_int,
  sqlite3_column_name,
  sqlite3_column_text,
  sqlite3_exec,
  sqlite3_finalize,
  sqlite3_get_autocommit,
  sqlite3_key,
  sqlite3_prepare_v2,
  sqlite3_step,
  SQLITE_OPEN_CREATE,
  SQLITE_OPEN_READWRITE,
  SQLITE_ROW,
  SqliteError,
  system,
} from 'sqlite-raw';

const USAGE = `Usage: npm start [-- DATABASE SQL [system|bundled|sqlcipher]]

With no arguments, shows the same code on all three providers.
With a database and SQL, runs the SQL once, on the provider named or else on bundled.
For an encrypted database, set SQLITE_RAW_KEY to its passphrase; the default is then sqlcipher.`;

const CREATE = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
const providers = [system, bundled, sqlcipher];
const key = process.env.SQLITE_RAW_KEY;

/** @typedef {import('sqlite-raw').Engine} Engine */

/**
 * @param {Engine} engine
 * @param {string} path
 */
function tour(engine, path) {
  const { db } = check(engine.sqlite3_open_v2(path, CREATE));
  if (engine.has('sqlite3_key')) check(sqlite3_key(db, 'correct horse battery staple'), db);
  check(sqlite3_exec(db, 'create table planet (name text unique, moons integer)'), db);

  const insert = prepare(db, 'insert into planet values (?, ?)');
  executeMany(insert, Object.entries({ Venus: 0, Earth: 1, Mars: 2 }));

  const select = prepare(db, 'select name, moons from planet where moons >= ? order by moons');
  sqlite3_bind_int(select, 1, 1);
  while (check(sqlite3_step(select), db) === SQLITE_ROW) {
    console.log(`  row:   ${sqlite3_column_text(select, 0)}, ${sqlite3_column_int(select, 1)}`);
  }

  try {
    executeMany(insert, [['Mars', 3]]);
  } catch (error) {
    if (!(error instanceof SqliteError)) throw error;
    console.log(`  error: ${error.code} in table ${error.table}, column ${error.columns}`);
  }

  sqlite3_finalize(insert);
  sqlite3_finalize(select);
  check(sqlite3_close(db), db);
  const readable = readFileSync(path).includes('Mars');
  console.log(`  file:  ${readable ? 'anyone can read "Mars" in it' : 'encrypted, and unreadable without the key'}`);
}

/**
 * @param {import('sqlite-raw').Statement} stmt
 * @param {unknown[][]} rows
 */
function printRows(stmt, rows) {
  const names = Array.from({ length: sqlite3_column_count(stmt) }, (_, i) => String(sqlite3_column_name(stmt, i)));
  // Two columns may have one name, and an object would put a name such as "1" first.
  const titles = names.map((name, i) =>
    names.indexOf(name) === i ? name.replace(/^\d+$/, '$& ') : `${name} (${i + 1})`,
  );
  console.table(rows.map((row) => Object.fromEntries(row.map((cell, i) => [titles[i], cell]))));
}

/**
 * Runs each statement of a script and prints its rows.
 * @param {Engine} engine
 * @param {string} path
 * @param {string} sql
 */
function runScript(engine, path, sql) {
  console.log(`database: ${path}`);
  const { db } = check(engine.sqlite3_open_v2(path, CREATE));
  try {
    if (key !== undefined) check(sqlite3_key(db, key), db);
    for (let rest = sql; rest;) {
      const { stmt, tail } = check(sqlite3_prepare_v2(db, rest), db);
      rest = tail;
      if (!stmt) continue;
      try {
        const rows = queryRows(stmt, undefined, { as: 'array' });
        if (sqlite3_column_count(stmt) > 0) printRows(stmt, rows);
        else console.log('  done');
      } finally {
        sqlite3_finalize(stmt);
      }
    }
    if (!sqlite3_get_autocommit(db)) {
      console.error('The SQL left a transaction open, which is now rolled back. End it with COMMIT.');
      process.exitCode = 1;
    }
  } finally {
    sqlite3_close_v2(db);
  }
}

/**
 * Loads a provider and lends `use` its engine. A failure is reported, and makes the exit code 1.
 * @param {import('sqlite-raw').Provider} provider
 * @param {(engine: Engine) => void} use
 */
function withEngine(provider, use) {
  try {
    const engine = load(provider);
    console.log(`\n${engine.name}: SQLite ${engine.version}, from ${engine.path}`);
    use(engine);
  } catch (error) {
    if (!(error instanceof SqliteError || error instanceof ProviderError)) throw error;
    console.error(`${error.code}: ${error.message}`);
    if ('hint' in error) console.error(error.hint);
    process.exitCode = 1;
  }
}

const args = process.argv.slice(2);
const [database, sql, name = key === undefined ? 'bundled' : 'sqlcipher'] = args;
const chosen = providers.find((provider) => provider.name === name);

if (args.length === 0) {
  const folder = mkdtempSync(join(tmpdir(), 'sqlite-raw-'));
  for (const provider of providers) withEngine(provider, (engine) => tour(engine, join(folder, `${engine.name}.db`)));
  rmSync(folder, { recursive: true });
} else if (sql && chosen && args.length <= 3) {
  // npm runs this in the project's folder. INIT_CWD is where the command was typed.
  const path = database === ':memory:' ? database : resolve(process.env.INIT_CWD ?? '', database);
  withEngine(chosen, (engine) => runScript(engine, path, sql));
} else {
  if (!chosen) console.error(`There is no provider named "${name}".\n`);
  console.log(USAGE);
  if (database !== '--help') process.exitCode = 2;
}
