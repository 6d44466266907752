import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, statement, targets, tempFile, thrownBy } from '../../support/index.mjs';

const { sqlite3_exec, sqlite3_set_authorizer, sqlite3_trace_v2, SQLITE_OK } = raw;

const count = (db) => one(db, 'select count(*) from t');
const counting = (rows) => `with n(i) as (select 1 union all select i + 1 from n limit ${rows}) select count(*) from n`;

/** A callback that returns `answer`, and lists its arguments in `calls`. */
function recorder(answer) {
  const callback = (...args) => (callback.calls.push(args), answer);
  return Object.assign(callback, { calls: [] });
}

eachProvider('the hooks of a transaction', ({ open }) => {
  it.each(['commit', 'rollback', 'update', 'wal'])('sqlite3_%s_hook returns the previous hook', (name) => {
    const db = open();
    const set = raw[`sqlite3_${name}_hook`];
    const [first, second] = [recorder(), recorder()];
    expect(set(db, first)).toBe(null);
    expect(() => set(db, 'hook')).toThrow(TypeError);
    expect([set(db, second), set(db, null), set(db)]).toEqual([first, second, null]);
  });

  it('report each commit and rollback, until they are cleared', () => {
    const db = exec(open(), 'create table t(a unique)');
    const events = [];
    raw.sqlite3_commit_hook(db, () => void events.push('commit'));
    raw.sqlite3_rollback_hook(db, () => events.push('rollback'));
    exec(db, 'insert into t values (1); select * from t; begin; insert into t values (2), (3); commit');
    exec(db, 'begin; delete from t; savepoint s; rollback to s; rollback');
    sqlite3_exec(db, 'insert into t values (1)');
    raw.sqlite3_commit_hook(db, null);
    raw.sqlite3_rollback_hook(db, null);
    exec(db, 'delete from t; begin; insert into t values (1); rollback');
    expect(events).toEqual(['commit', 'commit', 'rollback', 'rollback']);
  });

  it.each([true, 1, -1])('turn a commit into a rollback on %s', (answer) => {
    const db = exec(open(), 'create table t(a); begin; insert into t values (1)');
    raw.sqlite3_commit_hook(db, () => answer);
    expect(thrownBy(() => exec(db, 'commit')).code).toBe('SQLITE_CONSTRAINT_COMMITHOOK');
    expect([raw.sqlite3_get_autocommit(db), count(db)]).toEqual([1, 0]);
  });

  it.each([false, 0, undefined])('let a commit pass on %s', (answer) => {
    const db = exec(open(), 'create table t(a)');
    raw.sqlite3_commit_hook(db, () => answer);
    expect(count(exec(db, 'insert into t values (1)'))).toBe(1);
  });

  it('report each changed row, with an exact rowid', () => {
    const db = exec(
      open(),
      `attach ':memory:' as é; create table é.测(a); create table w(a primary key) without rowid`,
    );
    const hook = recorder();
    raw.sqlite3_update_hook(db, hook);
    exec(db, 'insert into 测(rowid) values (9007199254740993); update 测 set a = 1; delete from 测 where a');
    exec(db, 'insert into w values (1)');
    const ops = [raw.SQLITE_INSERT, raw.SQLITE_UPDATE, raw.SQLITE_DELETE];
    expect(hook.calls).toEqual(ops.map((op) => [op, 'é', '测', 9007199254740993n]));
  });
});

