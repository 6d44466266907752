// The ways in which the SQLite of macOS differs. `npm run test:platforms` runs the whole suite on this engine.
import * as raw from 'sqlite-raw';
import { beforeAll, describe, expect, it } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { buildAppleEngine } from '../support/apple-engine.mjs';
import { exec, one, runNode, statement, targets, tempFile, thrownBy, track } from '../support/index.mjs';

const otherBinaries = process.env.SQLITE_RAW_TEST_LIBRARY || process.env.SQLITE_RAW_BINARY_DIR;

describe.runIf(process.platform === 'linux' && !otherBinaries)("an engine built as Apple's is", () => {
  let engine;
  beforeAll(() => void (engine = raw.load({ name: 'apple', library: buildAppleEngine() })), 600_000);
  const open = (path = ':memory:') => track(raw.check(engine.sqlite3_open(path)).db);

  it.each([
    ['sqlite3_key', () => raw.sqlite3_key(open(), 'secret')],
    ['sqlite3_rekey_v2', () => raw.sqlite3_rekey_v2(open(), 'main', 'secret')],
    ['PRAGMA key', () => exec(open(), "pragma key = 'secret'")],
    ['ATTACH with a KEY', () => exec(open(), "attach ':memory:' as other key 'secret'")],
    ['a key in a URI', () => open(`file:${tempFile()}?key=secret`)],
  ])('refuses %s, which would write plaintext', (how, giveKey) => {
    expect(thrownBy(giveKey)).toMatchObject({
      code: 'ERR_PROVIDER_UNSUPPORTED',
      message: expect.stringContaining(how),
    });
  });

  it('is not said to encrypt', () => {
    expect([engine.has('sqlite3_key'), engine.has('sqlite3_keyword_count')]).toEqual([false, true]);
    const [report] = JSON.parse(runNode([manifest.bin['sqlite-raw'], 'doctor', engine.path, '--json'])).providers;
    expect(report).toMatchObject({ ok: true, encryption: null });
  });

  it('runs a statement again through the helpers, after its end and after a failure', async () => {
    const db = exec(open(), 'create table t(a unique)');
    const insert = statement(db, 'insert into t values (?)');
    raw.sqlite3_bind_int(insert, 1, 1);
    expect([raw.sqlite3_step(insert), raw.sqlite3_step(insert)]).toEqual([raw.SQLITE_DONE, raw.SQLITE_MISUSE]);
    raw.execute(insert, [2]);
    expect(() => raw.execute(insert, [2])).toThrow('UNIQUE');
    raw.executeMany(insert, [[3], [4]]);
    await raw.executeAsync(insert, [5]);
    expect(one(db, 'select group_concat(a) from t')).toBe('1,2,3,4,5');
  });

  it('sees and replaces its own file methods beneath the guard against two engines', () => {
    const path = tempFile();
    const db = open(path);
    expect(one(db, 'pragma lock_proxy_file')).toBe('plain');
    exec(db, "pragma lock_proxy_file = ':auto:'; create table t as select 1");
    expect(one(db, 'pragma lock_proxy_file')).toBe('proxy');
    expect(thrownBy(() => targets[0].open(path)).code).toBe('ERR_PROVIDER_CONFLICT');
    raw.sqlite3_close(db);
    expect(one(targets[0].open(path), 'select * from t')).toBe(1);
  });
});
