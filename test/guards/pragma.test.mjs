// The pragmas that would pull something from under their connection.
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { all, eachProvider, exec, one, statement, tempFile, track } from '../support/index.mjs';
import { expectMisuse } from '../support/needs.mjs';

const SHARED = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE | raw.SQLITE_OPEN_SHAREDCACHE;

eachProvider('a pragma', ({ encrypts, open, since }) => {
  it('closes the temp database under no prepared statement', () => {
    const db = exec(open(), 'pragma temp_store = file; create temp table t (a)');
    const [mode, rows] = ['pragma journal_mode = delete', 'select * from temp.t'].map((sql) => statement(db, sql));
    exec(db, 'pragma temp_store = memory');
    expect(raw.queryRow(mode)).toEqual({ journal_mode: 'memory' });
    expect(() => raw.queryRows(rows)).toThrow('no such table');
  });

  it('closes the temp database under no backup, not even when it runs a second time', () => {
    const db = open();
    const toMemory = statement(db, 'pragma temp_store = memory');
    raw.execute(toMemory);
    exec(db, 'pragma temp_store = file; create temp table t as select 1 as a');
    const copy = open();
    const backup = track(raw.sqlite3_backup_init(copy, 'main', db, 'temp'));
    expectMisuse(() => exec(db, 'pragma temp_store = memory'), /backup of the temp database/);
    expectMisuse(() => raw.execute(toMemory), /backup of the temp database/);
    expect([raw.sqlite3_backup_step(backup, -1), raw.sqlite3_backup_finish(backup)]).toEqual([raw.SQLITE_DONE, 0]);
    expect(one(copy, 'select a from t')).toBe(1);
    raw.execute(toMemory);
  });

  it.each([
    'select \'é😀😀😀;\';; /* ; */ PRAGMA "temp".[Temp_Store] (2)',
    "pragma busy_timeout = 1; select '😀'; pragma encoding = 'utf8'; pragma temp_store = memory; select 1",
  ])('is guarded wherever it stands in %j', async (script) => {
    const db = exec(open(), 'pragma temp_store = file; create temp table t (a)');
    track(raw.sqlite3_backup_init(open(), 'main', db, 'temp'));
    expectMisuse(() => exec(db, script), /backup of the temp database/);
    await expect(raw.execAsync(db, script)).rejects.toThrow('backup of the temp database');
  });

  it('changes the encoding for the statements that are already prepared', () => {
    const db = open();
    const stmt = statement(db, "select hex(a) as h from (select 'a' as a union select 'a')");
    exec(db, "pragma encoding = 'utf-16le'");
    expect(raw.queryRows(stmt)).toEqual([{ h: '6100' }]);
  });

  it('does not change the encoding of a shared cache', () => {
    const path = tempFile();
    const db = exec(open(path, SHARED), "create table t as select 'é' as a");
    expectMisuse(() => exec(open(path, SHARED), "pragma encoding = 'utf-16'"), /shared cache/);
    exec(open(path, SHARED), "pragma encoding = 'UTF-8'");
    expect([one(db, 'pragma encoding'), one(db, 'select a from t')]).toEqual(['UTF-8', 'é']);
  });

  it.runIf(encrypts).each(["key = 'other'", 'cipher_page_size = 8192', 'page_size = 8192', 'cipher_use_hmac = off'])(
    'does not resize pages that are in use: %s',
    (pragma) => {
      const db = exec(
        open(tempFile()),
        `pragma key = "x'${'ab'.repeat(32)}'"; create table t as select 1 union select 2`,
      );
      const rows = raw.iterateRows(statement(db, 'select * from t'), [], { as: 'value' });
      rows.next();
      expectMisuse(() => exec(db, `pragma ${pragma}`), /needs a connection with no transaction/);
      expect([...rows]).toEqual([2]);
    },
  );

  it('takes a page size inside a transaction of a plain database', () => {
    expect(all(exec(open(), 'begin; pragma page_size = 8192; commit'), 'pragma integrity_check')).toHaveLength(1);
  });

  it('lets a running statement finish', () => {
    const db = exec(open(), 'create table a as select 1 as x; create table b as select 2 as x');
    const rows = raw.iterateRows(statement(db, 'select x from a union all select x from b'), [], { as: 'value' });
    rows.next();
    exec(db, "pragma encoding = 'utf-8'");
    if (since('3.40')) exec(db, 'pragma temp_store = memory');
    else expectMisuse(() => exec(db, 'pragma temp_store = memory'), /running statements/);
    expect([...rows]).toEqual([2]);
  });

  it.runIf(encrypts)('rekeys once, and so commits no later transaction', () => {
    const key = (digit) => `"x'${digit.repeat(64)}'"`;
    const db = exec(open(tempFile()), `pragma key = ${key('a')}; create table t (a)`);
    const rekey = statement(db, `pragma rekey = ${key('b')}`);
    raw.execute(rekey);
    exec(db, 'begin; insert into t values (1)');
    expectMisuse(() => raw.execute(rekey), /runs only once/);
    expect(one(exec(db, 'rollback'), 'select count(*) from t')).toBe(0);
  });
});
