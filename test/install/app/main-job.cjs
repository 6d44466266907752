'use strict';
// What an application does with the installed packages. Every installation, runtime and bundle must report the same.
const { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } = process.getBuiltinModule('node:fs');
const { tmpdir } = process.getBuiltinModule('node:os');
const { join } = process.getBuiltinModule('node:path');

const NON_ASCII = '测试 é';

async function runOn(raw, engine, folder) {
  const { check, prepare } = raw;
  const path = join(folder, `${NON_ASCII}.db`);
  const { db } = check(engine.sqlite3_open_v2(path, raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE));
  if (engine.has('sqlite3_key')) check(raw.sqlite3_key(db, 'passphrase'), db);
  check(raw.sqlite3_exec(db, 'create table t (id integer primary key, name text unique, score real, data blob)'), db);

  const insert = prepare(db, 'insert into t values (?, ?, ?, ?)');
  raw.executeMany(insert, [
    [1, 'plain', 0.5, Uint8Array.of(1, 2)],
    [2n ** 53n + 1n, 'é😀', null, null],
  ]);

  const select = prepare(db, 'select * from t where id >= ? order by id');
  raw.sqlite3_bind_int(select, 1, 1);
  const stepped = [];
  while (check(raw.sqlite3_step(select), db) === raw.SQLITE_ROW) {
    stepped.push(`${raw.sqlite3_column_int64(select, 0)} ${raw.sqlite3_column_text(select, 1)}`);
  }
  raw.sqlite3_reset(select);
  const row = raw.queryRow(select, [1]);

  let error;
  try {
    raw.execute(insert, [3, 'plain', 0, null]);
  } catch (thrown) {
    error = thrown instanceof raw.SqliteError && thrown instanceof Error && `${thrown.code} ${thrown.columns}`;
  }

  const twice = (ctx, [value]) => raw.sqlite3_result_int(ctx, 2 * raw.sqlite3_value_int(value));
  check(raw.sqlite3_create_function(db, 'twice', 1, raw.SQLITE_UTF8, twice), db);
  const call = prepare(db, 'select twice(?)');
  const called = [raw.queryRow(call, [2], { as: 'value' }), await raw.queryRowAsync(call, [3], { as: 'value' })];

  raw.sqlite3_finalize(call);
  raw.sqlite3_finalize(insert);
  raw.sqlite3_finalize(select);
  check(raw.sqlite3_close(db), db);
  const plaintext = readFileSync(path).includes('plain');
  return { stepped, row: { ...row, data: [...row.data] }, error, called, files: readdirSync(folder), plaintext };
}

/** Chooses the first provider, and runs the job on each. */
module.exports = async function mainJob(raw, providers) {
  const report = { chosen: raw.init(providers[0]).name };
  const scratch = mkdtempSync(join(tmpdir(), 'main-job-'));
  try {
    for (const provider of providers) {
      const folder = join(scratch, `${NON_ASCII} ${provider.name}`);
      mkdirSync(folder);
      report[provider.name] = await runOn(raw, raw.load(provider), folder);
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
  return report;
};
