// Kills a writer at random moments. What it had acknowledged must be there, and no part of anything else.
import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { upTo } from '../support/async.mjs';
import { startChild } from '../support/children.mjs';
import { all, eachProvider, exec, one, seededRandom, sized, tempFile } from '../support/index.mjs';

const KILLS = sized(2, 200);
const PAGES = 40;

/** Each transaction appends its number to `ledger` and stamps it on all of `pages`, and is then printed. */
async function write({ raw, require, data: { provider, path, setup, isAsync } }) {
  const { writeSync } = require('node:fs');
  const { db } = raw.check(raw.load(provider).sqlite3_open_v2(path, raw.SQLITE_OPEN_READWRITE));
  // With so small a cache and log, pages reach the file long before their commit and checkpoints are frequent.
  raw.check(raw.sqlite3_exec(db, `${setup}; pragma cache_size = 10; pragma wal_autocheckpoint = 100`), db);
  const [begin, append, stamp, commit] = [
    'begin immediate',
    'insert into ledger values (null)',
    'update pages set version = ?, body = randomblob(3000)',
    'commit',
  ].map((sql) => raw.prepare(db, sql));
  const run = isAsync ? raw.executeAsync : raw.execute;
  for (;;) {
    await run(begin);
    const { lastInsertRowid } = await run(append);
    await run(stamp, [lastInsertRowid]);
    await run(commit);
    writeSync(1, `${lastInsertRowid}\n`);
  }
}

eachProvider('a writer that is killed', ({ open, provider, encrypts }) => {
  const key = encrypts ? `pragma key = "x'${'5e'.repeat(32)}'"` : '';

  it.for(['wal', 'delete'])('loses no commit in journal mode %s', async (mode, { annotate }) => {
    const path = tempFile();
    const schema = `${key}; pragma journal_mode = ${mode}; create table ledger(id integer primary key);
      create table pages(version, body); create index by_version on pages(version);
      ${upTo(PAGES)} insert into pages select 0, randomblob(3000) from n`;
    raw.sqlite3_close(exec(open(path), schema));
    const random = seededRandom();
    let [acknowledged, recoveries, before] = [0, 0, 0];

    for (let kill = 0; kill < KILLS; kill++) {
      const setup = `${key}; pragma synchronous = ${random(2) ? 'full' : 'off'}`;
      const { child, ready, ended } = startChild(write, { provider, path, setup, isAsync: kill % 2 === 1 });
      await ready;
      await setTimeout(random(25));
      child.kill('SIGKILL');
      const { end, stdout, stderr } = await ended;
      expect({ end, stderr }).toEqual({ end: 'SIGKILL', stderr: '' });
      const printed = stdout.trimEnd().split('\n').map(Number);
      expect(printed[0]).toBe(before + 1);
      acknowledged += printed.length;
      if (statSync(`${path}-${mode === 'wal' ? 'wal' : 'journal'}`, { throwIfNoEntry: false })?.size) recoveries++;

      const db = exec(open(path), key);
      const [[count, last]] = all(db, 'select count(*), max(id) from ledger');
      // The kill may have come between a commit and its acknowledgement.
      expect([printed.at(-1), printed.at(-1) + 1]).toContain(last);
      expect(count).toBe(last);
      expect(all(db, 'select version, count(*) from pages group by 1')).toEqual([[last, PAGES]]);
      expect(one(db, 'pragma integrity_check')).toBe('ok');
      raw.sqlite3_close(db);
      before = last;
    }
    await annotate(`${KILLS} kills, ${recoveries} left a journal or log, ${acknowledged} commits acknowledged`);
  });
});
