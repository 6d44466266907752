// Each limit of docs/limits.md: what is at it works, and what is past it is refused.
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { define, outcomes, rejectionOf } from '../support/async.mjs';
import { eachProvider, exec, one, runInChild, startWorker, statement } from '../support/index.mjs';
import { targets, tempDir, thrownBy } from '../support/index.mjs';

const TOOBIG = 'SQLITE_TOOBIG';
const list = (count, item) => Array.from({ length: count }, (_, i) => item(i)).join();

eachProvider('the limit', ({ open, engine, provider, name }) => {
  const limitOf = (db, id) => raw.sqlite3_limit(db, raw[`SQLITE_LIMIT_${id}`], -1);

  it.runIf(name === 'bundled' || name === 'sqlcipher')('of each kind is the documented one', () => {
    const db = open();
    const documented = {
      LENGTH: 1e9,
      SQL_LENGTH: 1e9,
      COLUMN: 2000,
      VARIABLE_NUMBER: 32766,
      EXPR_DEPTH: 1000,
      COMPOUND_SELECT: 500,
      FUNCTION_ARG: 1000,
      ATTACHED: 10,
      LIKE_PATTERN_LENGTH: 50_000,
    };
    expect(Object.fromEntries(Object.keys(documented).map((id) => [id, limitOf(db, id)]))).toEqual(documented);
  });

  it('on a value refuses a larger one at the bind', () => {
    const db = open();
    const stmt = statement(db, 'select length(?)');
    const most = limitOf(db, 'LENGTH');
    expect(raw.sqlite3_bind_blob(stmt, 1, new Uint8Array(most + 1))).toBe(raw.SQLITE_TOOBIG);
    expect(raw.sqlite3_bind_zeroblob64(stmt, 1, most + 1)).toBe(raw.SQLITE_TOOBIG);
    expect(raw.sqlite3_bind_zeroblob64(stmt, 1, most)).toBe(raw.SQLITE_OK);
    expect(raw.queryRow(stmt, undefined, { as: 'value' })).toBe(most);
  });

  it.each([100, 10_000])('on a value, lowered to %i, counts UTF-8 bytes in every helper', async (most) => {
    const db = open();
    const stmt = statement(db, 'select ? is null');
    raw.sqlite3_limit(db, raw.SQLITE_LIMIT_LENGTH, most);
    const many = (run) => (stmt, values) => run(stmt, [values]);
    const helpers = [raw.queryRow, raw.execute, many(raw.executeMany), raw.queryRowAsync, many(raw.executeManyAsync)];
    const text = 'é'.repeat(most / 2);
    for (const helper of helpers) {
      const ends = [];
      for (const value of [`${text}!`, text, new Uint8Array(most + 1), new Uint8Array(most)])
        ends.push(...(await outcomes([(async () => helper(stmt, [value]))()])));
      expect(ends).toEqual([TOOBIG, 'ok', TOOBIG, 'ok']);
    }
  });

  it('on SQL holds for each statement of a script, not for their sum', async () => {
    const db = open();
    raw.sqlite3_limit(db, raw.SQLITE_LIMIT_SQL_LENGTH, 100);
    const sized = (bytes) => `select '${'x'.repeat(bytes - 9)}'`;
    expect(one(db, sized(100))).toHaveLength(91);
    expect(thrownBy(() => raw.prepare(db, sized(101))).code).toBe(TOOBIG);
    const calls = [raw.prepareAsync(db, sized(101)), raw.execAsync(db, sized(101))];
    expect(await outcomes([...calls, raw.execAsync(db, `${sized(90)};`.repeat(9))])).toEqual([TOOBIG, TOOBIG, 'ok']);
  });

  it.each([
    ['COLUMN', (count) => `select ${list(count, (i) => `${i} c${i}`)}`, /too many columns/],
    ['VARIABLE_NUMBER', (count) => `select ?${count}`, /variable number must be between/],
    ['EXPR_DEPTH', (count) => `select 1${' + 1'.repeat(count - 1)}`, /Expression tree is too large/],
    ['COMPOUND_SELECT', (count) => `select 1${' union select 1'.repeat(count - 1)}`, /too many terms/],
    ['FUNCTION_ARG', (count) => `select f(${list(count, String)})`, /too many arguments/],
  ])('%s can be reached, on either thread', async (id, sqlFor, refusal) => {
    const db = open();
    define(db, 'f', (...args) => args.length);
    const most = limitOf(db, id);
    const stmt = await raw.prepareAsync(db, sqlFor(most));
    const row = await raw.queryRowAsync(stmt);
    raw.sqlite3_finalize(stmt);
    expect(row).toEqual(raw.queryRow(statement(db, sqlFor(most))));
    expect(thrownBy(() => raw.prepare(db, sqlFor(most + 1))).message).toMatch(refusal);
    await expect(raw.prepareAsync(db, sqlFor(most + 1))).rejects.toThrow(refusal);
  });

  it('on attached databases can be reached', () => {
    const db = open();
    for (let i = 0; i < limitOf(db, 'ATTACHED'); i++) exec(db, `attach ':memory:' as a${i}`);
    expect(() => exec(db, `attach ':memory:' as more`)).toThrow(/too many attached/);
  });

  it('LIKE_PATTERN_LENGTH can be reached', () => {
    const db = open();
    const pattern = 'a'.repeat(limitOf(db, 'LIKE_PATTERN_LENGTH'));
    expect(one(db, 'select ?1 like ?1', [pattern])).toBe(1);
    expect(() => one(db, 'select ?1 like ?1', [`${pattern}a`])).toThrow(/pattern too complex/);
  });

  it('on nested callbacks is 100, also in an async call', async () => {
    const db = open();
    define(db, 'nest', (depth) => (depth === 1 ? 1 : 1 + one(db, `select nest(${depth - 1})`)));
    const refusal = new RangeError('SQLite callbacks are nested more than 100 deep');
    expect(thrownBy(() => one(db, 'select nest(101)'))).toEqual(refusal);
    expect(await rejectionOf(raw.execAsync(db, 'select nest(101)'))).toEqual(refusal);
    expect(one(db, 'select nest(100)')).toBe(100);
    expect(await raw.queryRowAsync(statement(db, 'select nest(100)'), [], { as: 'value' })).toBe(100);
  });

  it("on nested callbacks fits a worker's stack", async () => {
    const recurse = ({ raw, data }) => {
      const { db } = raw.load(data).sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
      let depth = 0;
      const nest = () => void (depth++, raw.sqlite3_exec(db, 'select nest()'));
      raw.sqlite3_create_function(db, 'nest', 0, raw.SQLITE_UTF8, nest);
      return raw.execAsync(db, 'select nest()').catch((error) => [depth, error.name]);
    };
    expect(await startWorker(recurse, provider).result).toEqual([100, 'RangeError']);
  });

  it('on a pattern is 50,000 characters, or 4,000 in WebAssembly', () => {
    const pattern = 'a'.repeat(name === 'wasm' ? 4000 : 50_000);
    expect([engine.sqlite3_strglob(pattern, pattern), engine.sqlite3_strlike(pattern, pattern, 0)]).toEqual([0, 0]);
    expect(() => engine.sqlite3_strglob(`${pattern}a`, '')).toThrow(RangeError);
    expect(() => engine.sqlite3_strlike(`${pattern}a`, '', 0)).toThrow(RangeError);
  });

  it.runIf(engine.has('sqlite3changeset_invert'))('on a changeset is 2 GiB', () => {
    expect(() => engine.sqlite3changeset_invert(new Uint8Array(2 ** 31))).toThrow(/smaller than 2 GiB/);
  });

  it('on log messages that wait for delivery is 10,000', () => {
    const flood = async ({ raw, data }) => {
      const engine = raw.load(data);
      const messages = [];
      raw.check(engine.sqlite3_config(raw.SQLITE_CONFIG_LOG, (_, message) => messages.push(message)));
      const { db } = engine.sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
      for (let i = 0; i < 10_005; i++) raw.sqlite3_exec(db, 'nonsense');
      while (messages.length === 0) await new Promise(setImmediate);
      return [messages.length, messages.at(-1)];
    };
    expect(runInChild(flood, provider)).toEqual([10_001, expect.stringMatching(/^5 more messages were dropped/)]);
  });
});

