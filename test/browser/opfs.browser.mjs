// The store in the origin-private file system. Each test has a store of its own name.
import { expect, it, onTestFinished } from 'vitest';
import { seededRandom, sized } from '../support/stress.mjs';
import { endWorkers, inPage, inWorker, startBrowser, startSite } from './site.mjs';

const site = await startSite();
const browser = await startBrowser();

/** Runs a script on `app.db`, leaves that open, and gives the values of a query. */
async function query({ raw, wasm, opfs, data: { script = '', sql = 'select a from t', ...options } }) {
  raw.init(await wasm({ storage: opfs(options) }));
  const db = (globalThis.db = raw.check(raw.sqlite3_open('app.db')).db);
  raw.exec(db, script);
  return raw.queryRows(raw.prepare(db, sql), [], { as: 'value' });
}

const CREATE = 'create table t(a); insert into t values (1)';

it('keeps a database across a reload', async () => {
  const page = await browser.open(site);
  await inWorker(page, query, { name: 'reload', script: CREATE });
  await page.reload();
  expect(await inWorker(page, query, { name: 'reload', timeout: 60_000 })).toEqual([1]);
});

it('tells a page to use a worker', async () => {
  await expect(inPage(await browser.open(site), query, {})).rejects.toThrow('needs a dedicated worker');
});

it('refuses a second tab, or has it wait for the first', async () => {
  const [first, second] = [await browser.open(site), await browser.open(site)];
  await inWorker(first, query, { name: 'tabs', script: `${CREATE}; begin; insert into t values (2)` });
  for (const timeout of [0, 50]) {
    await expect(inWorker(second, query, { name: 'tabs', timeout })).rejects.toMatchObject({
      code: 'SQLITE_BUSY',
      message: expect.stringContaining('open in another tab or worker'),
    });
  }
  expect(await inWorker(second, query, { name: 'tabs-other', script: CREATE })).toEqual([1]);
  const waiting = inWorker(second, query, { name: 'tabs', timeout: 2 ** 40 });
  await expect
    .poll(() => first.evaluate(async () => (await navigator.locks.query()).pending.length), { timeout: 60_000 })
    .toBe(1);
  await endWorkers(first);
  expect(await waiting).toEqual([1]);
});

it('lists, removes, reserves and closes', async () => {
  const seen = await inWorker(await browser.open(site), async ({ raw, wasm, opfs }) => {
    const storage = await opfs({ name: 'manage' });
    raw.init(await wasm({ storage }));
    const open = (name) => raw.check(raw.sqlite3_open(name)).db;
    const errorOf = (call) => Promise.try(call).catch(({ code, message }) => `${code}: ${message}`);
    const create = (prefix, count) => Array.from({ length: count }, (_, i) => raw.sqlite3_close(open(prefix + i)));
    const db = open('/dir/../测试 "a".db');
    raw.exec(db, 'pragma journal_mode = wal; create table t(a)');
    const seen = {
      names: storage.list(),
      remove: await errorOf(() => storage.remove('测试 "a".db')),
      close: await errorOf(storage.close),
    };
    seen.tooMany = await errorOf(() => create('a', 50));
    await storage.reserve(50);
    create('a', 50);
    raw.sqlite3_close(db);
    seen.removed = [storage.remove('./测试 "a".db'), storage.remove('none')];
    storage.close();
    seen.closed = await errorOf(() => open('a0'));
    raw.init(
      await wasm({
        storage: await opfs({ name: 'manage' }).then((again) => ((seen.left = again.list().length), again)),
      }),
    );
    seen.reopened = raw.sqlite3_open_v2('a49', raw.SQLITE_OPEN_READONLY).rc;
    return seen;
  });
  expect(seen).toEqual({
    names: ['测试 "a".db'],
    remove: expect.stringMatching(/^SQLITE_BUSY: .* is open/),
    close: expect.stringMatching(/^SQLITE_BUSY: .* is open/),
    tooMany: expect.stringMatching(/^SQLITE_CANTOPEN: .*store\.reserve/),
    removed: [true, false],
    closed: expect.stringMatching(/^SQLITE_CANTOPEN: .*has been closed/),
    left: 50,
    reopened: 0,
  });
});

