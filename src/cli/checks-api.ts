// The checks of `doctor --check` on the parts of the C API.
import { expect, lacking, type Check } from './trial.js';

const TABLE = `create table t(id integer primary key, a text unique); insert into t values (1, 'one');`;

export const API_CHECKS: Record<string, Check> = {
  // It fails if another SQLite in the process has taken over some of the library's functions.
  'One version throughout'({ engine, open, ask }) {
    expect('sqlite_source_id()', ask(open(), 'select sqlite_source_id()'), engine.sqlite3_sourceid());
    expect('sqlite_version()', ask(open(), 'select sqlite_version()'), engine.version);
  },
  'Extended error codes'({ raw, open }) {
    const db = open(TABLE);
    raw.sqlite3_exec(db, `insert into t values (2, 'one')`);
    expect('the code of a duplicate', raw.sqlite3_extended_errcode(db), raw.SQLITE_CONSTRAINT_UNIQUE);
  },
  'A step after SQLITE_DONE'({ raw, open }) {
    const stmt = raw.prepare(open(), 'select 1');
    const codes = [1, 2, 3].map(() => raw.sqlite3_step(stmt));
    if (codes[2] === raw.SQLITE_MISUSE) throw lacking('it needs sqlite3_reset first');
    expect('the list of codes', codes, [raw.SQLITE_ROW, raw.SQLITE_DONE, raw.SQLITE_ROW]);
  },
  async 'Threads and async calls'({ raw, engine }) {
    if (engine.sqlite3_threadsafe() === 0) throw lacking('it is built with SQLITE_THREADSAFE=0');
    const stmt = await raw.prepareAsync(await engine.openAsync(':memory:'), 'select 6 * 7');
    expect('6 * 7', await raw.queryRowAsync(stmt, [], { as: 'value' }), 42);
  },
  'SQL functions'({ raw, open, ask }) {
    const db = open();
    raw.sqlite3_create_function(db, 'twice', 1, raw.SQLITE_UTF8, (ctx, [value]) =>
      raw.sqlite3_result_double(ctx, 2 * raw.sqlite3_value_double(value)),
    );
    expect('twice(21)', ask(db, 'select twice(21)'), 42);
  },
  Collations({ raw, open, ask }) {
    const db = open();
    raw.sqlite3_create_collation(db, 'by_length', raw.SQLITE_UTF8, (a, b) => a.length - b.length);
    expect('the comparison', ask(db, `select 'z' < 'aa' collate by_length`), 1);
  },
  'The commit hook'({ raw, open, ask }) {
    const db = open(TABLE);
    raw.sqlite3_commit_hook(db, () => 1);
    raw.sqlite3_exec(db, 'delete from t');
    expect('the count after a refused commit', ask(db, 'select count(*) from t'), 1);
  },
  'The authorizer'({ raw, open }) {
    const db = open(TABLE);
    raw.sqlite3_set_authorizer(db, () => raw.SQLITE_DENY);
    expect('the result of a denied query', raw.sqlite3_exec(db, 'select a from t').rc, raw.SQLITE_AUTH);
  },
  'The progress handler'({ raw, open }) {
    const db = open();
    raw.sqlite3_progress_handler(db, 10, () => 1);
    const { rc } = raw.sqlite3_exec(
      db,
      'with n(i) as (select 1 union all select i from n limit 9999) select sum(i) from n',
    );
    expect('the result of a stopped query', rc, raw.SQLITE_INTERRUPT);
  },
  'Column metadata'({ raw, open }) {
    expect('the origin', raw.sqlite3_column_origin_name(raw.prepare(open(TABLE), 'select a as b from t'), 0), 'a');
  },
  'Incremental blobs'({ raw, open }) {
    const { blob } = raw.check(raw.sqlite3_blob_open(open(TABLE), 'main', 't', 'a', 1, 0));
    expect('the size', raw.sqlite3_blob_bytes(blob), 3);
  },
  Serialization({ raw, open, ask }) {
    const copy = open();
    raw.check(raw.sqlite3_deserialize(copy, 'main', raw.sqlite3_serialize(open(TABLE), 'main') as Uint8Array), copy);
    expect('the row', ask(copy, 'select a from t'), 'one');
  },
  Sessions({ raw, open, ask }) {
    const [db, copy] = [open(TABLE), open(TABLE)];
    const { session } = raw.check(raw.sqlite3session_create(db, 'main'));
    raw.check(raw.sqlite3session_attach(session));
    raw.exec(db, `update t set a = 'changed'`);
    const { changeset } = raw.check(raw.sqlite3session_changeset(session));
    raw.check(
      raw.sqlite3changeset_apply(copy, changeset, null, () => raw.SQLITE_CHANGESET_ABORT),
      copy,
    );
    expect('the row', ask(copy, 'select a from t'), 'changed');
  },
  'Loadable extensions'({ raw, open, path }) {
    const db = open();
    raw.check(raw.sqlite3_enable_load_extension(db, 1), db);
    expect('the result for a missing file', raw.sqlite3_load_extension(db, path).rc, raw.SQLITE_ERROR);
  },
};
