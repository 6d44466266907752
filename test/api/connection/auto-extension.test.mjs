import { readFileSync } from 'node:fs';
import * as raw from 'sqlite-raw';
import { expect, it, onTestFinished } from 'vitest';
import { rejectionOf } from '../../support/async.mjs';
import {
  eachProvider,
  exec,
  one,
  runInChild,
  startWorker,
  targets,
  tempFile,
  thrownBy,
  track,
} from '../../support/index.mjs';

function register(fn, owner = raw) {
  expect(owner.sqlite3_auto_extension(fn)).toBe(raw.SQLITE_OK);
  onTestFinished(() => void raw.sqlite3_cancel_auto_extension(fn));
  return fn;
}

eachProvider('an automatic extension', ({ open, engine, encrypts, provider }) => {
  it('runs once for each open, in the order of registering, until it is cancelled', async () => {
    const seen = [];
    const [first, second] = ['first', 'second'].map((name) => register((db) => void seen.push(name, db)));
    register(first);
    const db = open();
    const opening = engine.openAsync(':memory:');
    expect([second, second].map((fn) => raw.sqlite3_cancel_auto_extension(fn))).toEqual([1, 0]);
    const [later, last] = [track(await opening), open()];
    const expected = ['first', db, 'second', db, 'first', later, 'second', later, 'first', last];
    expect(seen.map((each, i) => each === expected[i])).toEqual(expected.map(() => true));
  });

  it('fails the open with what it throws, and leaves no connection', async () => {
    const [own, before] = [new Error('own'), raw.liveHandles()];
    register(() => {
      throw own;
    });
    expect([thrownBy(open), await rejectionOf(engine.openAsync(':memory:'))]).toEqual([own, own]);
    expect(raw.liveHandles()).toBe(before);
  });

  it.each([
    [() => raw.SQLITE_PERM, 'SQLITE_PERM', 'automatic extension loading failed: access permission denied'],
    [(db) => raw.sqlite3_exec(db, 'drop table t'), 'SQLITE_ERROR', 'loading failed: no such table: t'],
    [(db) => raw.sqlite3_close(db), 'SQLITE_MISUSE', 'open and idle'],
    [async () => {}, undefined, 'returned a promise'],
  ])('fails the open if it is %s', (fn, code, message) => {
    const before = raw.liveHandles();
    register(fn);
    const error = thrownBy(open);
    expect([error.code, error.message, raw.liveHandles()]).toEqual([code, expect.stringContaining(message), before]);
  });

  it('gives a key before anything reads the file, or lets nothing be opened', () => {
    const path = tempFile();
    register((db) => raw.sqlite3_key(db, 'passphrase'));
    if (!encrypts) return expect(thrownBy(() => open(path)).code).toBe('ERR_PROVIDER_UNSUPPORTED');
    raw.sqlite3_close(exec(open(path), `create table t as select 'confidential' a`));
    expect([readFileSync(path).includes('confidential'), one(open(path), 'select a from t')]).toEqual([
      false,
      'confidential',
    ]);
  });

  it("is an engine's own if it was given to that engine", () => {
    let calls = 0;
    const fn = register(() => void calls++, engine);
    for (const other of targets) other.open();
    const others = targets.filter((other) => other.engine !== engine);
    for (const other of others) expect(other.engine.sqlite3_cancel_auto_extension(fn)).toBe(0);
    expect([calls, engine.sqlite3_cancel_auto_extension(fn)]).toEqual([1, 1]);
  });

  it('belongs to its thread', async () => {
    register(() => raw.SQLITE_PERM);
    const worker = startWorker(({ raw, data }) => raw.load(data).sqlite3_open(':memory:').rc, provider);
    expect(await worker.result).toBe(raw.SQLITE_OK);
  });

  it('may be registered before the provider is chosen, and ends at a reset', () => {
    const main = ({ raw, data }) => {
      raw.sqlite3_auto_extension(() => raw.SQLITE_PERM);
      raw.init(data);
      const before = raw.sqlite3_open(':memory:').rc;
      raw.sqlite3_reset_auto_extension();
      return [before, raw.sqlite3_open(':memory:').rc];
    };
    expect(runInChild(main, provider)).toEqual([raw.SQLITE_PERM, raw.SQLITE_OK]);
  });
});
