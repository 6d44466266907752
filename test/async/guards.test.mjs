// The two refusals that protect data and secrecy hold off the JavaScript thread too.
import { existsSync, linkSync, readFileSync, symlinkSync } from 'node:fs';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { collect, outcomes } from '../support/async.mjs';
import { eachProvider, exec, one, statement, targets, tempFile, track } from '../support/index.mjs';

const CREATE = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE | raw.SQLITE_OPEN_URI;
const [CONFLICT, UNSUPPORTED] = ['ERR_PROVIDER_CONFLICT', 'ERR_PROVIDER_UNSUPPORTED'];

eachProvider('async calls', (target) => {
  const { open, engine, encrypts } = target;
  const other = targets[(targets.indexOf(target) + 1) % targets.length];

  describe.runIf(other !== target)('on a file of another engine', () => {
    it('neither open nor attach it, and its next commit is kept', async () => {
      const [path, link] = [tempFile(), tempFile('link')];
      const holder = exec(other.open(path), 'pragma journal_mode = wal; create table t(a)');
      // On Windows, making a symbolic link takes a privilege.
      (process.platform === 'win32' ? linkSync : symlinkSync)(path, link);
      const opens = [path, link, `file:${path}?mode=ro`].map((name) => engine.openAsync(name, CREATE));
      expect(await outcomes(opens)).toEqual([CONFLICT, CONFLICT, CONFLICT]);
      const db = open();
      const attaches = [
        raw.executeAsync(statement(db, 'attach ? as x'), [link]),
        raw.execAsync(db, `attach '${path}' as x`),
      ];
      expect(await outcomes(attaches)).toEqual(['SQLITE_CANTOPEN', 'SQLITE_CANTOPEN']);
      await raw.execAsync(holder, 'insert into t values (1)');
      await raw.closeAsync(holder);
      expect(one(track(await engine.openAsync(path, CREATE)), 'select a from t')).toBe(1);
    });

    it('have one winner when two opens race', async () => {
      for (let round = 0; round < 20; round++) {
        const path = tempFile();
        const opens = [engine, other.engine].map((each) => each.openAsync(path, CREATE).then(track));
        expect((await outcomes(opens)).sort()).toEqual([CONFLICT, 'ok']);
      }
    });
  });

  it.runIf(!encrypts)('refuse each key that the engine would ignore, before anything is written', async () => {
    const path = tempFile();
    const db = open();
    const [keyed, plain] = ['attach ? as x key ?', 'attach ? as x'].map((sql) => statement(db, sql));
    raw.bindValues(keyed, [path, 'secret']);
    const calls = [
      raw.stepAsync(keyed),
      engine.openAsync(`file:${path}?key=secret`, CREATE),
      raw.execAsync(db, `attach '${path}' as x; create table x.t(a); pragma x.rekey = 'secret'`),
      raw.prepareAsync(db, `pragma key = 'secret'`),
      raw.executeAsync(keyed, [path, 'secret']),
      raw.executeManyAsync(keyed, [[path, 'secret']]),
      raw.queryRowAsync(plain, [`file:${path}?hexkey=5ec2e7`]),
      collect(raw.iterateRowsAsync(keyed, [path, 'secret'])),
    ];
    expect(await outcomes(calls)).toEqual(calls.map(() => UNSUPPORTED));
    expect(existsSync(path)).toBe(false);
  });

  it.runIf(encrypts)('derive a key, and keep it out of their errors', async () => {
    const path = tempFile();
    const db = track(await engine.openAsync(path, CREATE));
    raw.check(raw.sqlite3_key(db, 'secret'), db);
    await raw.execAsync(db, `create table t as select 'confidential'`);
    expect(readFileSync(path).includes('confidential')).toBe(false);
    const again = open(path);
    await raw.execAsync(again, `pragma key = 'secret'`);
    expect(raw.queryRow(track(await raw.prepareAsync(again, 'select * from t')), [], { as: 'value' })).toBe(
      'confidential',
    );
    const error = await raw.execAsync(open(), `pragma key 'secret'`).catch((thrown) => thrown);
    expect([error.reason, error.stack.includes('secret')]).toEqual(['syntax', false]);
  });
});
