// The work from which a released engine's profile is taken: node training.mjs LIBRARY, in an empty folder.
//
// The compiler makes fast what runs here and small what does not, so it is broad: a help desk, with short statements as
// an application makes them and long ones as its reports do. It shares nothing with the benchmark, which is the judge.
import * as c from 'sqlite-raw';

const SCHEMA = `
  pragma foreign_keys = on;
  create table agent(id integer primary key, login text not null unique, team text collate nocase, rate real);
  create table ticket(id integer primary key autoincrement, agent integer references agent on delete set null,
    subject text not null, state text default 'open' check (state <> ''), opened text, hours real, meta text);
  create table event(ticket integer, at integer, kind text, note text, weight real);
  create table label(name text, ticket integer, primary key (name, ticket)) without rowid;
  create table attachment(id integer primary key, ticket integer, body blob);
  create index ticket_by_agent on ticket(agent, opened);
  create index open_ticket on ticket(opened) where state = 'open';
  create view load as select team, count(*) as n, sum(hours * rate) as cost from ticket join agent on agent.id = agent group by 1;
  create trigger audit after update of state on ticket begin insert into event values (new.id, 0, new.state, null, 0); end;
  create virtual table search using fts5(subject, body, tokenize = 'porter unicode61', prefix = 2);
  create virtual table desk using rtree(id, x0, x1, y0, y1);`;

const REPORTS = `
  select * from load order by cost desc;
  select login, subject, hours from ticket left join agent on agent.id = agent order by subject, hours desc;
  select kind, count(*), avg(weight), min(note), max(at), count(distinct ticket) from event group by kind having count(*) > 1;
  select e.kind, t.state, sum(e.weight) from event e join ticket t on t.id = e.ticket join agent a on a.id = t.agent group by 1, 2;
  select * from event order by weight, note limit 5000;
  select id, rank() over w, sum(hours) over w, lag(opened) over w from ticket window w as (partition by agent order by opened);
  select subject from ticket t where exists (select 1 from label where name = 'printer' and ticket = t.id) or agent in (select id from agent where rate > 40);
  select name from label union select team from agent except select kind from event;
  select upper(substr(subject, 2, 9)), length(subject), replace(subject, 'e', ''), instr(subject, 'log'), trim(state) || id,
    round(hours / 3, 2), cast(hours as text), printf('%05d', id), coalesce(agent, 0), iif(hours > 2, 'long', null) from ticket;
  select count(*) from event where note like '%disk%' or note glob 'p*' or weight between 1 and 2;
  select strftime('%Y-%m', opened), group_concat(id), julianday(max(opened)) - julianday(min(opened)) from ticket group by 1;
  select meta ->> '$.source.host', json_extract(meta, '$.tries'), json_set(meta, '$.seen', 1), json(jsonb(meta)) from ticket;
  select value, json_group_array(json_object('id', ticket.id)) from ticket, json_each(meta, '$.tags') group by 1;
  with recursive day(d) as (values (0) union all select d + 1 from day where d < 20000) select sum(d % 7 * 1.5) from day;
  create index by_note on event(note, at); drop index by_note;
  create temp table copy as select * from ticket; update copy set hours = hours + 1; delete from copy where id % 3; drop table copy;`;

const WORDS =
  'printer login disk slow crash refund invoice password network update running écran 障害 mail backup'.split(' ');

let seed = 1;
/** @param {number} limit */
const below = (limit) => (seed = (seed * 48271) % 0x7fffffff) % limit;
const word = () => WORDS[below(WORDS.length)];
/** @param {number} count */
const words = (count) => Array.from({ length: count }, () => `${word()}${below(4) ? '' : below(900)}`).join(' ');

/**
 * @param {c.Connection} db
 * @param {number} tickets
 */
