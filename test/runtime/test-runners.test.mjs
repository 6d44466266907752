// What test runners and development servers do to a package: fake its timers, load it anew, and look for leaks.
import { expect, it } from 'vitest';
import { runInChild, targets } from '../support/index.mjs';

const [{ provider }] = targets;

it.each(['an async call', 'a logger'])('holds no AsyncLocalStorage store after %s', (first) => {
  async function main({ raw, data: [provider, first], require }) {
    const engine = raw.load(provider);
    const storage = new (require('node:async_hooks').AsyncLocalStorage)();
    const stores = [];
    const within = (action) => storage.run((stores[stores.length] = new WeakRef({})).deref(), action);
    if (first === 'a logger') within(() => engine.sqlite3_config(raw.SQLITE_CONFIG_LOG, () => {}));
    const { db } = engine.sqlite3_open(':memory:');
    await Promise.allSettled(['select 1', 'selec'].map((sql) => within(() => raw.execAsync(db, sql))));
    for (let round = 0; round < 5; round++) await new Promise(setImmediate).then(() => globalThis.gc());
    return [stores.filter((store) => store.deref()).length, raw.sqlite3_close(db)];
  }
  expect(runInChild(main, [provider, first], ['--expose-gc'])).toEqual([0, 0]);
});

it('leaves no listener on the process, however often it is loaded', () => {
  async function main({ data, require }) {
    const before = process.listenerCount('exit');
    for (let i = 0; i < 3; i++) {
      delete require.cache[require.resolve('sqlite-raw')];
      const raw = require('sqlite-raw');
      await raw.closeAsync(raw.load(data).sqlite3_open(':memory:').db);
    }
    return process.listenerCount('exit') - before;
  }
  expect(runInChild(main, provider)).toBe(0);
});

it('starts the async call of a hook, and delivers the log, under fake timers', () => {
  async function main({ raw, data }) {
    const engine = raw.load(data);
    const logged = new Promise((resolve) => engine.sqlite3_config(raw.SQLITE_CONFIG_LOG, resolve));
    for (const name of ['queueMicrotask', 'setImmediate', 'setTimeout']) globalThis[name] = () => {};
    const { db } = engine.sqlite3_open(':memory:');
    const select = raw.prepare(db, 'select 5 as n');
    let row;
    raw.sqlite3_commit_hook(db, () => void (row = raw.queryRowAsync(select)));
    raw.sqlite3_exec(db, 'create table t(a); selec');
    return [await row, await logged];
  }
  expect(runInChild(main, provider)).toEqual([{ n: 5 }, 1]);
});
