import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { all, eachProvider, exec, one, rowOf, statement, tempFile, thrownBy } from '../../support/index.mjs';
import { countingModule, declaring, withModule } from '../../support/modules.mjs';

const { sqlite3_create_module, sqlite3_exec, sqlite3_value_text, SQLITE_OK } = raw;

const CREATE = 'create virtual table v using m';
const { xConnect } = countingModule();
const column = (db, sql) => all(db, sql).flat();
const accept = () => ({ rc: SQLITE_OK });

/** Methods that only add their name and arguments to `calls`. */
function noting(calls, ...names) {
  return Object.fromEntries(names.map((name) => [name, (_, ...args) => void calls.push([name, ...args].join(' '))]));
}

eachProvider('a module', ({ open, engine, since }) => {
  it.each(['sqlite3_create_module', 'sqlite3_create_module_v2'])('from %s is eponymous, and makes tables', (create) => {
    const db = open();
    expect(raw[create](db, 'm', countingModule())).toBe(SQLITE_OK);
    expect(all(exec(db, CREATE), 'select m.rowid, v.a from m join v using (a)').join(' ')).toBe('1,1 2,2 3,3');
  });

  it('is eponymous only without xCreate', () => {
    const db = withModule(open(), { xCreate: null });
    expect(column(db, 'select a from m')).toEqual([1, 2, 3]);
    expect(sqlite3_exec(db, CREATE).errmsg).toBe('no such module: m');
  });

  it('with its own xCreate is created, disconnected, connected, renamed and destroyed', () => {
    const path = tempFile();
    const calls = [];
    const construct = (name) => (db, args) => (calls.push(`${name} ${args.join('|')}`), xConnect(db));
    const methods = { xCreate: construct('xCreate'), xConnect: construct('xConnect') };
    Object.assign(methods, noting(calls, 'xDisconnect', 'xDestroy', 'xRename'));
    const first = exec(withModule(open(path), methods), `${CREATE}(é, 'b c')`);
    expect(sqlite3_exec(first, 'select * from m').errmsg).toBe('no such table: m');
    raw.sqlite3_close(first);
    exec(withModule(open(path), methods), 'alter table v rename to w; drop table w');
    expect(calls.slice(0, 4)).toEqual([
      `xCreate m|main|v|é|'b c'`,
      'xDisconnect',
      `xConnect m|main|v|é|'b c'`,
      'xRename w',
    ]);
    expect(calls.slice(4).sort()).toEqual([`xConnect m|main|w|é|'b c'`, 'xDestroy', 'xDisconnect']);
  });

  it('gets xDisconnect for a DROP TABLE if it has no xDestroy', () => {
    const calls = [];
    exec(withModule(open(), noting(calls, 'xDisconnect')), `${CREATE}; drop table v`);
    expect(calls).toEqual(['xDisconnect']);
  });

  it('keeps a table whose xDestroy fails', () => {
    const db = exec(withModule(open(), { xDestroy: () => raw.SQLITE_PERM }), CREATE);
    expect([sqlite3_exec(db, 'drop table v').rc, column(db, 'select a from v')]).toEqual([raw.SQLITE_PERM, [1, 2, 3]]);
  });

  it('may keep its rows in tables of its own, with statements that it finalizes at the close', () => {
    const db = open();
    const xConnect = () => {
      raw.sqlite3_declare_vtab(db, 'create table x(a)');
      return { rc: SQLITE_OK, vtab: { insert: raw.prepare(db, 'insert into shadow values (?)') } };
    };
    withModule(db, {
      xConnect,
      xCreate: () => xConnect(exec(db, 'create table shadow(a); create index i on shadow(a)')),
      xUpdate: ({ insert }, args) => ({
        rc: 0,
        rowid: raw.execute(insert, [sqlite3_value_text(args[2])]).lastInsertRowid,
      }),
      xDisconnect: ({ insert }) => raw.sqlite3_finalize(insert),
      xDestroy: ({ insert }) => raw.sqlite3_finalize(insert) || sqlite3_exec(db, 'drop table shadow').rc,
    });
    exec(db, `${CREATE}; drop table v; ${CREATE}; insert into v values ('x'), ('y')`);
    expect(column(db, 'select a from shadow')).toEqual(['x', 'y']);
    expect([raw.sqlite3_close(db), raw.liveHandles()]).toEqual([SQLITE_OK, 0]);
  });

  it.each([
    ['xDestroy', 'drop table v', 'drop table v'],
    ['xDestroy', 'drop table v', 'select * from v'],
    ['xRename', 'alter table v rename to w', 'drop table v'],
  ])('may not, in the %s of %s, run %s', (method, outer, inner) => {
    const db = open();
    let error;
    withModule(db, { [method]: () => void (error = thrownBy(() => rowOf(db, inner))) });
    exec(db, `${CREATE}; ${outer}`);
    expect([error.code, error.message]).toEqual(['SQLITE_MISUSE', expect.stringMatching(/its own table/)]);
    expect(one(db, 'pragma integrity_check')).toBe('ok');
  });

  it('has its methods called on itself, inherited ones too', () => {
    const db = open();
    const base = countingModule({
      xColumn(_, ctx) {
        raw.sqlite3_result_text(ctx, this.word);
      },
    });
    sqlite3_create_module(db, 'm', Object.assign(Object.create(base), { word: 'mine' }));
    expect(one(db, 'select a from m')).toBe('mine');
  });

  it('is refused without a method that it needs', () => {
    expect(() => withModule(open(), { xEof: undefined })).toThrow(/xEof must be a function/);
    expect(() => withModule(open(), { xUpdate: 1 })).toThrow(/xUpdate must be a function/);
    expect(() => sqlite3_create_module(open(), 'm')).toThrow(TypeError);
  });

  it.runIf(since('3.30'))('is replaced and removed under a prepared statement, but not a running one', () => {
    const db = withModule(open());
    const stmt = rowOf(db, 'select a from m');
    expect(thrownBy(() => withModule(db)).code).toBe('SQLITE_MISUSE');
    raw.sqlite3_reset(stmt);
    withModule(db, { xColumn: (_, ctx) => raw.sqlite3_result_text(ctx, 'new') });
    expect(raw.queryRow(stmt)).toEqual({ a: 'new' });
    expect(sqlite3_create_module(db, 'm', null)).toBe(SQLITE_OK);
    expect(thrownBy(() => raw.queryRow(stmt)).reason).toBe('no_such_table');
  });

  it.runIf(engine.has('sqlite3_drop_modules'))('is removed by sqlite3_drop_modules unless it is named', () => {
    const db = withModule(open());
    sqlite3_create_module(db, 'kept', countingModule());
    const stmt = statement(db, 'select a from m');
    expect(raw.sqlite3_drop_modules(db, ['kept'])).toBe(SQLITE_OK);
    expect([thrownBy(() => raw.queryRow(stmt)).reason, one(db, 'select a from kept')]).toEqual(['no_such_table', 1]);
    expect(() => raw.sqlite3_drop_modules(db, 'kept')).toThrow(TypeError);
    raw.sqlite3_drop_modules(db);
    expect(sqlite3_exec(db, 'select a from kept').errmsg).toBe('no such table: kept');
  });

  it.runIf(since('3.44'))('reports damage to integrity_check through xIntegrity', () => {
    let answer = (...args) => ({ rc: SQLITE_OK, errmsg: args.join() });
    const db = exec(withModule(open(), { xIntegrity: (_, ...args) => answer(...args) }), CREATE);
    expect([one(db, 'pragma integrity_check'), one(db, 'pragma quick_check')]).toEqual(['main,v,0', 'main,v,1']);
    answer = accept;
    expect(one(db, 'pragma integrity_check')).toBe('ok');
  });
});

