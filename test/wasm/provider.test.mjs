import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { opfs, wasm } from '@sqlite-raw/wasm';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { exec, one, statement, targets } from '../support/index.mjs';
import { runFresh } from '../support/wasm/fresh.mjs';
import { SKIPS } from '../support/wasm/skips.mjs';

const [{ open }] = targets;
const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url));

describe('choosing it', () => {
  it('is the cure that is named where there is no addon', () => {
    const [handles, error] = runFresh(async ({ raw, errorOf }) => [raw.liveHandles(), await errorOf(raw.current)]);
    expect(handles).toBe(0);
    expect(error).toMatch(/^ERR_PROVIDER_LOAD: .*no native code can be loaded here.*init\(await wasm\(\)\)/);
  });

  it('works where there is an addon, and then keeps native engines out', () => {
    const [name, row, error] = runFresh(
      async ({ raw, wasm, errorOf }) => {
        const { name } = raw.init(await wasm());
        raw.init(await wasm());
        const row = raw.queryRow(raw.prepare(raw.sqlite3_open('').db, 'select ? a'), ['b']);
        return [name, row, await errorOf(() => raw.load(raw.system))];
      },
      null,
      { flags: [] },
    );
    expect([name, row]).toEqual(['wasm', { a: 'b' }]);
    expect(error).toMatch(/^ERR_PROVIDER_LOAD: .*this thread runs on WebAssembly/);
  });

  it('is refused after a native engine, which works on', () => {
    const [error, rc] = runFresh(
      async ({ raw, wasm, errorOf }) => {
        const { db } = raw.sqlite3_open(':memory:');
        return [await errorOf(async () => raw.init(await wasm())), raw.sqlite3_exec(db, 'select 1').rc];
      },
      null,
      { flags: [] },
    );
    expect(error).toMatch(/^ERR_PROVIDER_IN_USE: .*beside "system"/);
    expect(rc).toBe(raw.SQLITE_OK);
  });

  it('is refused if it is of another version', () => {
    const error = runFresh(({ raw, errorOf }) =>
      errorOf(() =>
        raw.init({ name: 'wasm', library: 'wasm', [Symbol.for('sqlite-raw.backEnd')]: (use) => use('0.0.1') }),
      ),
    );
    expect(error).toMatch(/^ERR_PROVIDER_LOAD: .*0\.0\.1.*same version/);
  });

  it('asks for exactly the version that it was built with', () => {
    const { version } = JSON.parse(read('package.json'));
    expect(JSON.parse(read('plugins/wasm/package.json'))).toMatchObject({
      version,
      peerDependencies: { 'sqlite-raw': version },
    });
  });

  it.each([
    [null, 'options must be'],
    [Promise.resolve(), 'options must be'],
    [{ store: {} }, 'no option "store"'],
    [{ storage: () => {} }, 'storage must be a store'],
    [{ maxMemory: '1' }, 'must be a number'],
    [{ maxMemory: 1000 }, 'at least 8388608'],
  ])('refuses the options %o', (options, message) => expect(wasm(options)).rejects.toThrow(message));

  it.each(['alice', { store: 'alice' }, null])('does not take opfs(%o) for the default store', (options) =>
    expect(opfs(options)).rejects.toThrow('options must be'),
  );
});

it('refuses every way to a file if it has no store', () => {
  const errors = runFresh(async ({ raw, wasm, errorOf }) => {
    raw.init(await wasm());
    const { db } = raw.sqlite3_open(':memory:');
    const calls = [
      () => raw.sqlite3_open('a.db'),
      () => raw.openAsync('file:a.db'),
      () => raw.exec(db, `attach 'a.db' as a`),
      () => raw.exec(db, `vacuum into 'a.db'`),
    ];
    return Promise.all(calls.map(errorOf));
  });
  expect(errors).toEqual(Array(4).fill(expect.stringMatching(/^SQLITE_CANTOPEN: .*"a\.db".*storage: nodeFiles\(\)/)));
});

