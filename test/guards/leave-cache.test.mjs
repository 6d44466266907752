import * as raw from 'sqlite-raw';
import { describe, expect, it, vi } from 'vitest';
import { all, eachProvider, exec, one, statement } from '../support/index.mjs';
import { withModule } from '../support/modules.mjs';

const SHARED = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE | raw.SQLITE_OPEN_URI;
let count = 0;

eachProvider('a connection that leaves a shared cache', ({ open, engine, since }) => {
  const newUri = () => `file:left${++count}?mode=memory&cache=shared`;
  const WITH_TEXT = "create virtual table words using fts4(a); insert into words values ('one')";

  /** It has used the cache's virtual table, as `aux.words`. */
  function join(uri) {
    const db = exec(open(':memory:', SHARED), `attach '${uri}' as aux`);
    const used = raw.prepare(db, "select a from aux.words where a match 'one'");
    expect(raw.queryRows(used)).toEqual([{ a: 'one' }]);
    raw.sqlite3_finalize(used);
    return db;
  }

  function once(db, sql, run) {
    const stmt = raw.prepare(db, sql);
    return Promise.resolve(run(stmt)).finally(() => raw.sqlite3_finalize(stmt));
  }

  describe.each([
    ['a script', (db) => raw.exec(db, 'select 1; DETACH aux')],
    ['an async script', (db) => raw.execAsync(db, 'detach aux')],
    ['a bound name', (db) => once(db, 'detach ?', (stmt) => raw.execute(stmt, ['aux']))],
    ['an async statement', (db) => once(db, 'detach aux', raw.executeAsync)],
    [
      'a statement from before its last use',
      (db) =>
        once(db, 'detach aux', (stmt) => raw.execute(stmt, void exec(db, "select * from words where a match 'one'"))),
    ],
    ...(engine.has('sqlite3_deserialize')
      ? [['sqlite3_deserialize', (db) => raw.sqlite3_deserialize(db, 'aux', new Uint8Array())]]
      : []),
  ])('by %s', (_, leave) => {
    it.runIf(engine.sqlite3_compileoption_used('ENABLE_FTS3'))('leaves nothing there that keeps it open', async () => {
      const uri = newUri();
      const owner = exec(open(uri, SHARED), WITH_TEXT);
      const db = join(uri);
      await leave(db);
      const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
      expect(raw.sqlite3_close(db)).toBe(raw.SQLITE_OK);
      // A warning comes after the call has returned.
      await Promise.resolve();
      expect(warn.mock.calls).toEqual([]);
      warn.mockRestore();
      expect(all(owner, 'select a from words')).toEqual([['one']]);
    });
  });

  it('disconnects a table in JavaScript, and goes on with its other statements', () => {
    const uri = newUri();
    exec(withModule(open(uri, SHARED)), 'create virtual table v using m');
    const xDisconnect = vi.fn();
    const db = withModule(open(':memory:', SHARED), { xDisconnect });
    exec(db, `attach '${uri}' as aux; select * from aux.v; create virtual table own using m`);
    const kept = statement(db, 'select sum(a) as sum from own');
    const events = [];
    if (since('3.14')) raw.sqlite3_trace_v2(db, raw.SQLITE_TRACE_CLOSE, (event) => void events.push(event));
    exec(db, 'detach aux');
    expect(raw.queryRow(kept)).toEqual({ sum: 6 });
    expect([xDisconnect.mock.calls.length, events, raw.sqlite3_errcode(db)]).toEqual([2, [], raw.SQLITE_OK]);
  });

  it.runIf(since('3.14'))('keeps its tables connected while it has the cache to itself', () => {
    const xDisconnect = vi.fn();
    const db = withModule(open(':memory:', SHARED), { xDisconnect });
    exec(db, `create virtual table own using m; attach '${newUri()}' as aux; detach aux`);
    expect([one(db, 'select sum(a) from own'), xDisconnect.mock.calls.length]).toEqual([6, 0]);
  });
});