eachProvider('a constructor', ({ open, since }) => {
  it('fails with its code and message', () => {
    const db = withModule(open(), { xCreate: () => ({ rc: raw.SQLITE_ERROR, errmsg: '100%s é' }) });
    expect(sqlite3_exec(db, CREATE)).toEqual({ rc: raw.SQLITE_ERROR, errmsg: '100%s é' });
    expect(one(db, 'select count(*) from sqlite_master')).toBe(0);
  });

  it('must give a table and declare it', () => {
    expect(() => exec(withModule(open(), { xCreate: accept }), CREATE)).toThrow(/without an object as vtab/);
    const xCreate = () => ({ rc: SQLITE_OK, vtab: {} });
    expect(() => exec(withModule(open(), { xCreate }), CREATE)).toThrow(/did not declare schema/);
  });

  it.each(['select 1', 'create table x(', 'create view x as select 1', ''])('cannot declare "%s"', (sql) =>
    expect(sqlite3_exec(withModule(open(), declaring(sql)), CREATE).rc).toBe(raw.SQLITE_ERROR),
  );

  it('is the only place to declare or configure a table', () => {
    const db = open();
    expect(() => raw.sqlite3_declare_vtab(db, 'create table x(a)')).toThrow(/only inside xCreate or xConnect/);
    expect(() => raw.sqlite3_vtab_config(db, raw.SQLITE_VTAB_INNOCUOUS)).toThrow(/only inside xCreate or xConnect/);
    withModule(
      db,
      declaring('create table x(a)', () => raw.sqlite3_vtab_config(db, 99)),
    );
    expect(() => exec(db, CREATE)).toThrow(RangeError);
  });

  it.runIf(since('3.31'))('decides whether a view may use its table', () => {
    const readView = (op, trusted) => {
      const configure = (db) => raw.check(raw.sqlite3_vtab_config(db, op));
      const db = withModule(open(), declaring('create table x(a)', op && configure));
      return sqlite3_exec(db, `pragma trusted_schema = ${trusted}; create view w as select a from m; select * from w`)
        .rc;
    };
    expect([readView(undefined, 1), readView(raw.SQLITE_VTAB_DIRECTONLY, 1)]).toEqual([SQLITE_OK, raw.SQLITE_ERROR]);
    expect([readView(undefined, 0), readView(raw.SQLITE_VTAB_INNOCUOUS, 0)]).toEqual([raw.SQLITE_ERROR, SQLITE_OK]);
  });
});

