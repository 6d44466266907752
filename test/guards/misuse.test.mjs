// Calls that would crash, hang or leak if they reached SQLite as they are. test/stress/misuse.test.mjs looks for more.
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import {
  eachProvider,
  exec,
  one,
  runInChild,
  statement,
  targets,
  tempFile,
  thrownBy,
  track,
} from '../support/index.mjs';
import { countingModule, withModule } from '../support/modules.mjs';

const CREATE = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE;
const SHARED = CREATE | raw.SQLITE_OPEN_SHAREDCACHE;
const MISUSE = { code: 'SQLITE_MISUSE' };

eachProvider('misuse', ({ encrypts, engine, isSqlCipher, open, provider, since }) => {
  function expectLooseConversion(text) {
    const convert = () => raw.sqlite3_value_numeric_type(text);
    if (since('3.52') && !since('3.54.1')) expect(convert).toThrow('does not support sqlite3_value_numeric_type');
    else expect(convert()).toBe(raw.SQLITE_FLOAT);
  }

  it.runIf(engine.has('sqlite3session_create'))("converts a changeset's text and blob to numbers", () => {
    const db = exec(open(), 'create table t (id integer primary key, a, b)');
    const session = track(raw.sqlite3session_create(db, 'main').session);
    raw.sqlite3session_attach(session, 't');
    exec(db, "insert into t values (1, '2.5', cast('3.5' as blob))");
    const iter = track(engine.sqlite3changeset_start(raw.sqlite3session_changeset(session).changeset).iter);
    raw.sqlite3changeset_next(iter);
    const [text, blob] = [1, 2].map((column) => raw.sqlite3changeset_new(iter, column).value);
    expect([text, blob].map(raw.sqlite3_value_double)).toEqual([2.5, 3.5]);
    expectLooseConversion(text);
  });

  it('converts a text that has no connection, or refuses where that would crash', () => {
    const stmt = statement(open(), "select '2.5'");
    raw.sqlite3_step(stmt);
    expectLooseConversion(track(raw.sqlite3_value_dup(raw.sqlite3_column_value(stmt, 0))));
    expect(raw.sqlite3_value_numeric_type(raw.sqlite3_column_value(stmt, 0))).toBe(raw.SQLITE_FLOAT);
  });

  it('gives SQLITE_RANGE for the lowest parameter index', () => {
    expect(raw.sqlite3_bind_int(statement(open(), 'select ?'), -(2 ** 31), 1)).toBe(raw.SQLITE_RANGE);
  });

  it('refuses to replace the collation with which SQLite reads its schema', () => {
    const db = open();
    expect(thrownBy(() => raw.sqlite3_create_collation(db, 'Binary', raw.SQLITE_UTF8, () => 0))).toMatchObject(MISUSE);
    expect(one(db, "select 'a' = 'b'")).toBe(0);
  });

  it('keeps a connection for a blob that has failed', () => {
    const db = exec(open(), "create table t (a); insert into t values (x'01')");
    const { blob } = raw.sqlite3_blob_open(db, 'main', 't', 'a', 1, 0);
    expect(raw.sqlite3_blob_reopen(blob, 2)).toBe(raw.SQLITE_ERROR);
    expect(raw.sqlite3_close(db)).toBe(raw.SQLITE_BUSY);
    expect([raw.sqlite3_close_v2(db), raw.sqlite3_blob_close(blob)]).toEqual([raw.SQLITE_OK, raw.SQLITE_OK]);
  });

  it('describes a column of a virtual table that is not connected yet', () => {
    const path = tempFile();
    exec(open(path), 'create virtual table v using fts4(a)');
    expect(raw.sqlite3_table_column_metadata(open(path), 'main', 'v', 'a').rc).toBe(raw.SQLITE_OK);
  });

  it('refuses a backup whose two sides may share a cache', () => {
    const path = tempFile();
    const source = exec(open(path, SHARED), 'create table t (a); insert into t values (1)');
    expect(thrownBy(() => raw.sqlite3_backup_init(open(path, SHARED), 'temp', source, 'main'))).toMatchObject(MISUSE);

    const copy = open(':memory:', SHARED | raw.SQLITE_OPEN_PRIVATECACHE);
    const backup = raw.sqlite3_backup_init(copy, 'main', source, 'main');
    raw.sqlite3_backup_step(backup, -1);
    raw.sqlite3_backup_finish(backup);
    expect(one(copy, 'select a from t')).toBe(1);
  });

  it('refuses to open a shared cache from a callback that holds it', () => {
    const path = tempFile();
    const db = exec(open(path, SHARED), 'create table t (a); insert into t values (1)');
    raw.sqlite3_create_function(db, 'f', 0, raw.SQLITE_UTF8, () => void open(path, SHARED));
    expect(thrownBy(() => one(db, 'select f() from t'))).toMatchObject(MISUSE);
  });

  it.runIf(encrypts && since('3.31'))('knows that SQLCipher parses a URI without SQLITE_OPEN_URI', () => {
    const uri = `file:${tempFile()}?cache=shared`;
    const [source, destination] = [open(uri, CREATE), open(uri, CREATE)];
    expect(thrownBy(() => raw.sqlite3_backup_init(destination, 'temp', source, 'main'))).toMatchObject(MISUSE);
  });

  it('knows of a cache that an ATTACH shares, written or bound', async () => {
    const uri = `file:${tempFile()}?cache=%73hared`;
    const [written, bound] = [exec(open(), `attach '${uri}' as aux`), open()];
    raw.execute(statement(bound, 'attach ? as aux'), [uri]);
    expect(thrownBy(() => raw.sqlite3_backup_init(written, 'aux', bound, 'aux'))).toMatchObject(MISUSE);

    const hooked = open();
    raw.sqlite3_update_hook(hooked, () => {});
    await expect(raw.prepareAsync(hooked, `attach '${uri}' as aux`)).rejects.toMatchObject(MISUSE);
  });

  it('knows that shared caches were enabled through another name of the engine', () => {
    const backUp = ({ raw, data }) => {
      const engine = raw.load(data.provider);
      raw.load({ ...data.provider, name: 'again' }).sqlite3_enable_shared_cache(1);
      const [a, b] = [0, 1].map(() => engine.sqlite3_open(data.path).db);
      try {
        return raw.sqlite3_backup_init(a, 'temp', b, 'main') && 'began';
      } catch (error) {
        return error.code;
      }
    };
    expect(runInChild(backUp, { provider: { ...provider }, path: tempFile() })).toBe(MISUSE.code);
  });

  const KEYED_CACHE = /both a key and a shared cache/;

  it.runIf(encrypts).each([
    ['sqlite3_key', (db) => raw.sqlite3_key(db, 'secret')],
    ['a pragma', (db) => exec(db, "pragma key = 'secret'")],
    ['ATTACH', (db) => exec(db, `attach '${tempFile()}' as aux key 'secret'`)],
    ['a bound ATTACH', (db) => raw.execute(statement(db, 'attach ? as aux key ?'), [tempFile(), 'secret'])],
  ])('keeps a shared cache and a key from %s apart, in either order', (_, giveKey) => {
    expect(() => giveKey(open(tempFile(), SHARED))).toThrow(KEYED_CACHE);
    const db = open(tempFile());
    giveKey(db);
    expect(() => exec(db, `attach 'file:${tempFile()}?cache=shared' as other`)).toThrow(KEYED_CACHE);
  });

  it.runIf(encrypts && since('3.31'))('refuses a URI with both a key and a shared cache', () => {
    expect(() => open(`file:${tempFile()}?key=secret&cache=shared`)).toThrow(KEYED_CACHE);
  });

  it.each([':memory:', ''])('refuses to back up an empty database into larger pages at "%s"', (path) => {
    const source = exec(open(), 'pragma page_size = 1024');
    const destination = exec(open(path), 'pragma page_size = 4096; create table t (a); insert into t values (1)');
    const backup = raw.sqlite3_backup_init(destination, 'main', source, 'main');
    const codes = [raw.sqlite3_backup_step(backup, -1), raw.sqlite3_backup_step(backup, -1)];
    expect([...codes, raw.sqlite3_backup_finish(backup)]).toEqual(new Array(3).fill(raw.SQLITE_READONLY));
    expect(one(destination, 'select a from t')).toBe(1);
  });

  it('refuses even a look at a shared cache from a callback that holds it', () => {
    const path = tempFile();
    const [db, other] = [exec(open(path, SHARED), 'create table t (a); insert into t values (1)'), open(path, SHARED)];
    raw.sqlite3_create_function(db, 'f', 0, raw.SQLITE_UTF8, () => {
      raw.sqlite3_db_status(other, raw.SQLITE_DBSTATUS_CACHE_USED, 0);
    });
    expect(thrownBy(() => one(db, 'select f() from t'))).toMatchObject(MISUSE);
  });

  it('takes the lowest limit of length that it can work with', () => {
    const db = open();
    raw.sqlite3_limit(db, raw.SQLITE_LIMIT_LENGTH, 0);
    expect(raw.sqlite3_limit(db, raw.SQLITE_LIMIT_LENGTH, -1)).toBe(30);
    expect(raw.sqlite3_exec(db, "select printf('%.90c', 'x') || hex(zeroblob(90))").rc).not.toBe(raw.SQLITE_OK);
  });

  it('does not move a blob that a rollback has ended', () => {
    const db = exec(open(), "create table t (a); insert into t values (x'01'), (x'02')");
    const blob = track(raw.sqlite3_blob_open(db, 'main', 't', 'a', 1, 1).blob);
    exec(db, 'begin; create table u (a); rollback; create view v as select 1');
    expect(raw.sqlite3_blob_reopen(blob, 2)).toBe(raw.SQLITE_ABORT);
  });

  it.runIf(engine.has('sqlite3_deserialize'))(
    'keeps the statement of a job from a callback before its first step',
    async () => {
      const refusals = [];
      const xDisconnect = () => void refusals.push(thrownBy(() => raw.sqlite3_finalize(stmt)).code);
      const db = exec(
        withModule(open(), { xDisconnect }),
        "attach ':memory:' as aux; create virtual table aux.v using m",
      );
      const stmt = statement(db, 'select 1 as a');
      // This leaves the table to be disconnected by the next prepare, which is the job's look at the busy timeout.
      raw.check(raw.sqlite3_deserialize(db, 'aux', new Uint8Array(0)));
      expect(refusals).toEqual([]);
      expect(await raw.queryRowAsync(stmt)).toEqual({ a: 1 });
      expect(refusals).toEqual([MISUSE.code]);
    },
  );

  it('destroys a virtual table that a failed close has disconnected', () => {
    const db = exec(open(), 'create virtual table v using fts4(a)');
    const drop = statement(db, 'drop table v');
    expect(raw.sqlite3_close(db)).toBe(raw.SQLITE_BUSY);
    raw.execute(drop);
    expect(one(db, 'select count(*) from sqlite_master')).toBe(0);
  });

  it("keeps a backup's callbacks off the cache of its source", () => {
    const path = tempFile();
    const [source, other] = [exec(open(path, SHARED), 'create table t (a)'), open(path, SHARED)];
    const xDisconnect = () => void raw.sqlite3_exec(other, 'select * from t');
    const copy = exec(withModule(open(), { xDisconnect }), 'create virtual table v using m');
    const backup = track(raw.sqlite3_backup_init(copy, 'main', source, 'main'));
    expect(thrownBy(() => raw.sqlite3_backup_step(backup, -1))).toMatchObject(MISUSE);
  });

  it.runIf(isSqlCipher)('backs up into an encrypted database only from pages of its size', () => {
    const keyed = (size) =>
      exec(open(tempFile()), `pragma key = "x'${'ab'.repeat(32)}'"; pragma cipher_page_size = ${size}`);
    const destination = keyed(8192);
    const begin = (source) => raw.sqlite3_backup_init(destination, 'main', exec(source, 'create table t (a)'), 'main');
    expect(() => begin(keyed(1024))).toThrow(/same cipher_page_size/);
    expect(() => begin(open()) ?? raw.check(raw.sqlite3_errcode(destination), destination)).toThrow(/encrypted/);
    expect(raw.sqlite3_backup_step(track(begin(keyed(8192))), -1)).toBe(raw.SQLITE_DONE);
  });

  it.each(['sqlite3_reset', 'sqlite3_finalize'])('repeats SQLITE_NOMEM in %s', (end) => {
    const db = open();
    raw.sqlite3_create_function(db, 'f', 0, raw.SQLITE_UTF8, (ctx) => raw.sqlite3_result_error_nomem(ctx));
    const stmt = statement(db, 'select f()');
    expect([raw.sqlite3_step(stmt), raw[end](stmt), raw[end](stmt)]).toEqual([raw.SQLITE_NOMEM, raw.SQLITE_NOMEM, 0]);
  });

  it.runIf(since('3.44') && engine.has('sqlite3changeset_apply_v2'))(
    'keeps the schema of a write after FKNOACTION',
    () => {
      const db = exec(open(), 'create table watched (a); insert into watched values (1)');
      const tables = [];
      raw.sqlite3_update_hook(db, (_, __, table) => void tables.push(table));
      raw.sqlite3_create_function(db, 'f', 0, raw.SQLITE_UTF8, () => void one(db, 'select a from watched'));
      const update = statement(db, 'update watched set a = f()');
      raw.sqlite3changeset_apply_v2(db, new Uint8Array(0), null, () => 0, raw.SQLITE_CHANGESETAPPLY_FKNOACTION);
      raw.execute(update);
      expect([tables, raw.sqlite3_stmt_status(update, raw.SQLITE_STMTSTATUS_REPREPARE, 0) > 0]).toEqual([
        ['watched'],
        true,
      ]);
    },
  );

  it.each([raw.SQLITE_INSERT, raw.SQLITE_CREATE_INDEX])(
    "denies a table whose key's action %i is ignored",
    (ignored) => {
      const db = open();
      let isInTable = false;
      raw.sqlite3_set_authorizer(db, (action) => {
        isInTable ||= action === raw.SQLITE_CREATE_TABLE;
        return isInTable && action === ignored ? raw.SQLITE_IGNORE : raw.SQLITE_OK;
      });
      expect(raw.sqlite3_exec(db, 'create table t (a primary key) without rowid').errmsg).toBe('not authorized');
      expect(one(db, 'select count(*) from sqlite_master')).toBe(0);
    },
  );

  it.each(['type', 'name', 'tbl_name', 'rootpage', 'sql', 'ROWID'])(
    'denies a virtual table whose %s in the schema an authorizer ignores',
    (ignored) => {
      const db = exec(open(), 'create table known(a); create temp table known(a)');
      raw.sqlite3_set_authorizer(db, (_, table, column) => (column === ignored ? raw.SQLITE_IGNORE : raw.SQLITE_OK));
      for (const schema of ['main', 'temp']) {
        expect(raw.sqlite3_exec(db, `create virtual table ${schema}.f using fts4(a)`).errmsg).toMatch(
          /authoriz|prohibited/,
        );
      }
      expect(one(db, 'select count(*) from sqlite_master')).toBe(1);
    },
  );

  it.runIf(engine.has('sqlite3_stmt_explain'))('keeps the mode of a statement that fails to compile as EXPLAIN', () => {
    const db = open();
    const stmt = statement(db, 'begin');
    raw.sqlite3_set_authorizer(db, () => raw.SQLITE_DENY);
    expect([raw.sqlite3_stmt_explain(stmt, 1), raw.sqlite3_stmt_isexplain(stmt)]).toEqual([raw.SQLITE_AUTH, 0]);
  });

  it.skipIf(since('3.21'))('refuses a virtual table without rowid where integrity_check would crash on it', () => {
    const db = open();
    const xConnect = () => ({
      rc: raw.sqlite3_declare_vtab(db, 'create table x (a primary key) without rowid'),
      vtab: {},
    });
    raw.sqlite3_create_module(db, 'm', countingModule({ xCreate: xConnect, xConnect }));
    expect(thrownBy(() => exec(db, 'create virtual table v using m')).code).toBe('ERR_PROVIDER_UNSUPPORTED');
    expect(one(db, 'pragma integrity_check')).toBe('ok');
  });

  it('refuses a conversion that would wait for the mutex of its own async call', async () => {
    const db = open(':memory:', CREATE | raw.SQLITE_OPEN_FULLMUTEX);
    raw.sqlite3_create_function(db, 'f', 1, raw.SQLITE_UTF8, (ctx, [text]) => {
      raw.sqlite3_result_int(ctx, raw.sqlite3_value_numeric_type(text));
    });
    await expect(raw.queryRowAsync(statement(db, "select f('12')"))).rejects.toMatchObject(MISUSE);
    expect(one(db, "select f('12')")).toBe(raw.SQLITE_INTEGER);
  });

  it("collects the connection of a process's first async call", () => {
    const useAndDrop = async ({ raw, data }) => {
      await (() => raw.execAsync(raw.load(data).sqlite3_open(':memory:').db, 'select 1'))();
      for (let round = 0; round < 20 && raw.liveHandles() > 0; round++) {
        await new Promise((resolve) => setTimeout(resolve, 1));
        globalThis.gc();
      }
      return raw.liveHandles();
    };
    expect(runInChild(useAndDrop, { ...provider }, ['--expose-gc'])).toBe(0);
  });
});

it.each([
  [new ArrayBuffer(1), 'an ArrayBuffer'],
  [new Map(), 'a Map'],
  [Promise.resolve(), 'a Promise'],
  [new (class Invoice {})(), 'an Invoice'],
  [Object.create(null), 'an object'],
])('calls a wrong argument by its class: %#', (value, name) => {
  const stmt = statement(targets[0].open(), 'select ?');
  expect(() => raw.sqlite3_bind_blob(stmt, 1, value)).toThrow(name);
  expect(() => raw.execute(stmt, [value])).toThrow(name);
  expect(() => raw.sqlite3_step(value)).toThrow(name);
});

it.each(['sqlite3_exec', 'sqlite3_prepare_v2', 'prepare', 'execAsync'])('%s recognises SQL in UTF-16', async (name) => {
  const littleEndian = Buffer.from('\ufeffselect 1;', 'utf16le');
  for (const bytes of [littleEndian, Buffer.from(littleEndian).swap16()])
    await expect(async () => raw[name](targets[0].open(), bytes.toString())).rejects.toThrow('looks like UTF-16');
});