eachProvider('the WAL hook', ({ open }) => {
  const inWal = () => exec(open(tempFile()), 'pragma synchronous = 0; pragma journal_mode = wal; create table t(a)');

  it('is told the size of the log after each commit, and may checkpoint it', () => {
    const db = inWal();
    const seen = [];
    raw.sqlite3_wal_hook(db, (given, schema, pages) => {
      seen.push([given === db, schema, pages, count(db)]);
      return raw.sqlite3_wal_checkpoint_v2(db, schema, raw.SQLITE_CHECKPOINT_TRUNCATE).rc;
    });
    exec(db, 'insert into t values (1); insert into t values (2)');
    expect(seen).toEqual([
      [true, 'main', 3, 1],
      [true, 'main', 1, 2],
    ]);
  });

  it('makes its code that of the statement, which has committed all the same', () => {
    const db = inWal();
    raw.sqlite3_wal_hook(db, () => raw.SQLITE_FULL);
    expect([sqlite3_exec(db, 'insert into t values (1)').rc, count(db)]).toEqual([raw.SQLITE_FULL, 1]);
    raw.sqlite3_wal_hook(db, () => raw.SQLITE_ROW);
    expect(() => exec(db, 'insert into t values (1)')).toThrow(RangeError);
  });

  it('gives way to automatic checkpoints', () => {
    const db = inWal();
    const hook = recorder();
    raw.sqlite3_wal_hook(db, hook);
    exec(db, 'pragma wal_autocheckpoint = 10; insert into t values (1)');
    expect([hook.calls, raw.sqlite3_wal_hook(db, null)]).toEqual([[], null]);
  });
});

eachProvider('an authorizer', (target) => {
  const { open, encrypts } = target;
  const withSecret = () => exec(open(), `create table t(a, secret); insert into t values (1, 's')`);
  const onSecret = (verdict) => (_, __, column) => (column === 'secret' ? verdict : SQLITE_OK);

  it('is told each action, and the view that it comes from', () => {
    const db = exec(withSecret(), 'create view v as select a from t');
    const authorizer = recorder(SQLITE_OK);
    expect(sqlite3_set_authorizer(db, authorizer)).toBe(SQLITE_OK);
    statement(db, 'select * from v');
    expect(authorizer.calls).toContainEqual([raw.SQLITE_SELECT, null, null, null, null]);
    expect(authorizer.calls).toContainEqual([raw.SQLITE_READ, 't', 'a', 'main', 'v']);
  });

  it('denies or hides, until it is cleared', () => {
    const db = withSecret();
    sqlite3_set_authorizer(db, onSecret(raw.SQLITE_DENY));
    expect(thrownBy(() => all(db, 'select * from t')).code).toBe('SQLITE_AUTH');
    sqlite3_set_authorizer(db, onSecret(raw.SQLITE_IGNORE));
    expect(all(db, 'select * from t')).toEqual([[1, null]]);
    sqlite3_set_authorizer(db, null);
    expect(all(db, 'select * from t')).toEqual([[1, 's']]);
  });

  it.each([
    [undefined, TypeError],
    [true, TypeError],
    [3, RangeError],
  ])('denies by returning %s', (verdict, type) => {
    const db = withSecret();
    const stmt = statement(db, 'update t set secret = 0');
    sqlite3_set_authorizer(db, onSecret(verdict));
    expect(() => raw.execute(stmt)).toThrow(type);
    sqlite3_set_authorizer(db, null);
    expect(one(db, 'select secret from t')).toBe('s');
  });

  it.runIf(!encrypts)('leaves a key that the engine would ignore refused', () => {
    const db = open();
    sqlite3_set_authorizer(db, () => SQLITE_OK);
    expect(thrownBy(() => exec(db, `pragma key = 'k'`)).code).toBe('ERR_PROVIDER_UNSUPPORTED');
    expect(thrownBy(() => all(db, 'attach ? as a key ?', [tempFile(), 'k'])).code).toBe('ERR_PROVIDER_UNSUPPORTED');
  });

  it.runIf(targets.length > 1)('leaves a file that another engine holds refused', () => {
    const path = tempFile();
    exec(targets.find((other) => other !== target).open(path), 'create table t(a)');
    const db = open();
    sqlite3_set_authorizer(db, () => SQLITE_OK);
    expect(thrownBy(() => all(db, 'attach ? as a', [path])).errcode).toBe(raw.SQLITE_CANTOPEN);
  });
});

