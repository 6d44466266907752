// Compiled by test/project/types.test.mjs and never run. A right call must compile, and a wrong one must not.
import * as raw from 'sqlite-raw';
import { table } from '../../examples/table-mapper.mjs';

/** Compiles only if the argument has this very type, which `any` has not. */
declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...same: 0 extends 1 & Actual ? [never] : [Actual, Expected] extends [Expected, Actual] ? [] : [never]
) => void;

// Out-parameters may be null until `check` has passed them.
const opened = raw.sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
exactly<raw.Connection | null>()(opened.db);
const { db } = raw.check(opened);
exactly<raw.Connection>()(db);
exactly<raw.Statement | null>()(raw.check(raw.sqlite3_prepare_v2(db, '')).stmt);
// @ts-expect-error The open may have failed.
raw.sqlite3_exec(opened.db, '');
// @ts-expect-error It has no result code.
raw.check(raw.sqlite3_errmsg(db));

// Handles are opaque, disposable and all different.
using stmt = raw.prepare(db, 'select ?');
using blob = raw.check(raw.sqlite3_blob_open(db, 'main', 't', 'a', 1n, 0)).blob;
using session = raw.check(raw.sqlite3session_create(db, 'main')).session;
// @ts-expect-error A connection is no statement.
raw.sqlite3_step(db);
// @ts-expect-error A blob is no backup.
raw.sqlite3_backup_step(blob, 1);
// @ts-expect-error A session is no changegroup.
raw.sqlite3changegroup_output(session);
// @ts-expect-error A handle cannot be made up.
raw.sqlite3_close({ [Symbol.dispose]() {} });
// @ts-expect-error The class is only a type.
new raw.Connection();

// Values
raw.sqlite3_bind_int64(stmt, 1, 1);
raw.sqlite3_bind_blob(stmt, 1, Buffer.alloc(1));
exactly<bigint>()(raw.sqlite3_column_int64(stmt, 0));
exactly<string | null>()(raw.sqlite3_column_text(stmt, 0));
// @ts-expect-error An int is a number.
raw.sqlite3_bind_int(stmt, 1, 1n);
raw.sqlite3_blob_read(blob, new Uint16Array(1), 0);
// @ts-expect-error Bytes are a view.
raw.sqlite3_blob_read(blob, new ArrayBuffer(1), 0);
// @ts-expect-error Lengths are dropped.
raw.sqlite3_bind_text(stmt, 1, 'a', 1);

// An option decides the arguments and the result.
exactly<number>()(raw.sqlite3_config(raw.SQLITE_CONFIG_MMAP_SIZE, 0, 1n));
exactly<{ rc: number; value: number }>()(raw.sqlite3_db_config(db, raw.SQLITE_DBCONFIG_ENABLE_FKEY, 1));
exactly<bigint>()(raw.sqlite3_file_control(db, null, raw.SQLITE_FCNTL_SIZE_LIMIT, -1).value);
exactly<string>()(raw.check(raw.sqlite3_file_control(db, null, raw.SQLITE_FCNTL_VFSNAME)).value);
// @ts-expect-error It needs a value.
raw.sqlite3_config(raw.SQLITE_CONFIG_MEMSTATUS);
// @ts-expect-error It takes a pointer.
raw.sqlite3_config(raw.SQLITE_CONFIG_MALLOC, 0);
// @ts-expect-error It takes a name.
raw.sqlite3_db_config(db, raw.SQLITE_DBCONFIG_MAINDBNAME, 1);
// @ts-expect-error It takes a pointer.
raw.sqlite3_file_control(db, null, raw.SQLITE_FCNTL_FILE_POINTER);

// Callbacks get their types from the call.
raw.sqlite3_create_function<number>(
  db,
  'count_rows',
  0,
  raw.SQLITE_UTF8,
  null,
  (ctx, args) => exactly<[number | undefined, raw.Value[]]>()([ctx.state, args] as [typeof ctx.state, typeof args]),
  (ctx) => raw.sqlite3_result_int(ctx, ctx.state ?? 0),
);
raw.sqlite3_update_hook(db, (_op, _schema, _table, rowid) => exactly<bigint>()(rowid));
raw.sqlite3_trace_v2(db, raw.SQLITE_TRACE_PROFILE, (event, _subject, detail) => {
  if (event === raw.SQLITE_TRACE_PROFILE) exactly<bigint>()(detail);
});
// @ts-expect-error A collation returns a number.
raw.sqlite3_create_collation(db, 'c', raw.SQLITE_UTF8, (a, b) => a < b);
// @ts-expect-error SQLite cannot wait.
raw.sqlite3changeset_apply(db, new Uint8Array(), null, async () => raw.SQLITE_CHANGESET_OMIT);
// @ts-expect-error A conflict handler is required.
raw.sqlite3changeset_apply(db, new Uint8Array(), null, null);

