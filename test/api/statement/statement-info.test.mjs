// What can be asked of a statement, or set on it. Preparing and stepping are in statement.test.mjs.
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { eachProvider, exec, rowOf, statement } from '../../support/index.mjs';
import { expectMisuse, itWith } from '../../support/needs.mjs';

const FILL = 'create table t(a real); insert into t values (1), (2), (3)';

eachProvider('a statement', (target) => {
  const { open } = target;

  it('knows its connection, and whether it writes', () => {
    const db = exec(open(), FILL);
    const [reads, writes] = ['select * from t', 'delete from t'].map((sql) => statement(db, sql));
    expect(raw.sqlite3_db_handle(reads)).toBe(db);
    expect([reads, writes].map(raw.sqlite3_stmt_readonly)).toEqual([1, 0]);
  });

  it('is busy from its first row to its end or reset', () => {
    const stmt = statement(open(), 'select 1');
    const busyAfter = (call) => (call(stmt), raw.sqlite3_stmt_busy(stmt));
    const { sqlite3_reset: reset, sqlite3_step: step } = raw;
    expect([reset, step, reset, step, step].map(busyAfter)).toEqual([0, 1, 0, 1, 0]);
  });

  itWith(target, 'sqlite3_stmt_isexplain', 'tells whether it is an EXPLAIN', () => {
    const statements = ['', 'explain', 'explain query plan'].map((start) => statement(open(), `${start} select 1`));
    expect(statements.map(raw.sqlite3_stmt_isexplain)).toEqual([0, 1, 2]);
  });

  itWith(target, 'sqlite3_stmt_explain', 'turns into an EXPLAIN and back, and its rows follow', () => {
    const stmt = statement(exec(open(), FILL), 'select a from t');
    const rowAs = (mode) => (raw.check(raw.sqlite3_stmt_explain(stmt, mode)), raw.queryRow(stmt));
    expect([0, 2, 1, 0].map(rowAs)).toMatchObject([{ a: 1 }, { detail: 'SCAN t' }, { opcode: 'Init' }, { a: 1 }]);
    expect(raw.sqlite3_stmt_explain(stmt, 3)).toBe(raw.SQLITE_ERROR);
    raw.sqlite3_step(stmt);
    expect(raw.sqlite3_stmt_explain(stmt, 1)).toBe(raw.SQLITE_BUSY);
  });

  it('counts its work, and throws for a counter that it lacks', () => {
    const stmt = statement(exec(open(), FILL), 'select a from t');
    raw.queryRows(stmt);
    const scanned = (reset) => raw.sqlite3_stmt_status(stmt, raw.SQLITE_STMTSTATUS_FULLSCAN_STEP, reset);
    expect([0, 1, 0].map(scanned)).toEqual([2, 2, 0]);
    for (const op of [-1, 0, 50]) expect(() => raw.sqlite3_stmt_status(stmt, op, 0)).toThrow(RangeError);
  });

  it("is listed by sqlite3_next_stmt, unlike the engine's own", () => {
    const db = exec(open(), `create virtual table f using fts4(a); insert into f values ('a')`);
    const [first, second] = ['select 1', 'select 2'].map((sql) => statement(db, sql));
    expect(raw.sqlite3_next_stmt(db)).toBe(second);
    expect(raw.sqlite3_next_stmt(db, second)).toBe(first);
    expect(raw.sqlite3_next_stmt(db, first)).toBeNull();
    expectMisuse(() => raw.sqlite3_next_stmt(open(), first), /another connection/);
  });

  it('binds numbers and zeros of each width', () => {
    const stmt = statement(open(), 'select ?, ?, hex(?), hex(?)');
    raw.check(raw.sqlite3_bind_int64(stmt, 1, 2n ** 62n + 1n));
    raw.check(raw.sqlite3_bind_double(stmt, 2, 2));
    raw.check(raw.sqlite3_bind_zeroblob(stmt, 3, 1));
    raw.check(raw.sqlite3_bind_zeroblob64(stmt, 4, 2n));
    raw.sqlite3_step(stmt);
    expect([raw.sqlite3_column_int64(stmt, 0), raw.sqlite3_column_double(stmt, 1)]).toEqual([2n ** 62n + 1n, 2]);
    expect(raw.sqlite3_column_type(stmt, 1)).toBe(raw.SQLITE_FLOAT);
    expect([2, 3].map((i) => raw.sqlite3_column_text(stmt, i))).toEqual(['00', '0000']);
    raw.sqlite3_reset(stmt);
    expect(raw.sqlite3_bind_zeroblob64(stmt, 4, 2n ** 40n)).toBe(raw.SQLITE_TOOBIG);
  });

  it("binds another statement's cell", () => {
    const db = open();
    const stmt = statement(db, 'select ? a');
    raw.check(raw.sqlite3_bind_value(stmt, 1, raw.sqlite3_column_value(rowOf(db, `select 'é'`), 0)));
    expect(raw.queryRow(stmt)).toEqual({ a: 'é' });
  });

  itWith(target, 'sqlite3_column_database_name', 'tells the schema, table and declared type of a column', () => {
    const stmt = statement(exec(open(), FILL), 'select a, 1 from t');
    const reads = [raw.sqlite3_column_database_name, raw.sqlite3_column_table_name, raw.sqlite3_column_decltype];
    expect(reads.map((read) => read(stmt, 0).toLowerCase())).toEqual(['main', 't', 'real']);
    expect(reads.map((read) => read(stmt, 1))).toEqual([null, null, null]);
  });
});