const onDisk = targets.find(({ engine }) => existsSync(engine.path));

it.runIf(onDisk)('a process can load 64 engines', () => {
  const dir = tempDir();
  const copies = Array.from({ length: 65 }, (_, i) => ({ name: `copy${i}`, library: join(dir, `copy${i}.so`) }));
  for (const { library } of copies) copyFileSync(onDisk.engine.path, library);
  const loadAll = ({ raw, data }) => {
    const last = data.slice(0, 64).map(raw.load).at(-1);
    const { db } = last.sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
    try {
      return raw.load(data[64]).name;
    } catch (error) {
      return [raw.sqlite3_exec(db, 'select 1').rc, error.code, error.message];
    }
  };
  expect(runInChild(loadAll, copies)).toEqual([0, 'ERR_PROVIDER_LOAD', expect.stringContaining('at most 64')]);
});

it('a text that is kept holds on to 16 KB at most', () => {
  const keep = ({ raw, data }) => {
    const { db } = raw.load(data).sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
    const rows = 'with recursive n(i) as (select 1 union all select i + 1 from n where i < 200)';
    const stmt = raw.prepare(db, `${rows} select hex(randomblob(500)) from n`);
    const heapUsed = () => (globalThis.gc(), process.memoryUsage().heapUsed);
    const before = heapUsed();
    const kept = Array.from({ length: 200 }, () => raw.queryRows(stmt, [], { as: 'value' })[0]);
    return (heapUsed() - before) / kept.length;
  };
  expect(runInChild(keep, targets[0].provider, ['--expose-gc'])).toBeLessThan(16_384);
});

