// What the adapter does beyond the original, and what it owes to each provider. It uses the engine of the process, so
// each test runs in a process of its own.
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { eachProvider, runInChild, runNode, targets, tempFile } from '../../../test/support/index.mjs';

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

  it('searches each character of a script with a pragma only a few times', () => {
    const passes = onProvider(targets[0].provider, ({ Database }) => {
      const script = `pragma foreign_keys = off; create table t (a); ${'insert into t values (1);\n'.repeat(2000)}`;
      const [db, { test }] = [new Database(), RegExp.prototype];
      let searched = 0;
      RegExp.prototype.test = function (text) {
        const found = test.call(this, text);
        // A sticky pattern reads only as far as it matches.
        searched += this.sticky ? this.lastIndex : text.length;
        return found;
      };
      db.exec(script);
      return searched / script.length;
    });
    expect(passes).toBeLessThan(20);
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

  it('gives a backup up when its lock does not come, under fake timers too', () => {
    const seen = onProvider(provider, async ({ Database, file }) => {
      const db = new Database(':memory:', { timeout: 0 }).exec('begin; create table t (a)');
      globalThis.setTimeout = globalThis.setImmediate = Date.now = () => 0;
      const code = await db.backup(file).catch((error) => error.code);
      return [code, process.getBuiltinModule('node:fs').existsSync(file)];
    });
    expect(seen).toEqual(['SQLITE_BUSY', false]);
  });

  it('refuses a backup onto its own file, under any name', () => {
    const seen = onProvider(provider, async ({ Database, file }) => {
      const db = new Database(file).exec('create table t as select 1 a');
      process.getBuiltinModule('node:fs').linkSync(file, `${file}.link`);
      const refusal = (path) => db.backup(path).catch((error) => error.message);
      return [await refusal(file), await refusal(`${file}.link`), db.prepare('select a from t').get()];
    });
    expect(seen).toEqual([...Array(2).fill('source and destination must be distinct'), { a: 1 }]);
  });

  it('ends a backup although each step is followed by a write, from either connection', () => {
    const missing = onProvider(provider, async ({ Database, file }) => {
      const db = new Database(file).exec('pragma synchronous = off; create table t as select zeroblob(100000)');
      const count = (each) => each.prepare('select count(*) from t').pluck().get();
      const missing = [];
      for (const writer of [db, new Database(file).exec('pragma synchronous = off')]) {
        let steps = 0;
        function progress() {
          if (++steps > 40) throw new Error('no end');
          writer.exec('insert into t values (zeroblob(20000))');
          return 2;
        }
        await db.backup(`${file}.copy`, { progress });
        missing.push(count(db) - count(new Database(`${file}.copy`)));
      }
      return missing;
    });
    expect(missing).toEqual([0, 0]);
  });

  it.skipIf(process.platform === 'win32')('writes and deletes only the file that a backup was given', () => {
    const listing = onProvider(provider, async ({ Database, file: root }) => {
      const { mkdirSync, readdirSync, symlinkSync, writeFileSync } = process.getBuiltinModule('node:fs');
      for (const folder of ['a', 'b/deep']) mkdirSync(`${root}/${folder}`, { recursive: true });
      writeFileSync(`${root}/b/failed`, '');
      symlinkSync('../b/deep', `${root}/a/down`);
      symlinkSync('../b/target', `${root}/a/link`);
      const db = new Database().exec('create table t as select zeroblob(50000)');
      const progress = ({ remainingPages, totalPages }) => (remainingPages < totalPages ? 'wrong' : 1);
      process.chdir(`${root}/a`);
      const backups = [db.backup('done'), db.backup('down/../beside')];
      backups.push(db.backup('failed', { progress }), db.backup('link', { progress }));
      process.chdir(`${root}/b`);
      await Promise.allSettled(backups);
      return ['a', 'b'].map((folder) => readdirSync(`${root}/${folder}`).sort().join(' '));
    });
    expect(listing).toEqual(['done down link', 'beside deep failed']);
  });

  it.runIf(since('3.35'))('keeps the transaction of a write with RETURNING that feeds a full-text table', () => {
    const count = onProvider(provider, ({ Database }) => {
      const db = new Database().exec(`create table t (a); create virtual table search using fts5(a);
        create trigger copy after insert on t begin insert into search values (new.a); end; begin`);
      const insert = db.prepare("insert into t values ('one'), ('two') returning a");
      insert.get();
      insert.run();
      const [first] = insert.iterate();
      return [first, db.exec('commit').prepare("select count(*) from search('two')").pluck().get()];
    });
    expect(count).toEqual([{ a: 'one' }, 3]);
  });

  it('refuses a script in UTF-16, where it would run nothing', () => {
    const errors = onProvider(provider, ({ Database, thrown }) => {
      const scripts = ['', '\ufeff'].map((mark) => Buffer.from(`${mark}select 1`, 'utf16le'));
      scripts.push(Buffer.from(scripts[0]).swap16());
      return scripts.map((bytes) => thrown(() => new Database().exec(bytes.toString())));
    });
    expect(errors).toEqual(Array(3).fill('RangeError undefined'));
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
