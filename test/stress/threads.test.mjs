// Worker threads that are terminated in the middle of anything, and processes that share a file.
import { existsSync, readdirSync, readlinkSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { ENDLESS, FOREVER } from '../support/async.mjs';
import { startChild } from '../support/children.mjs';
import { all, eachProvider, exec, one, seededRandom, sized, startWorker, tempFile } from '../support/index.mjs';

/** What a worker does without end, while it holds a write transaction. `busy` is called once it is under way. */
const ACTIVITIES = {
  steps: ({ raw, db, sql }) => {
    for (const stmt = raw.prepare(db, sql.rows); ;) raw.sqlite3_step(stmt);
  },
  'one long step': ({ raw, db, sql }) => raw.sqlite3_exec(db, sql.count),
  'a function': ({ raw, db, sql }) => raw.sqlite3_exec(db, sql.calls),
  'hooks and a collation': ({ raw, db, sql }) => raw.sqlite3_exec(db, sql.writes),
  'a long async call': ({ raw, db, sql }) => Promise.all([raw.execAsync(db, sql.count), raw.execAsync(db, 'commit')]),
  'an async function': ({ raw, db, sql }) => raw.execAsync(db, sql.calls),
  'async hooks and a collation': ({ raw, db, sql }) => raw.execAsync(db, sql.writes),
  'an async callback that never returns': ({ raw, db }) => raw.execAsync(db, 'select started(), spin()'),
  'an async iterator': async ({ raw, db, sql }) => {
    for await (const row of raw.iterateRowsAsync(raw.prepare(db, sql.rows))) void row;
  },
  'an async lock wait': async ({ raw, connect, busy }) => {
    const waiter = await connect();
    raw.sqlite3_trace_v2(waiter, raw.SQLITE_TRACE_STMT, busy);
    await raw.execAsync(waiter, 'begin immediate');
  },
  'async opens, backups and closes': async ({ raw, connect, busy }) => {
    for (busy(); ;) {
      const [to, from] = await Promise.all([connect(':memory:'), connect()]);
      await raw.prepareAsync(from, 'select * from t');
      await raw.backupAsync(to, from, { pagesPerStep: 1 });
      await Promise.all([to, from].map(raw.closeAsync));
    }
  },
};

const SQL = {
  rows: `${ENDLESS} select i, 'é' || i from n`,
  count: `${ENDLESS} select count(*) from n`,
  calls: `${ENDLESS} select count(echo(i)) from n`,
  writes: `create index i on t(a collate mine); ${ENDLESS} insert into t select 'row ' || i from n`,
};

async function work({ raw, post, data: { provider, path, activity, sql, timeout } }) {
  const engine = raw.load(provider);
  async function connect(name = path) {
    const db = await engine.openAsync(name, raw.SQLITE_OPEN_READWRITE);
    raw.sqlite3_busy_timeout(db, timeout);
    return db;
  }
  const db = (globalThis.kept = await connect());
  raw.check(raw.sqlite3_exec(db, `pragma synchronous = off; insert into t values ('kept')`), db);
  raw.check(raw.sqlite3_exec(db, `begin immediate; insert into t values ('lost')`), db);
  const busy = () => post('busy');
  const define = (name, fn) => raw.sqlite3_create_function(db, name, -1, raw.SQLITE_UTF8, fn);
  define('started', (ctx) => (busy(), raw.sqlite3_result_int(ctx, 1)));
  define('echo', (ctx, [value]) => raw.sqlite3_result_value(ctx, value));
  define('spin', () => {
    for (;;);
  });
  raw.sqlite3_create_collation(db, 'mine', raw.SQLITE_UTF8, (a, b) => (a < b ? -1 : Number(a > b)));
  raw.sqlite3_update_hook(db, () => {});
  await (0, eval)(activity)({ raw, db, sql, connect, busy });
}

/** How often the process has a file open, where the system tells. */
function descriptorsOf(path) {
  const links = existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').map((fd) => `/proc/self/fd/${fd}`) : [];
  return links.filter((link) => existsSync(link) && readlinkSync(link).startsWith(path)).length;
}

eachProvider('threads and processes', ({ open, provider }) => {
  it('a terminated worker leaves its commits, no lock and no open file', async ({ annotate }) => {
    const activities = Object.entries(ACTIVITIES);
    const rounds = sized(activities.length, 500);
    const random = seededRandom();
    for (let round = 0; round < rounds; round++) {
      const [name, activity] = activities[round % activities.length];
      const path = tempFile();
      const mode = random(2) ? 'wal' : 'delete';
      raw.sqlite3_close(exec(open(path), `pragma synchronous = off; pragma journal_mode = ${mode}; create table t(a)`));
      const data = { provider, path, activity: String(activity), sql: SQL, timeout: FOREVER };
      const { worker, message, result } = startWorker(work, data);
      expect(await message, name).toBe('busy');
      if (random(3) > 0) await setTimeout(random(6));
      expect(await worker.terminate(), name).toBe(1);
      await result;

      expect(descriptorsOf(path), name).toBe(0);
      const db = exec(open(path), 'pragma synchronous = off; begin exclusive');
      expect([all(db, 'select a from t'), one(db, 'pragma integrity_check')], name).toEqual([[['kept']], 'ok']);
      raw.sqlite3_close(db);
    }
    await annotate(`${rounds} terminations in ${activities.length} activities`);
  });

  it.for(['wal', 'delete'])('four processes that write one file lose no row: %s', async (mode, { annotate }) => {
    const path = tempFile();
    const rows = sized(50, 2500);
    const db = exec(open(path), `pragma journal_mode = ${mode}; create table t(writer, turn)`);
    const write = async ({ raw, data: { provider, path, writer, rows } }) => {
      const { db } = raw.check(raw.load(provider).sqlite3_open_v2(path, raw.SQLITE_OPEN_READWRITE));
      const patience = (count) => (count > 20 && raw.load(provider).sqlite3_sleep(1), true);
      if (writer < 2) raw.sqlite3_busy_timeout(db, 600_000);
      else raw.sqlite3_busy_handler(db, patience);
      raw.check(raw.sqlite3_exec(db, 'pragma synchronous = off'), db);
      const statements = ['begin immediate', 'select max(rowid) from t', 'insert into t values (?, ?)', 'commit'];
      const [begin, last, insert, commit] = statements.map((sql) => raw.prepare(db, sql));
      const run = writer % 2 === 0 ? raw.queryRow : raw.queryRowAsync;
      console.log('ready');
      await new Promise((resolve) => process.stdin.on('end', resolve).resume());
      for (let i = 0; i < rows; i++) {
        await run(begin);
        // Read and then written, so that two writers in one transaction's time would take the same turn.
        await run(insert, [writer, (await run(last, [], { as: 'value' })) + 1]);
        await run(commit);
      }
    };
    const writers = [0, 1, 2, 3].map((writer) => startChild(write, { provider, path, writer, rows }));
    await Promise.all(writers.map(({ ready }) => ready));
    for (const { child } of writers) child.stdin.end();
    await Promise.all(writers.map((writer) => writer.result()));

    expect(all(db, 'select count(*) from t where turn = rowid group by writer').flat()).toEqual(
      writers.map(() => rows),
    );
    expect(one(db, 'pragma integrity_check')).toBe('ok');
    const handovers = one(db, 'select count(*) from t a join t b on b.rowid = a.rowid + 1 and b.writer <> a.writer');
    await annotate(`${4 * rows} commits, ${handovers} changes of writer`);
  });
});
