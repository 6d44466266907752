// The provider in a page and in a worker, with no store.
import { describe, expect, it } from 'vitest';
import { inPage, inWorker, startBrowser, startSite } from './site.mjs';

const site = await startSite();
const strictSite = await startSite("script-src 'self'");
const browser = await startBrowser();

describe.each([
  ['a page', inPage],
  ['a worker', inWorker],
])('in %s', (_, run) => {
  it('runs queries, callbacks and async calls, without eval or isolation', async () => {
    const seen = await run(await browser.open(site), async ({ raw, wasm }) => {
      raw.init(await wasm());
      const db = await raw.openAsync(':memory:');
      raw.sqlite3_create_function(db, 'twice', 1, raw.SQLITE_UTF8, (ctx, [a]) =>
        raw.sqlite3_result_int(ctx, 2 * raw.sqlite3_value_int(a)),
      );
      raw.exec(db, 'create table t(a, b)');
      const insert = raw.prepare(db, 'insert into t values (twice(?), ?)');
      await raw.transactionAsync(db, () =>
        raw.executeManyAsync(insert, [
          [1, 'é😀'],
          [2, null],
        ]),
      );
      let evaluates = true;
      try {
        new Function('');
      } catch {
        evaluates = false;
      }
      return { rows: raw.queryRows(raw.prepare(db, 'select * from t')), evaluates, crossOriginIsolated };
    });
    expect(seen).toEqual({
      rows: [
        { a: 2, b: 'é😀' },
        { a: 4, b: null },
      ],
      evaluates: false,
      crossOriginIsolated: false,
    });
  });

  it('matches the deepest pattern that it takes, and refuses one that would overflow the stack', async () => {
    const seen = await run(await browser.open(site), async ({ raw, wasm }) => {
      raw.init(await wasm());
      const like = raw.prepare(raw.sqlite3_open(':memory:').db, 'select ? like ?');
      const match = (count) => raw.queryRow(like, ['a'.repeat(count), '%a'.repeat(count)], { as: 'value' });
      return [await Promise.try(match, 4000).catch(({ message }) => message), match(2000)];
    });
    expect(seen).toEqual(['LIKE or GLOB pattern too complex', 1]);
  });

  it('names the cure for a file with no store, a key, and a missing init', async () => {
    const errors = await run(await browser.open(site), async ({ raw, wasm }) => {
      const errorOf = (call) => Promise.try(call).catch(({ code, message }) => `${code}: ${message}`);
      const early = await errorOf(() => raw.sqlite3_open(':memory:'));
      raw.init(await wasm());
      return [
        early,
        await errorOf(() => raw.sqlite3_open('a.db')),
        await errorOf(() => raw.openAsync(':memory:', undefined, { key: 'k' })),
      ];
    });
    expect(errors[0]).toMatch(/^ERR_PROVIDER_LOAD: .*init\(await wasm\(\)\)/);
    expect(errors[1]).toMatch(/^SQLITE_CANTOPEN: .*storage: opfs\(\)/);
    expect(errors[2]).toMatch(/^ERR_PROVIDER_UNSUPPORTED/);
  });
});

it("returns each kind of text as it was, through the web's decoders", async () => {
  const wrong = await inPage(await browser.open(site), async ({ raw, wasm }) => {
    raw.init(await wasm());
    const echo = raw.prepare(raw.sqlite3_open(':memory:').db, 'select ?');
    const latin1 = Array.from({ length: 256 }, (_, code) => String.fromCharCode(code));
    const texts = [...latin1, '\ufeff', '\ufffd', '€', '😀'].flatMap((unit) =>
      [1, 64, 65, 3000, 9000].map((n) => unit.repeat(n)),
    );
    return texts
      .filter((text) => raw.queryRow(echo, [text], { as: 'value' }) !== text)
      .map((text) => [text.codePointAt(0), text.length]);
  });
  expect(wrong).toEqual([]);
});

it('has the local time zone, and random bytes', async () => {
  const page = await browser.open(site);
  await (
    await page.context().newCDPSession(page)
  ).send('Emulation.setTimezoneOverride', { timezoneId: 'Asia/Kathmandu' });
  const ask = async ({ raw, wasm }) => {
    raw.init(await wasm());
    const sql = `select datetime('2020-02-29 23:00', 'localtime'), hex(randomblob(16))`;
    return raw.queryRow(raw.prepare(raw.sqlite3_open(':memory:').db, sql), [], { as: 'array' });
  };
  const [first, second] = [await inWorker(page, ask), await inWorker(page, ask)];
  expect(first[0]).toBe('2020-03-01 04:45:00');
  expect(first[1]).not.toBe(second[1]);
});

it('says what a policy must allow', async () => {
  const page = await browser.open(strictSite);
  await expect(inPage(page, ({ wasm }) => wasm())).rejects.toMatchObject({
    code: 'ERR_PROVIDER_LOAD',
    message: expect.stringContaining("must have 'wasm-unsafe-eval'"),
  });
});

it('keeps concurrent transactions apart, though they wait for timers', async () => {
  const rows = await inPage(await browser.open(site), async ({ raw, wasm }) => {
    raw.init(await wasm());
    const db = await raw.openAsync(':memory:');
    raw.exec(db, 'create table t(a)');
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const add = (a) => raw.execAsync(db, `insert into t values (${a})`);
    async function task(a) {
      await pause(5 * a);
      await raw.transactionAsync(db, async () => {
        await add(a);
        await pause(30);
        await raw.transactionAsync(db, () => add(-a));
        if (a % 2 === 1) throw new Error('odd');
      });
    }
    await Promise.allSettled([task(1), task(2), task(3), pause(20).then(() => add(9))]);
    return raw.queryRows(raw.prepare(db, 'select a from t order by a'), [], { as: 'value' });
  });
  expect(rows).toEqual([-2, 2, 9]);
});
