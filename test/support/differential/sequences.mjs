// Random sequences of calls. A call is `{ name, slot, index, value }`, where `slot` picks one of the live statements.
import fc from 'fast-check';

const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const SCHEMA = `
  create table t(id integer primary key, a, b text, c real check (c is not 7));
  insert into t values (1, 1, 'one', 1.5), (2, x'00ff41', 'é😀', null), (3, '12abc', cast(x'4A6F73E9' as text), -0.0),
    (4, 9007199254740993, '', 1e300), (5, x'', cast(x'610062' as text), 3), (6, 2.5, hex(zeroblob(9000)), 0.1);
  create table u(k unique not null, v);`;

const QUERIES = [
  'select ?',
  'select ?, ?, ?',
  'select ?1, typeof(?1), hex(?1), length(?1)',
  'select :a, @b, $c, :a',
  'select ?3',
  'select cast(? as text), cast(? as blob), cast(? as real)',
  'select ?1 || ?2, ?2',
  'select * from t',
  'select *, ? from t where id > 2 order by id desc',
  'select * from u',
  'select b, ?, b, a from t where b like ? or id < 4',
  'select 1 a, 2 a, 3 "é😀", 4 "__proto__", 5 "0"',
  `select cast(x'f09f98' as text), cast(x'80' as text), cast(x'c3' as text), cast(x'a9eda080' as text), 'z'`,
  `select char(65279, 97), ' 12 ', '1e3', '-9223372036854775809', 0.1 + 0.2, zeroblob(3), x'3432'`,
  'select 1e19, -1e19, 2147483648, -9223372036854775808, 4294967297.9, -0.0, 9e999',
  'select id, abs(case id when 3 then -9223372036854775807 - 1 else ? end) from t',
  `with recursive n(i) as (select 1 union all select i + 1 from n where i < 300)
     select i, 'é' || i, substr(hex(zeroblob(200)), i), i / 2.0 from n`,
  'select ? where 0',
];

const WRITES = [
  'insert into t(a, b, c) values (?, ?, ?)',
  'insert into u(k, v) values (?, ?)',
  'insert or replace into u(k, v) values (1, ?)',
  'insert or rollback into u(k) values (?)',
  'update t set a = ? where id % 2',
  'update t set c = 7 where id = ?',
  'delete from u where k is not ?',
  'create table if not exists w(x)',
];

const SCRIPTS = [
  'begin',
  'commit',
  'rollback',
  `alter table t add column d default 'new'`,
  'create index i on t(b)',
  'drop index i',
  'drop table u',
  'drop table u; create table u(v, k unique not null, "é")',
  'insert into u(k) values (1); insert into u(k) values (1)',
  'select nothing from t',
];

const ODD_SQL = [' ', '-- note', 'selec 1', 'select * from missing', `select 'é😀'; select 2`, 'select 1;;'];

const unit = fc.constantFrom(...'aZ09 .-\'"%\0\x7f\x80éÿĀ测😀\ufeff\ufffd\uffff', '\ud800', '\udc00');
// Around the sizes at which a value may change its route through shared memory.
const length = fc.tuple(fc.integer({ min: 5, max: 16 }), fc.integer({ min: -2, max: 2 })).map(([n, d]) => 2 ** n + d);
const text = weighted(
  [4, fc.string({ unit, maxLength: 12 })],
  [2, fc.string()],
  [1, fc.constantFrom('', '12', '-0', '1.5e3', '0x10', '9223372036854775808', 'o%')],
  [2, fc.tuple(length, unit, unit).map(([size, fill, last]) => fill.repeat(size) + last)],
);
const blob = weighted(
  [3, fc.uint8Array({ maxLength: 12 })],
  [1, fc.tuple(length, fc.nat(255)).map(([size, fill]) => new Uint8Array(size).fill(fill))],
);
const int = fc.oneof(fc.integer({ min: 0, max: 8 }), fc.integer());
const int64 = fc.oneof(
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  fc.constantFrom(2n ** 53n - 1n, 2n ** 53n, 2n ** 53n + 1n, -(2n ** 53n), 1n - 2n ** 53n, -(2n ** 63n), 2n ** 31n),
  fc.maxSafeInteger(),
);
const double = fc.oneof(fc.double(), fc.constantFrom(NaN, Infinity, -Infinity, -0, 0.1, 2 ** 53, 2 ** 63, -1.5, 3));