it('leaves the adapter usable wherever the stack runs out', () => {
  const failures = runInChild(({ require }) => {
    const db = new (require('@sqlite-raw/better-sqlite3'))();
    const select = db.prepare('select 1');
    function retryOnTheWayOut(call) {
      try {
        retryOnTheWayOut(call);
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        call();
      }
    }
    // Each padding moves the end of the stack by a word.
    return Array.from({ length: 150 }).flatMap((_, padding) => {
      try {
        for (const call of [() => db.exec('pragma table_info(a)'), () => select.get()]) {
          Reflect.apply(retryOnTheWayOut, null, [call, ...Array(padding)]);
        }
        return [];
      } catch (error) {
        return [error.message];
      }
    });
  });
  expect(failures).toEqual([]);
});

it('survives its first look at SQL, an error or a name when the stack is all but full', () => {
  const outcomes = runInChild(({ raw, require }) => {
    const Database = require('@sqlite-raw/better-sqlite3');
    const [{ db }, adapter] = [raw.sqlite3_open(':memory:'), new Database()];
    const calls = ['select 1', 'pragma table_info(a) -- ā', 'selec ā'].flatMap((sql) => [
      () => raw.check(raw.sqlite3_exec(db, sql)),
      () => adapter.exec(sql),
    ]);
    function atEndOfStack(call) {
      try {
        return atEndOfStack(call);
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        return call();
      }
    }
    return calls.map((call) => {
      try {
        return atEndOfStack(call) && 'ok';
      } catch (error) {
        return error.code ?? error.message;
      }
    });
  });
  expect(outcomes).toEqual(['ok', 'ok', 'ok', 'ok', 'SQLITE_ERROR', 'SQLITE_ERROR']);
});