eachProvider('sqlite3_trace_v2', ({ open }) => {
  const { SQLITE_TRACE_CLOSE, SQLITE_TRACE_PROFILE, SQLITE_TRACE_ROW, SQLITE_TRACE_STMT } = raw;

  it('reports the start, the rows and the time of a statement, with its own handle', () => {
    const db = open();
    const stmt = statement(db, `select ? v union all select 'é'`);
    const seen = [];
    const trace = (event, given, detail) => {
      const value = event === SQLITE_TRACE_ROW ? raw.sqlite3_column_text(given, 0) : raw.sqlite3_expanded_sql(given);
      seen.push([event, given === stmt, typeof detail === 'bigint' ? detail >= 0n : detail, value]);
    };
    expect(sqlite3_trace_v2(db, SQLITE_TRACE_STMT | SQLITE_TRACE_ROW | SQLITE_TRACE_PROFILE, trace)).toBe(SQLITE_OK);
    expect(raw.queryRows(stmt, ['a'])).toEqual([{ v: 'a' }, { v: 'é' }]);
    expect(seen).toEqual([
      [SQLITE_TRACE_STMT, true, `select ? v union all select 'é'`, `select 'a' v union all select 'é'`],
      [SQLITE_TRACE_ROW, true, null, 'a'],
      [SQLITE_TRACE_ROW, true, null, 'é'],
      [SQLITE_TRACE_PROFILE, true, true, `select 'a' v union all select 'é'`],
    ]);
  });

  it('lends the statements of sqlite3_exec for reading', () => {
    const db = open();
    const seen = [];
    let lent;
    sqlite3_trace_v2(db, SQLITE_TRACE_ROW, (_, stmt) => {
      lent = stmt;
      seen.push([raw.sqlite3_sql(stmt), raw.columnValue(stmt, 0), raw.sqlite3_db_handle(stmt) === db]);
      for (const call of [raw.sqlite3_step, raw.sqlite3_reset, raw.sqlite3_finalize, raw.sqlite3_clear_bindings]) {
        expect(thrownBy(() => call(stmt)).code).toBe('SQLITE_MISUSE');
      }
    });
    exec(db, `select 1;select 'é'`);
    expect(seen).toEqual([
      ['select 1;', 1, true],
      [`select 'é'`, 'é', true],
    ]);
    expect(() => raw.sqlite3_sql(lent)).toThrow(/lent to a trace callback/);
    expect(() => raw.sqlite3_column_text(lent, 0)).toThrow(/lent to a trace callback/);
  });

  it('names the triggers that run, and stops for null or an empty mask', () => {
    const db = exec(open(), 'create table t(a); create trigger r after insert on t begin select 1; end');
    const trace = recorder();
    sqlite3_trace_v2(db, SQLITE_TRACE_STMT, trace);
    exec(db, 'insert into t values (1)');
    expect(trace.calls.splice(0).map(([, , sql]) => sql)).toContain('-- TRIGGER r');
    sqlite3_trace_v2(db, 0, trace);
    count(db);
    sqlite3_trace_v2(db, SQLITE_TRACE_STMT, null);
    count(db);
    expect(trace.calls).toEqual([]);
  });

  it('reports a close once, even one that waits for a statement', () => {
    const db = open();
    const stmt = statement(db, 'select 1');
    const seen = [];
    sqlite3_trace_v2(db, SQLITE_TRACE_CLOSE, (event, given) => seen.push([event, given === db]));
    raw.sqlite3_close_v2(db);
    raw.sqlite3_finalize(stmt);
    expect(seen).toEqual([[SQLITE_TRACE_CLOSE, true]]);
  });

  it('throws from a close that has happened all the same', () => {
    const db = open();
    sqlite3_trace_v2(db, SQLITE_TRACE_CLOSE, () => JSON.parse('{'));
    expect(() => raw.sqlite3_close(db)).toThrow(SyntaxError);
    expect(raw.liveHandles()).toBe(0);
  });
});