const slot = fc.nat(2);
const indexFrom = (min, max) =>
  weighted([12, fc.integer({ min, max })], [1, fc.constantFrom(-1, 0, 4, 7, 2 ** 31 - 1)]);
const named = (names, fields) => fc.record({ name: fc.constantFrom(...names.split(' ')), ...fields });

const sql = weighted([6, fc.constantFrom(...QUERIES)], [3, fc.constantFrom(...WRITES)]);
const prepare = named('prepare_v2', { slot, value: weighted([6, sql], [1, fc.constantFrom(...ODD_SQL, ...SCRIPTS)]) });
const exec = named('exec', { value: fc.constantFrom(...SCRIPTS) });
const step = named('step', { slot });

const bindOf = (name, value) => named(name, { slot, index: indexFrom(1, 2), value });
const bind = weighted(
  [1, bindOf('bind_null', fc.constant(undefined))],
  [1, bindOf('bind_int', int)],
  [1, bindOf('bind_int64', int64)],
  [1, bindOf('bind_double', double)],
  [4, bindOf('bind_text', text)],
  [2, bindOf('bind_blob', blob)],
  [1, bindOf('bind_zeroblob', fc.integer({ min: -1, max: 200 }))],
);

const READS = 'column_type column_bytes column_int column_int64 column_double column_text column_blob'.split(' ');
// Several reads of one cell, since a conversion changes what the later ones see.
const reads = fc
  .tuple(slot, indexFrom(0, 4), fc.array(fc.constantFrom(...READS), { minLength: 1, maxLength: 5 }))
  .map(([slot, index, names]) => names.map((name) => ({ name, slot, index })));

// Uniform choices would seldom reach a row that holds a bound value, so this puts the right order on one slot.
const roundTrip = fc
  .tuple(slot, fc.array(bind, { maxLength: 3 }), fc.array(reads, { maxLength: 3 }))
  .map(([slot, binds, cells]) =>
    [{ name: 'reset' }, ...binds, { name: 'step' }, ...cells.flat()].map((call) => ({ ...call, slot })),
  );

const errors = fc.constant(['errcode', 'extended_errcode', 'errmsg'].map((name) => ({ name })));

const rawCall = weighted(
  [3, prepare],
  [2, exec],
  [8, bind],
  [10, step],
  [8, reads],
  [6, roundTrip],
  [6, errors],
  [3, named('reset reset clear_bindings finalize', { slot })],
  [3, named('expanded_sql column_count data_count bind_parameter_count', { slot })],
  [2, named('column_name column_decltype bind_parameter_name', { slot, index: indexFrom(0, 4) })],
  [1, named('changes last_insert_rowid get_autocommit')],
);

// Index 0 is SQLITE_LIMIT_LENGTH.
const limit = named('limit', { index: fc.constant(0), value: fc.constantFrom(-1, 100, 1000, 20_000, 1e9) });

const value = fc.oneof(fc.constant(null), fc.boolean(), int, int64, double, text, text, blob);
// As many values as any statement takes; each uses the first few.
const values = fc.array(value, { minLength: 3, maxLength: 3 });
const helperCall = weighted(
  [
    4,
    named('queryRow queryRows iterateRows', {
      slot,
      values: fc.option(values, { nil: undefined }),
      as: fc.constantFrom('object', 'array', 'value'),
      integers: fc.constantFrom('auto', 'bigint'),
      most: fc.constantFrom(-1, -1, 1, 2, 3),
    }),
  ],
  [2, named('execute', { slot, values: fc.option(values, { nil: undefined }) })],
  [1, named('executeMany', { slot, rows: fc.array(values, { maxLength: 6 }) })],
);

function sequenceOf(call) {
  const encoding = fc.constantFrom('UTF-8', 'UTF-8', 'UTF-16le', 'UTF-16be');
  return fc
    .tuple(encoding, fc.tuple(sql, sql, sql), fc.array(call, { maxLength: 60, size: 'max' }))
    .map(([encoding, statements, calls]) => [
      { name: 'exec', value: `pragma encoding = '${encoding}'` },
      { name: 'exec', value: SCHEMA },
      ...statements.map((value, slot) => ({ name: 'prepare_v2', slot, value })),
      ...calls.flat(),
    ]);
}

/** Sequences of raw calls. */
export const rawSequence = sequenceOf(weighted([30, rawCall], [1, limit]));

/** The same, mixed with the row helpers. */
export const helperSequence = sequenceOf(fc.oneof(rawCall, helperCall));