function work(db, tickets) {
  /** @type {(count: number, sql: string, values: (i: number) => c.BindValues) => void} */
  const repeat = (count, sql, values) => {
    const stmt = c.prepare(db, sql);
    for (let i = 1; i <= count; i++) c.queryRows(stmt, values(i));
    c.sqlite3_finalize(stmt);
  };
  const any = () => 1 + below(tickets);
  const meta = () => JSON.stringify({ tries: below(9), tags: [word(), word()], source: { host: words(1), up: true } });
  const date = () => new Date(1.7e12 + below(5e7) * 1000).toISOString();

  c.exec(db, SCHEMA);
  c.transaction(db, () => {
    repeat(200, 'insert into agent values (?, ?, ?, ?)', (i) => [i, `agent${i}`, word(), 20.5 + below(40)]);
    const open = 'insert into ticket(agent, subject, opened, hours, meta) values (?, ?, ?, ?, ?)';
    repeat(tickets, open, () => [1 + below(200), words(4), date(), below(100) / 10, meta()]);
    const log = 'insert into event values (?, ?, ?, ?, ?)';
    repeat(10 * tickets, log, (i) => [any(), 1.7e12 + i, word(), below(5) ? words(2) : null, below(999) / 100]);
    repeat(tickets, 'insert into label values (?, ?) on conflict do nothing', () => [word(), any()]);
    repeat(tickets / 20, 'insert into attachment values (null, ?, ?)', () => [any(), new Uint8Array(below(30_000))]);
    repeat(tickets / 2, 'insert into search values (?, ?)', () => [words(4), words(40)]);
    repeat(tickets / 4, 'insert into desk values (?1, ?2, ?2 + 3, ?3, ?3 + 2)', (i) => [i, below(500), below(500)]);
  });
  c.exec(db, 'analyze');

  repeat(10 * tickets, 'select agent, subject, state, hours from ticket where id = ?', () => [any()]);
  repeat(3 * tickets, 'select * from agent where login = ?', () => [`agent${below(220)}`]);
  repeat(tickets / 2, 'select * from event where rowid > ? limit 40', () => [9 * any()]);
  repeat(tickets / 4, 'select * from ticket where agent = ? order by opened desc limit 20', () => [below(200)]);
  repeat(tickets, 'select login, subject from ticket join agent on agent.id = agent where ticket.id = ?', () => [
    any(),
  ]);
  repeat(tickets / 10, 'select body from attachment where id = ?', () => [below(tickets / 20)]);
  repeat(tickets / 10, 'select id from desk where x0 > ?1 and x1 < ?1 + 50 and y0 < 90', () => [below(500)]);
  const find = `select highlight(search, 0, '[', ']'), snippet(search, 1, '', '', '', 8) from search(?) order by rank limit 9`;
  repeat(40, find, (i) => [[word(), `"${words(2)}"`, `${word()}${below(9)}*`, `${words(1)} NOT ${word()}`][i % 4]]);

  repeat(tickets / 4, 'update ticket set state = ?, hours = hours + 1 where id = ? returning id', () => [
    word(),
    any(),
  ]);
  for (let i = 0; i < tickets / 20; i++) {
    c.transaction(db, () => {
      c.exec(db, `insert into event(ticket, kind) values (${any()}, 'note'); delete from event where rowid = ${any()}`);
      c.transaction(db, () => repeat(3, 'replace into label values (?, ?)', () => [word(), any()]));
    });
    // As an ORM does, which compiles each query anew.
    const columns = '"t"."id", "t"."subject" as "title", "a"."login", "a"."team"';
    const tables = '"ticket" as "t" left join "agent" as "a" on "a"."id" = "t"."agent"';
    for (const condition of [
      '"t"."id" = ?',
      '"t"."id" in (?, 7, 9)',
      '"a"."id" = ? and "t"."hours" > 1 order by "opened"',
    ]) {
      repeat(1, `select ${columns} from ${tables} where ${condition} limit 5`, () => [below(200)]);
    }
  }
  c.exec(db, `${REPORTS} delete from ticket where id % 5 = 0; pragma quick_check; vacuum`);
}

const engine = c.init({ name: 'training', library: process.argv[2] });
const key = engine.has('sqlite3_key') ? `pragma key = "x'${'5a'.repeat(32)}'";` : '';
for (const [file, settings, tickets] of /** @type {const} */ ([
  [':memory:', '', 8000],
  ['wal.db', 'pragma journal_mode = wal; pragma synchronous = off; pragma cache_size = 200', 6000],
  ['journal.db', `${key} pragma synchronous = off`, 3000],
])) {
  const { db } = c.check(c.sqlite3_open(file));
  c.exec(db, settings);
  work(db, tickets);
  c.check(c.sqlite3_close(db), db);
}