eachProvider('a cursor', ({ open, since }) => {
  it('is closed at the end of its rows, or at a reset', () => {
    const closed = [];
    const db = withModule(open(), { xClose: (cursor) => void closed.push(cursor.row) });
    all(db, 'select a from m');
    raw.sqlite3_reset(rowOf(db, 'select a from m'));
    expect(closed).toEqual([4, 1]);
  });

  it('gives each column by its index, and exact rowids', () => {
    const db = withModule(open(), {
      ...declaring('create table x(a, b, c)'),
      xColumn: (_, ctx, i) => (i === 1 ? undefined : raw.sqlite3_result_text(ctx, `é${i}`)),
      xRowid: () => ({ rc: SQLITE_OK, rowid: 9007199254740993n }),
    });
    expect(all(db, 'select rowid, * from m limit 1')).toEqual([[9007199254740993n, 'é0', null, 'é2']]);
  });

  it.runIf(since('3.21'))('needs xRowid unless its table is WITHOUT ROWID', () => {
    expect(() => one(withModule(open(), { xRowid: null }), 'select rowid from m')).toThrow(/has no xRowid/);
    const db = withModule(open(), { ...declaring('create table x(a primary key) without rowid'), xRowid: null });
    expect(column(db, 'select a from m')).toEqual([1, 2, 3]);
  });

  it.each(['xBestIndex', 'xOpen', 'xFilter', 'xNext', 'xColumn', 'xRowid'])('fails with the zErrMsg of %s', (name) => {
    const fail = (subject) => {
      (subject.vtab ?? subject).zErrMsg = '100%s é';
      return name === 'xOpen' || name === 'xRowid' ? { rc: raw.SQLITE_ERROR } : raw.SQLITE_ERROR;
    };
    const db = withModule(open(), { [name]: fail });
    expect(sqlite3_exec(db, 'select rowid, a from m')).toEqual({ rc: raw.SQLITE_ERROR, errmsg: '100%s é' });
  });

  it('fails with a code of its choice, or through sqlite3_result_error', () => {
    const read = (methods) => thrownBy(() => all(withModule(open(), methods), 'select a from m'));
    expect(read({ xNext: () => raw.SQLITE_IOERR_READ }).code).toBe('SQLITE_IOERR_READ');
    expect(read({ xNext: () => raw.SQLITE_DONE })).toBeInstanceOf(RangeError);
    expect(read({ xColumn: (_, ctx) => raw.sqlite3_result_error(ctx, 'no value') })).toMatchObject(
      since('3.40') ? { message: 'no value' } : { code: 'SQLITE_ERROR' },
    );
  });
});