describe('its memory', () => {
  it('may grow in a callback, between two rows', () => {
    const db = open();
    const other = open();
    raw.sqlite3_create_function(db, 'grow', 1, raw.SQLITE_UTF8, (ctx, [text]) => {
      exec(other, 'create table if not exists t(a); insert into t values (randomblob(2e7))');
      raw.sqlite3_result_text(ctx, raw.sqlite3_value_text(text));
    });
    const stmt = statement(db, `select grow(column1) a, x'01' b from (values ('x'), ('é'), ('😀'))`);
    expect(raw.queryRows(stmt)).toEqual(['x', 'é', '😀'].map((a) => ({ a, b: Uint8Array.of(1) })));
    expect(one(other, 'select count(*) from t')).toBe(3);
  });

  it('runs out with SQLITE_NOMEM, wherever that happens, and works on', () => {
    const { errors, rows } = runFresh(async ({ raw, wasm, errorOf }) => {
      raw.init(await wasm({ maxMemory: 2 ** 24 }));
      const { db } = raw.sqlite3_open(':memory:');
      raw.exec(db, 'create table t(a); insert into t values (1)');
      const echo = raw.prepare(db, 'select ?');
      const fill =
        'insert into t with recursive n(i) as (values (1) union all select i from n) select randomblob(999) from n';
      const errors = [];
      for (const call of [
        () => raw.queryRow(echo, [new Uint8Array(2 ** 25)]),
        () => raw.queryRow(echo, ['a'.repeat(2 ** 25)]),
        () => raw.exec(db, 'select randomblob(3e7)'),
        () => raw.exec(db, fill),
        () => raw.execAsync(db, fill),
      ]) {
        errors.push(await errorOf(call));
      }
      return { errors, rows: raw.queryRows(raw.prepare(db, 'select * from t, pragma_integrity_check')) };
    });
    expect(errors).toEqual(Array(5).fill('SQLITE_NOMEM: out of memory'));
    expect(rows).toEqual([{ a: 1, integrity_check: 'ok' }]);
  });

  it('stays flat in a loop that prepares and finalizes', () => {
    const flags = ['--no-addons', '--max-old-space-size=24'];
    const left = runFresh(
      async ({ raw, wasm }) => {
        raw.init(await wasm({ maxMemory: 2 ** 23 }));
        const { db } = raw.sqlite3_open(':memory:');
        for (let i = 0; i < 150_000; i++) raw.sqlite3_finalize(raw.prepare(db, 'select 1'));
        return raw.liveHandles();
      },
      null,
      { flags },
    );
    expect(left).toBe(1);
  });
});

describe('a stack overflow', () => {
  it('in a recursion through callbacks is a RangeError, and the engine works on', () => {
    const db = open();
    raw.sqlite3_create_function(db, 'again', 0, raw.SQLITE_UTF8, () => raw.exec(db, 'select again()'));
    expect(() => raw.exec(db, 'select again()')).toThrow(RangeError);
    expect(raw.sqlite3_close(db)).toBe(raw.SQLITE_OK);
  });

  it('inside SQLite ends the engine for good, and each call that was waiting', () => {
    const errors = runFresh(async ({ raw, wasm, errorOf }) => {
      raw.init(await wasm());
      const [db, other] = [0, 1].map(() => raw.sqlite3_open(':memory:').db);
      const waiting = [0, 1].map(() => errorOf(() => raw.execAsync(other, 'select 1')));
      const deep = `select ${'1 + '.repeat(900)} 1`;
      const descend = () => (raw.exec(db, deep), Reflect.apply(descend, null, new Array(1000)));
      return Promise.all([errorOf(descend), errorOf(() => raw.exec(db, 'select 1')), ...waiting]);
    });
    expect(errors).toEqual(Array(4).fill(expect.stringMatching(/^ERR_PROVIDER_LOAD: .*stopped for good/)));
  });
});

it('is at most 650 kB, gzipped', () => {
  expect(gzipSync(read('plugins/wasm/dist/index.js'), { level: 9 }).length).toBeLessThanOrEqual(650_000);
});

it('has each reason to skip a test on its page', () => {
  const page = String(read('docs/wasm.md'));
  expect(Object.keys(SKIPS).filter((reason) => !page.includes(`**${reason}.**`))).toEqual([]);
});
