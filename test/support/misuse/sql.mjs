// The SQL of the model. `f`, `agg`, `win`, `js`, `late`, `m` and `v` are written in JavaScript.
const lines = (text) => text.trim().split(/\s*\n\s*/);

export const SCHEMA = lines(`
  pragma auto_vacuum = full
  create table if not exists t (id integer primary key, a, b)
  create table if not exists u (a text collate js primary key, b references t deferrable initially deferred)
  create table if not exists w (a primary key, b) without rowid
  insert or ignore into t values (1, 'one', x'0102030405'), (2, 2.5, zeroblob(6000)), (3, 'é😀', hex(zeroblob(3000)))
  insert or ignore into u values ('x', 1), ('y', 2)
  insert or ignore into w values ('k', 1), ('12', '12')
  create virtual table v using m
  create virtual table words using fts5(a, tokenize = js)
  attach ':memory:' as aux
  create table aux.t (id integer primary key, a, b)
`);

const READS = lines(`
  select * from t
  select ?, :a, ?3
  select b, a from t where id >= ? order by a collate js
  select f(a, b), f('12', ?) from t
  select f(f(id), a), json_array(f(b)) from t where f(1) is not 7
  select agg(a), agg(b) from t group by id % 2
  select agg(a) from t where 0
  select win(a) over (order by id rows 1 preceding) from t
  select distinct a collate late from t order by 1
  select * from u join w order by 1 desc
  select * from v
  select rowid, * from m where a = ? and b > 'x' collate js order by a
  select * from v where a in (1, 'two', x'03') limit 2
  select * from t join v on v.a = t.a
  select * from v as x, v as y where x.a = y.b or x.b = f(y.a)
  select * from view1
  select * from fts where fts match 'one'
  select highlight(words, 0, '[', ']'), snippet(words, 0, '[', ']', '', 2) from words('one OR tw*')
  select f(value), f(?1) from carray(?1) where value not in carray(f(?1))
  select * from pragma_table_info('t')
  select count(*) from dbstat
  select fts3_tokenizer('simple', x'4141414141414141')
  with recursive n(i) as (select 1 union all select i + 1 from n limit 300) select i, printf('%.90c', 'é') from n
  explain select f(a) from t
  explain query plan select * from v where a = 1
  select 1; select f(2)
  select from
  -- nothing
`);

const WRITES = lines(`
  insert into t (a, b) values (?, ?)
  insert into t (a, b) select f(a), b from t limit 3
  insert into t (a) values (f(1)), (2) returning *, f(id)
  insert or rollback into t values (1, 1, 1)
  replace into t values (2, f(:a), randomblob(5000))
  update t set a = f(a), b = ? where id < 4
  update t set id = id + 10 where id = 3
  delete from t where id > 1 and f(id) is not 1
  delete from t
  insert into u values (hex(randomblob(2)), 99)
  update u set a = a || 'z'
  replace into w values ('k', f(2))
  delete from w
  insert into aux.t (a) select a from v
  insert into temp.t2 values (f(1))
  insert into v values (f(1), 2)
  insert or replace into v select a, b from t
  update v set a = f(b)
  delete from v
  insert into fts values (f('one')), ('one two')
  insert into words values ('é one two'), (?)
  update words set a = f(a)
`);

const CHANGES = lines(`
  create table t2 as select f(a) from t
  create temp table t2 (a)
  create view view1 as select f(a) from t
  create index i on t (a collate js)
  create index j on w (f(b))
  create trigger g after update on t begin insert into w values (random(), f(new.a)); end
  create virtual table v using m(1, 2)
  create virtual table temp.v2 using m
  create virtual table fts using fts5(a)
  create virtual table fts using fts4(a)
  alter table t add column c default 5
  alter table v rename to v3
  alter table v3 rename to v
  drop table v
  drop table t
  drop table t2
  drop table fts
  drop index i
  reindex
  analyze
`);

const CONTROLS = lines(`
  begin
  begin immediate
  begin; select * from t
  commit
  rollback
  savepoint s
  release s
  rollback to s
  vacuum
  attach 'b.db' as aux
  attach ? as other
  attach 'file:b.db?vfs=js' as other
  attach 'file:a.db?cache=shared' as other
  detach aux
  pragma journal_mode = wal
  pragma journal_mode = delete
  pragma wal_checkpoint(truncate)
  pragma foreign_keys = on
  pragma temp_store = memory
  pragma temp_store = file
  pragma cache_size = 1
  pragma page_size = 1024
  pragma mmap_size = 100000
  pragma max_page_count = 12
  pragma writable_schema = reset
  pragma case_sensitive_like = 1
  pragma busy_timeout = 1
  pragma integrity_check
  pragma shrink_memory
  pragma optimize
  pragma key = 'secret'
  pragma cipher_page_size = 8192
  pragma encoding = 'utf-16be'
`);

/** Each group is as likely as any other. */
export const STATEMENTS = [READS, READS, READS, WRITES, WRITES, CHANGES, CONTROLS];

export const DECLARATIONS = [
  'create table x (a, b)',
  'create table x (a, b)',
  'create table x (a, b, c hidden)',
  'create table x (a primary key, b collate late) without rowid',
  'create table x as select f(1)',
  'select 1',
];