it('opens the files of the first release, and will not overwrite one that it does not understand', async () => {
  const page = await browser.open(site);
  async function plant({ raw, wasm, exportDatabase, data: { name, entry = 'any', header } }) {
    raw.init(await wasm());
    const { db } = raw.sqlite3_open(':memory:');
    raw.exec(db, 'create table t(a); insert into t values (7)');
    let folder = await navigator.storage.getDirectory();
    for (const part of ['sqlite-raw', name]) folder = await folder.getDirectoryHandle(part, { create: true });
    const file = await (await folder.getFileHandle(entry, { create: true })).createWritable();
    await new Blob([header.padEnd(4096), exportDatabase(db)]).stream().pipeTo(file);
  }
  await inPage(page, plant, { name: 'first', header: '{"format":1,"name":"app.db"}' });
  expect(await inWorker(page, query, { name: 'first' })).toEqual([7]);
  await inPage(page, plant, { name: 'later', header: '{"format":2,"name":"app.db"}' });
  await expect(inWorker(page, query, { name: 'later' })).rejects.toThrow('damaged, or from a later release');
  // As a loss of power leaves a journal that has not been flushed.
  await inPage(page, plant, { name: 'first', entry: 'unflushed', header: '\0'.repeat(4096) });
  await endWorkers(page);
  expect(await inWorker(page, query, { name: 'first', timeout: 60_000 })).toEqual([7]);
});

const fullSite = await startSite();

it.each(['delete', 'wal'])('gives SQLITE_FULL for a full quota, and keeps each commit, in mode %s', async (mode) => {
  const page = await browser.open(fullSite);
  const session = await page.context().newCDPSession(page);
  const { usage } = await session.send('Storage.getUsageAndQuota', { origin: fullSite.origin });
  await session.send('Storage.overrideQuotaForOrigin', { origin: fullSite.origin, quotaSize: usage + 3e6 });
  onTestFinished(() => session.send('Storage.overrideQuotaForOrigin', { origin: fullSite.origin }));
  const { commits, code, count, check } = await inWorker(
    page,
    async ({ raw, wasm, opfs, data: mode }) => {
      raw.init(await wasm({ storage: opfs({ name: mode }) }));
      const db = raw.check(raw.sqlite3_open('app.db')).db;
      const value = (sql) => raw.queryRow(raw.prepare(db, sql), [], { as: 'value' });
      raw.exec(db, `pragma journal_mode = ${mode}; create table t(a)`);
      for (let commits = 0; commits < 500; commits++) {
        try {
          raw.exec(db, 'insert into t values (randomblob(200000))');
        } catch ({ code }) {
          return { commits, code, count: value('select count(*) from t'), check: value('pragma integrity_check') };
        }
      }
    },
    mode,
  );
  expect({ code, count, check }).toEqual({ code: 'SQLITE_FULL', count: commits, check: 'ok' });
  expect(commits).toBeGreaterThan(3);
});

/** Reports what it finds, and then commits without end. Each transaction outgrows the cache, and so writes all along. */
async function writeForEver({ raw, wasm, opfs, data: mode }) {
  raw.init(await wasm({ storage: opfs({ name: `kill-${mode}`, timeout: 60_000 }) }));
  const db = raw.check(raw.sqlite3_open('app.db')).db;
  const row = (sql) => raw.queryRow(raw.prepare(db, sql), [], { as: 'array' });
  raw.exec(
    db,
    `pragma journal_mode = ${mode}; pragma cache_size = 5; pragma wal_autocheckpoint = 150;
    create table if not exists log(n integer primary key);
    create table if not exists page as
      with recursive s(i) as (select 1 union all select i + 1 from s limit 100) select 0 n, randomblob(3000) filler from s`,
  );
  const [commits, last] = row('select count(*), coalesce(max(n), 0) from log');
  setTimeout(() => {
    const acknowledged = new BroadcastChannel('acknowledged');
    for (let n = last + 1; ; n++) {
      raw.exec(db, `begin; insert into log values (${n}); update page set n = ${n}, filler = randomblob(3000); commit`);
      acknowledged.postMessage(n);
    }
  });
  return {
    commits,
    last,
    pages: row('select min(n), max(n), count(*) from page'),
    check: row('pragma integrity_check'),
  };
}

it.each(['delete', 'wal'])('has each acknowledged commit after the browser is killed, in mode %s', async (mode) => {
  const random = seededRandom();
  let acknowledged = 0;
  for (let kills = sized(1, 25); ; kills--) {
    const page = await browser.open(site);
    const seen = [];
    await page.exposeFunction('acknowledge', (n) => seen.push(n));
    await page.evaluate(() => {
      globalThis.channel = new BroadcastChannel('acknowledged');
      globalThis.channel.onmessage = ({ data }) => globalThis.acknowledge(data);
    });
    const { last, ...found } = await inWorker(page, writeForEver, mode);
    expect(last).toBeGreaterThanOrEqual(acknowledged);
    expect(found).toEqual({ commits: last, pages: [last, last, 100], check: ['ok'] });
    if (kills === 0) break;
    const kill = await browser.killer();
    await expect.poll(() => seen.length, { timeout: 60_000, interval: 5 }).toBeGreaterThan(2 + random(8));
    await kill();
    acknowledged = seen.at(-1);
  }
});
