// The log is set before an engine's first use, so these tests run in processes of their own.
import { expect, it } from 'vitest';
import { eachProvider, runInChild, runNode } from '../../support/index.mjs';

const LONG = 'hunter2'.repeat(200);
const WITH_KEYS = [
  `pragma key = 'a' 'hunter2'`,
  `pragma key = 'hunter2`,
  `pragma rekey = 'a' '${LONG}'`,
  `pragma key = '${LONG}`,
  `pragma /* ; */ key = 'a' hunter2`,
  `attach 'no;such/folder/a.db' as a key 'hunter2'`,
  `attach ':memory:' as a key hunter2.hunter2`,
  `attach 'file:no/such/folder/a.db?key=hunter2' as a`,
  `attach 'file:a.db?vfs=none&textkey=hunter2' as a`,
];

async function scenario({ raw, data: { provider, withKeys }, startWorker }) {
  const engine = raw.init(provider);
  const log = [];
  const turn = () => new Promise((resolve) => setTimeout(resolve, 5));
  const drain = () => (raw.sqlite3_log(0, 'end'), log.splice(0).slice(0, -1));
  const waitFor = async (text) => {
    while (!log.some(([, message]) => message.includes(text))) await turn();
    return drain();
  };
  const seen = { rc: raw.sqlite3_config(raw.SQLITE_CONFIG_LOG, (...entry) => log.push(entry)) };
  const { db } = raw.sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_URI);
  drain();

  engine.sqlite3_log(raw.SQLITE_NOTICE, '100%s é');
  seen.own = log.splice(0);

  raw.sqlite3_exec(db, 'select * from on_main');
  seen.during = log.length;
  seen.main = await waitFor('on_main');

  await raw.execAsync(db, 'select * from in_job').catch(() => {});
  seen.job = await waitFor('in_job');

  await startWorker(({ raw }) => raw.sqlite3_log(raw.SQLITE_WARNING, 'in_worker')).result;
  // In WebAssembly each thread has an engine of its own, and the message would never come.
  if (provider.name !== 'wasm') seen.worker = await waitFor('in_worker');

  for (const sql of withKeys) {
    try {
      raw.sqlite3_exec(db, sql);
    } catch (error) {
      if (error.code !== 'ERR_PROVIDER_UNSUPPORTED') throw error;
    }
  }
  seen.keys = drain();

  for (let i = 0; i < 10_005; i++) raw.sqlite3_exec(db, 'select * from flood');
  seen.flood = (await waitFor('dropped')).length;
  return seen;
}

eachProvider('the error log', ({ provider, encrypts }) => {
  let outcome;
  const seen = () => (outcome ??= runInChild(scenario, { provider, withKeys: WITH_KEYS }));
  const entry = (code, text) => [code, expect.stringContaining(text)];

  it('gets the text of sqlite3_log at once', () => {
    expect([seen().rc, seen().own]).toEqual([0, [[27, '100%s é']]]);
  });

  it("gets SQLite's messages after the call that logged them", () => {
    expect([seen().during, seen().main]).toEqual([0, [entry(1, 'no such table: on_main')]]);
  });

  it('gets the messages of async calls', () => {
    expect(seen().job).toEqual([entry(1, 'no such table: in_job')]);
  });

  it('gets the messages of workers', () => {
    expect(seen().worker).toEqual([[28, 'in_worker']]);
  });

  it('never gets a key', () => {
    expect(seen().keys.filter(([, message]) => message.includes('hunter2'))).toEqual([]);
    if (encrypts) expect(seen().keys.length).toBeGreaterThanOrEqual(WITH_KEYS.length - 2);
  });

  it('keeps 10,000 messages, and then says how many it has dropped', () => {
    expect(seen().flood).toBe(10_001);
  });
});

const script = (body) => `
  const raw = require('sqlite-raw');
  if (process.env.SQLITE_RAW_TEST_LIBRARY !== 'wasm') raw.init(require('@sqlite-raw/bundled').bundled);
  const setLog = (callback) => raw.sqlite3_config(raw.SQLITE_CONFIG_LOG, callback);
  const fail = (table) => raw.sqlite3_exec(raw.sqlite3_open_v2(':memory:', 2).db, 'select * from ' + table);
  const print = (_, message) => console.log(/table: (\\w+)/.exec(message)[1]);
  ${body}`;
const printedBy = (body) =>
  runNode(['-e', script(body)])
    .trim()
    .split(/\s+/);

it('delivers the last messages at the exit, which it does not delay', () => {
  expect(printedBy(`setLog(print); fail('last')`)).toEqual(['last']);
});

it('delivers to a callback until it is replaced or cleared', () => {
  const body = `setLog(print); fail('a'); setLog(() => console.log('second')); fail('b'); setLog(null); fail('c')`;
  expect(printedBy(body)).toEqual(['a', 'second']);
});

it('makes a throw of its callback an uncaught exception, and loses no later message', () => {
  const body = `
    process.on('uncaughtException', (error) => console.log(error.name));
    setLog((code, message) => (message.includes('first') ? JSON.parse('{') : print(code, message)));
    fail('first'); fail('second'); setTimeout(() => {}, 50)`;
  expect(printedBy(body).sort()).toEqual(['SyntaxError', 'second']);
});

it('survives the end of the worker that set it', () => {
  const body = `
    const inWorker = "const raw = require('sqlite-raw'); raw.sqlite3_config(raw.SQLITE_CONFIG_LOG, () => {})";
    new (require('node:worker_threads').Worker)(inWorker, { eval: true }).on('exit', () => {
      fail('unheard'); setLog(print); fail('heard');
    })`;
  expect(printedBy(body)).toEqual(['heard']);
});
