// What the adapter does beyond the original, and what it owes to each provider. It uses the engine of the process, so
// each test runs in a process of its own.
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { eachProvider, runInChild, runNode, tempFile } from '../../../test/support/index.mjs';

/** Runs `body({ Database, raw, file, thrown })` on a provider. `thrown` gives the error of a call. */
function onProvider({ name, library }, body, file = tempFile()) {
  function main({ raw, require, data }) {
    raw.init(data.provider);
    const thrown = (call) => {
      try {
        call();
      } catch (error) {
        return `${error.name} ${error.code}`;
      }
    };
    const Database = require('@sqlite-raw/better-sqlite3');
    return (0, eval)(`(${data.body})`)({ Database, raw, file: data.file, thrown });
  }
  return runInChild(main, { provider: { name, library }, body: String(body), file }, ['--expose-gc']);
}

describe('the package', () => {
  it('gives one constructor to require and import, and chooses no provider', () => {
    const program = `import Database, { SqliteError } from '@sqlite-raw/better-sqlite3';
      import { createRequire } from 'node:module';
      import { bundled } from '@sqlite-raw/bundled';
      import { init } from 'sqlite-raw';
      const required = createRequire(import.meta.url)('@sqlite-raw/better-sqlite3');
      const version = () => new Database().prepare('select sqlite_version()').pluck().get();
      console.log(required === Database, required.SqliteError === SqliteError, init(bundled).version === version());`;
    expect(runNode(['--input-type=module', '-e', program])).toBe('true true true\n');
  });
});