// An engine has the functions that take no handle, overloads included.
const engine = raw.load({ name: 'mine', library: ['a', 'b'] });
exactly<number>()(engine.sqlite3_config(raw.SQLITE_CONFIG_URI, 1));
exactly<raw.Connection>()(raw.check(engine.sqlite3_open('')).db);
// @ts-expect-error It takes a handle.
engine.sqlite3_step(stmt);

// Helpers
exactly<raw.SqlValue[][]>()(raw.queryRows(stmt, [1], { as: 'array' }));
exactly<Record<string, raw.SqlValue> | undefined>()(await raw.queryRowAsync(stmt, { a: true }));
// @ts-expect-error A date has no SQL type.
raw.execute(stmt, [new Date()]);
// @ts-expect-error There is no such form.
raw.queryRow(stmt, [], { as: 'tuple' });

exactly<raw.Row<'array'>[]>()(raw.queryRows<'array'>(stmt, [1], { as: 'array', integers: 'number' }));
declare const anyOptions: raw.RowOptions<'object'> & raw.AsyncOptions;
declare const anyValues: raw.BindValues | undefined;
exactly<raw.Row[]>()(await raw.queryRowsAsync(stmt, anyValues, anyOptions));

// A statement knows its rows, which like named values may be an interface.
interface User {
  id: number;
  name: string | null;
}
declare const user: User;
const users = raw.prepare<User>(db, 'select * from user');
exactly<User | undefined>()(raw.queryRow(users, user));
exactly<User[]>()(raw.queryRows(raw.prepareCached<User>(db, ''), [], { integers: 'number' }));
exactly<User[]>()([...raw.iterateRows(users)]);
exactly<User | undefined>()(await raw.queryRowAsync(await raw.prepareAsync<User>(db, '')));
exactly<User[]>()(await raw.queryRowsAsync(await raw.prepareCachedAsync<User>(db, ''), user));
for await (const each of raw.iterateRowsAsync(users, user)) exactly<User>()(each);
exactly<raw.SqlValue[][]>()(raw.queryRows(users, [], { as: 'array' }));
exactly<[number, string][]>()(raw.queryRows(raw.prepare<[number, string]>(db, ''), [], { as: 'array' }));
exactly<number | undefined>()(raw.queryRow(raw.prepare<number>(db, ''), [], { as: 'value' }));
export const generic = <T,>(sql: string): T[] => raw.queryRows(raw.prepare<T>(db, sql));
raw.sqlite3_step(users);
raw.bindValues(users, user);
raw.executeMany(users, [user, [1, 'a']]);
await raw.executeManyAsync(users, [user]);
raw.execute(users, [new Float32Array(1), new DataView(new ArrayBuffer(1))]);
await raw.executeAsync(users, { vector: new Float32Array(1) });
// @ts-expect-error A date has no SQL type, by name either.
raw.execute(users, { ...user, born: new Date() });
// @ts-expect-error A text is no list of values.
raw.execute(users, 'text');
// @ts-expect-error Its rows are users.
export const others: raw.Statement<{ title: string }> = users;

// The options narrow what a cell can be.
type Plain = number | string | null;
exactly<Record<string, Plain | Uint8Array>[]>()(raw.queryRows(stmt, [], { integers: 'number' }));
exactly<(Plain | Buffer<ArrayBuffer>)[]>()(
  raw.queryRows(stmt, [], { as: 'value', integers: 'rounded', blobs: 'Buffer' }),
);
exactly<Plain | bigint | Buffer<ArrayBuffer>>()(raw.columnValue(stmt, 0, { blobs: 'Buffer' }));

declare const error: raw.SqliteError;
void (error.code === 'SQLITE_CONSTRAINT_UNIQUE');
// @ts-expect-error There is no such code.
void (error.code === 'SQLITE_CONSTRAINT_UNIQE');

exactly<number>()(raw.transaction(db, (): number => 1, { mode: 'deferred' }));
exactly<string>()(await raw.transactionAsync(db, async (): Promise<string> => ''));
raw.sqlite3_auto_extension((each) => raw.sqlite3_exec(each, ''));
await using closing = await raw.openAsync('');
exactly<raw.Connection>()(closing);

// The table mapper of the examples
const artists = table(db, 'artist', { name: 'text', rating: 'real' });
exactly<string | undefined>()(artists.get(1)?.name);
// @ts-expect-error A rating is a number.
artists.insert({ name: 'a', rating: 'high' });