eachProvider('a progress handler', ({ open }) => {
  it('runs in proportion to its interval, and not for 0 or null', () => {
    const db = open();
    const callsAt = (instructions, handler = recorder()) => {
      raw.sqlite3_progress_handler(db, instructions, handler);
      expect(one(db, counting(5000))).toBe(5000);
      return handler.calls.length;
    };
    expect(callsAt(100) / callsAt(1000)).toBeCloseTo(10, 0);
    expect(callsAt(0)).toBe(0);
    raw.sqlite3_progress_handler(db, 1, () => true);
    raw.sqlite3_progress_handler(db, 1, null);
    expect(one(db, counting(10))).toBe(10);
  });

  it('never reports a write that has committed as interrupted', () => {
    const db = exec(open(), 'create table t(a)');
    let rc;
    for (let allowed = 0; rc !== SQLITE_OK; allowed++) {
      let calls = 0;
      raw.sqlite3_progress_handler(db, 1, () => ++calls > allowed);
      rc = sqlite3_exec(db, 'insert into t values (1)').rc;
      raw.sqlite3_progress_handler(db, 0, null);
      expect(count(db)).toBe(rc === SQLITE_OK ? 1 : 0);
    }
  });

  it('interrupts an endless query, by its result or by sqlite3_interrupt', () => {
    const db = open();
    for (const handler of [() => true, () => raw.sqlite3_interrupt(db)]) {
      raw.sqlite3_progress_handler(db, 1000, handler);
      expect(sqlite3_exec(db, counting(-1)).rc).toBe(raw.SQLITE_INTERRUPT);
    }
  });
});

eachProvider('a busy handler', ({ open }) => {
  function locked() {
    const path = tempFile();
    return { holder: exec(open(path), 'create table t(a); begin immediate'), db: open(path) };
  }

  it('is asked until it gives up', () => {
    const { db } = locked();
    const counts = [];
    expect(raw.sqlite3_busy_handler(db, (tries) => counts.push(tries) < 3)).toBe(SQLITE_OK);
    expect([sqlite3_exec(db, 'insert into t values (1)').rc, counts]).toEqual([raw.SQLITE_BUSY, [0, 1, 2]]);
  });

  it('may release the lock on another connection', () => {
    const { db, holder } = locked();
    raw.sqlite3_busy_handler(db, () => Boolean(exec(holder, 'commit')));
    expect(count(exec(db, 'insert into t values (1)'))).toBe(1);
  });

  it('replaces a timeout, and is replaced by one or by null', () => {
    const { db } = locked();
    const handler = recorder(0);
    raw.sqlite3_busy_timeout(db, 50_000);
    raw.sqlite3_busy_handler(db, handler);
    expect(one(db, 'pragma busy_timeout')).toBe(0);
    for (const replace of [() => raw.sqlite3_busy_timeout(db, 1), () => raw.sqlite3_busy_handler(db, null)]) {
      raw.sqlite3_busy_handler(db, handler);
      replace();
      expect([sqlite3_exec(db, 'begin immediate').rc, handler.calls]).toEqual([raw.SQLITE_BUSY, []]);
    }
  });
});

eachProvider('sqlite3_autovacuum_pages', ({ open, engine }) => {
  const has = engine.has('sqlite3_autovacuum_pages');
  const filled = () =>
    exec(open(), 'pragma auto_vacuum = full; create table t(a); insert into t values (zeroblob(100000))');

  it.runIf(!has)('is unsupported', () => {
    expect(thrownBy(() => raw.sqlite3_autovacuum_pages(open(), () => 0)).code).toBe('ERR_PROVIDER_UNSUPPORTED');
  });

  describe.runIf(has)('has a callback that', () => {
    it('decides how many free pages go, until it is cleared', () => {
      const db = filled();
      const [pages, pageBytes] = [one(db, 'pragma page_count'), one(db, 'pragma page_size')];
      const decide = recorder(5);
      expect(raw.sqlite3_autovacuum_pages(db, decide)).toBe(SQLITE_OK);
      exec(db, 'delete from t');
      expect(decide.calls).toEqual([['main', pages, one(db, 'pragma freelist_count') + 5, pageBytes]]);
      expect(one(db, 'pragma page_count')).toBe(pages - 5);
      raw.sqlite3_autovacuum_pages(db, null);
      expect(one(exec(db, 'insert into t values (1)'), 'pragma freelist_count')).toBe(0);
    });

    it('frees none if it fails, and the commit goes on', () => {
      const db = filled();
      const pages = one(db, 'pragma page_count');
      raw.sqlite3_autovacuum_pages(db, () => -1);
      expect(() => exec(db, 'delete from t')).toThrow(RangeError);
      expect([count(db), one(db, 'pragma page_count')]).toEqual([0, pages]);
    });
  });
});