eachProvider('the adapter', ({ provider, encrypts, since }) => {
  it.runIf(encrypts)('encrypts with a key that follows the constructor, and keeps its defaults', () => {
    const file = tempFile();
    const seen = onProvider(
      provider,
      ({ Database, file, thrown }) => {
        const script = "pragma key = 'right'; pragma journal_mode = wal; create table t as select 'secret' a";
        new Database(file).exec(script).close();
        const wrong = new Database(file);
        wrong.pragma("key = 'wrong'");
        const refusal = thrown(() => wrong.prepare('select a from t'));
        wrong.close();
        const db = new Database(file);
        db.transaction(() => {});
        db.pragma("key = 'right'");
        const settings = ['cache_size', 'synchronous', 'foreign_keys'];
        return [
          refusal,
          db.prepare('select a from t').get(),
          settings.map((name) => db.pragma(name, { simple: true })),
        ];
      },
      file,
    );
    expect(seen).toEqual(['SqliteError SQLITE_NOTADB', { a: 'secret' }, [-16000, 1, 1]]);
    expect(readFileSync(file).includes('secret')).toBe(false);
  });

  it.runIf(encrypts)('keeps keys out of the verbose log', () => {
    const log = onProvider(provider, ({ Database, file }) => {
      const log = [];
      const db = new Database(file, { verbose: (sql) => log.push(sql) });
      db.pragma("key = 'secret'");
      db.exec("create table t (a primary key); /* now */ PRAGMA main.rekey('secret 2')");
      db.prepare("attach ':memory:' as other key ?").run('secret 3');
      return log;
    });
    expect(log).toEqual([
      'PRAGMA key /* key hidden */',
      'create table t (a primary key);',
      '/* now */ PRAGMA main.rekey /* key hidden */',
      "attach ':memory:' as other key /* key hidden */",
    ]);
  });

  it.runIf(encrypts && since('3.20'))('refuses to back an encrypted database up as plaintext', () => {
    const file = tempFile();
    const backUp = ({ Database, file }) =>
      new Database(file)
        .exec("pragma key = 'k'; create table t (a)")
        .backup(`${file}.copy`)
        .catch((error) => error.message);
    expect(onProvider(provider, backUp, file)).toMatch(/not supported with encrypted/);
    expect(existsSync(`${file}.copy`)).toBe(false);
  });

  it.skipIf(encrypts)('throws for a key that the engine would ignore', () => {
    const errors = onProvider(provider, ({ Database, file, thrown }) => {
      const db = new Database(file);
      const sql = "pragma key = 'k'";
      return [() => db.pragma("key = 'k'"), () => db.exec(sql), () => db.prepare(sql)].map(thrown);
    });
    expect(errors).toEqual(Array(3).fill('ProviderError ERR_PROVIDER_UNSUPPORTED'));
  });

  it('lends its connection to the raw API', () => {
    const seen = onProvider(provider, ({ Database, raw, thrown }) => {
      const db = new Database().exec('create table t (a)');
      const changes = [];
      raw.sqlite3_update_hook(db.connection, (op, schema, table, rowid) => {
        changes.push([table, rowid, thrown(() => db.exec('delete from t'))]);
      });
      db.prepare('insert into t values (zeroblob(2))').run();
      const { blob } = raw.check(raw.sqlite3_blob_open(db.connection, 'main', 't', 'a', 1, 1));
      raw.sqlite3_blob_write(blob, Uint8Array.of(7), 1);
      raw.sqlite3_blob_close(blob);
      return [changes, db.prepare('select hex(a) from t').pluck().get(), thrown(() => db.close().connection)];
    });
    expect(seen).toEqual([[['t', 1n, 'TypeError undefined']], '0007', 'TypeError undefined']);
  });

  it('reclaims dropped statements, also within one synchronous loop', () => {
    const mostAlive = onProvider(provider, ({ Database, raw }) => {
      const db = new Database();
      let most = 0;
      for (let i = 1; i <= 20_000; i++) {
        db.prepare('select ?').get(i);
        if (i % 1000 === 0) globalThis.gc();
        most = Math.max(most, raw.liveHandles());
      }
      return most;
    });
    expect(mostAlive).toBeLessThan(5000);
  });

  it('releases the file and every handle at close, with statements kept, dropped and collected', () => {
    const seen = onProvider(provider, ({ Database, raw, file }) => {
      const db = new Database(file).exec('pragma journal_mode = wal; create virtual table t using fts4(a)');
      const kept = db.prepare("insert into t values ('a')");
      db.transaction(() => kept.run())();
      for (let i = 0; i < 100; i++) {
        db.prepare('select * from t').all();
        if (i === 80) globalThis.gc();
      }
      db.close();
      return [raw.liveHandles(), process.getBuiltinModule('node:fs').existsSync(`${file}-wal`), kept.reader];
    });
    expect(seen).toEqual([0, false, false]);
  });

  it('waits with a backup until its own transaction has ended', () => {
    const rows = onProvider(provider, async ({ Database, file }) => {
      const db = new Database().exec('create table t (a); begin; insert into t values (1)');
      let steps = 0;
      await db.backup(file, { progress: () => void (++steps === 3 && db.exec('commit')) });
      return new Database(file).prepare('select a from t').all();
    });
    expect(rows).toEqual([{ a: 1 }]);
  });

  it('keeps a column named __proto__ as data', () => {
    const rows = onProvider(provider, ({ Database }) => {
      const stmt = new Database()
        .exec('create table __proto__ as select 1 __proto__')
        .prepare('select * from __proto__');
      return JSON.stringify([stmt.get(), stmt.expand().get()]);
    });
    expect(rows).toBe('[{"__proto__":1},{"__proto__":{"__proto__":1}}]');
  });

  it('reads URIs under SQLITE_USE_URI, and refuses file descriptors', () => {
    const errors = onProvider(provider, ({ Database, file, thrown }) => {
      new Database(file).exec('create table t (a)').close();
      process.env.SQLITE_USE_URI = '1';
      const db = new Database(`file:${file}?mode=ro`);
      return [() => db.exec('drop table t'), () => new Database(3, { journalFd: 4 })].map(thrown);
    });
    expect(errors).toEqual(['SqliteError SQLITE_READONLY', 'TypeError undefined']);
  });

  it.runIf(since('3.36'))('says why a database cannot be serialized', () => {
    const errors = onProvider(provider, ({ Database, file, thrown }) => {
      const holder = new Database(file).exec('create table t (a); begin exclusive');
      const db = new Database(file, { timeout: 0 });
      return [thrown(() => db.serialize()), thrown(() => holder.serialize({ attached: 'unknown' }))];
    });
    expect(errors).toEqual(['SqliteError SQLITE_BUSY', 'SqliteError SQLITE_ERROR']);
  });
});