eachProvider('a write to a virtual table', ({ open, engine }) => {
  it('is refused without xUpdate', () => {
    expect(sqlite3_exec(withModule(open()), 'delete from m').errmsg).toMatch(/may not be modified/);
  });

  it('reaches xUpdate with the rowids and the columns', () => {
    const seen = [];
    const xUpdate = (_, args) => (seen.push(args.map(sqlite3_value_text)), { rc: SQLITE_OK, rowid: 2n ** 62n });
    const db = exec(withModule(open(), { xUpdate }), `${CREATE}; insert into v values ('é')`);
    expect(raw.sqlite3_last_insert_rowid(db)).toBe(2n ** 62n);
    exec(db, `update v set rowid = 7, a = 'b' where a = 2; delete from v where a = 3`);
    expect(seen).toEqual([[null, null, 'é'], ['2', '7', 'b'], ['3']]);
  });

  it('knows its conflict mode, which counts with SQLITE_VTAB_CONSTRAINT_SUPPORT', () => {
    const modes = [];
    const insert = (support, mode) => {
      const db = open();
      const configure = () => raw.sqlite3_vtab_config(db, raw.SQLITE_VTAB_CONSTRAINT_SUPPORT, support);
      const xUpdate = () => (modes.push(raw.sqlite3_vtab_on_conflict(db)), { rc: raw.SQLITE_CONSTRAINT });
      withModule(db, { ...declaring('create table x(a)', configure), xUpdate });
      return sqlite3_exec(db, `insert or ${mode} into m values (1)`).rc;
    };
    expect([insert(1, 'ignore'), insert(0, 'ignore'), insert(1, 'replace')]).toEqual([SQLITE_OK, 19, 19]);
    expect(modes).toEqual([raw.SQLITE_IGNORE, raw.SQLITE_IGNORE, raw.SQLITE_REPLACE]);
    expect(() => raw.sqlite3_vtab_on_conflict(open())).toThrow(/only inside xUpdate/);
  });

  it.runIf(engine.has('sqlite3_vtab_nochange'))('need not read the columns that it leaves alone', () => {
    const seen = [];
    const db = withModule(open(), {
      ...declaring('create table x(a, b)'),
      xColumn: (_, ctx) => (raw.sqlite3_vtab_nochange(ctx) ? undefined : raw.sqlite3_result_int(ctx, 5)),
      xUpdate: (_, args) => accept(seen.push(args.slice(2).map(raw.sqlite3_value_nochange))),
    });
    exec(db, 'update m set a = 1 where rowid = 1');
    expect([seen, one(db, 'select b from m')]).toEqual([[[0, 1]], 5]);
  });

  function transactional(methods) {
    const calls = [];
    const names = ['xBegin', 'xSync', 'xCommit', 'xRollback', 'xSavepoint', 'xRelease', 'xRollbackTo'];
    const db = withModule(open(), { ...noting(calls, ...names), xUpdate: accept, ...methods });
    return { db, calls };
  }

  it.each([
    ['insert into m values (1)', 'xBegin,xSync,xCommit'],
    ['begin; insert into m values (1); rollback', 'xBegin,xRollback'],
    [
      'begin; insert into m values (1); savepoint a; savepoint b; rollback to b; release a; commit',
      'xBegin,xSavepoint 0,xSavepoint 1,xRollbackTo 1,xRelease 0,xSync,xCommit',
    ],
  ])('takes part in the transaction of "%s"', (sql, expected) => {
    const { db, calls } = transactional();
    exec(db, sql);
    expect(calls.join()).toBe(expected);
  });

  it('rolls back the real tables too when xSync fails', () => {
    const { db, calls } = transactional({ xSync: () => raw.SQLITE_FULL });
    exec(db, 'create table t(a); begin; insert into t values (1); insert into m values (1)');
    expect([sqlite3_exec(db, 'commit').rc, calls.join()]).toEqual([raw.SQLITE_FULL, 'xBegin,xRollback']);
    expect(one(db, 'select count(*) from t')).toBe(0);
  });
});
