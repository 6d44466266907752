// What the adapter does beyond the original, or otherwise on purpose.
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { eachProvider, runNode, targets, tempDir } from '../../../test/support/index.mjs';
import { onProvider } from './support.mjs';

const { provider } = targets.find((target) => target.provider.name === 'bundled') ?? targets[0];
const run = (...args) => onProvider(provider, ...args);

eachProvider('calls that are queued', (target) => {
  it('do not write behind a BEGIN that has failed', () => {
    const outcomes = onProvider(target.provider, async ({ open, call }) => {
      const [holder, db] = [open('a.db'), open('a.db').configure('busyTimeout', 0)];
      await call(holder, 'exec', 'create table t(a); insert into t values (1)');
      // Or compiling would read the schema, and could meet the holder's commit.
      await call(db, 'all', 'select * from t');
      const outcomes = [];
      for (const [mode, method] of [
        ['parallelize', 'run'],
        ['serialize', 'run'],
        ['serialize', 'exec'],
      ]) {
        await call(holder, 'exec', 'begin immediate');
        db[mode]();
        const queued = ['begin immediate', 'delete from t', 'rollback'].map((sql) => call(db, method, sql));
        const later = call(db, 'get', 'select count(*) n from t');
        outcomes.push([
          await queued[0],
          await call(holder, 'exec', 'commit'),
          await queued[1],
          await queued[2],
          await later,
        ]);
      }
      return [...outcomes, await call(db, 'run', 'delete from t')];
    });
    expect(outcomes).toEqual([...Array(3).fill(['SQLITE_BUSY', 'ok', 'SQLITE_ABORT', 'SQLITE_ABORT', { n: 1 }]), 'ok']);
  });

  it('do not write behind a failure that has rolled back, up to the COMMIT, but still read', () => {
    const outcomes = onProvider(target.provider, async ({ open, call, failure }) => {
      const db = open();
      const [insert, count] = ['insert or rollback into t values (?)', 'select count(*) n from t'];
      await call(db, 'exec', 'create table t(a unique)');
      // Once they are cached, the calls wait in the core's queue together.
      await Promise.all([call(db, 'run', insert, 0), call(db, 'get', count)]);
      return Promise.all([
        call(db, 'run', 'begin'),
        ...[1, 1, 2].map((n) => call(db, 'run', insert, n)),
        call(db, 'get', count),
        failure(db, 'run', insert, 3).then((error) => [error.message, error.errno, error.cause.code]),
        call(db, 'run', 'commit'),
        call(db, 'run', insert, 4),
        call(db, 'get', 'select group_concat(a) a from t'),
      ]);
    });
    const message =
      'SQLITE_ABORT: The call did not run, because an earlier failure had left it without its transaction';
    expect(outcomes).toEqual([
      ...['ok', 'ok', 'SQLITE_CONSTRAINT', 'SQLITE_ABORT', { n: 1 }],
      ...[[message, 4, 'SQLITE_CONSTRAINT'], 'SQLITE_ABORT', 'ok', { a: '0,4' }],
    ]);
  });

  it('are not refused once a callback has begun the transaction after all, nor if they come after the failure', () => {
    const outcomes = onProvider(target.provider, async ({ open, call }) => {
      const db = open();
      await call(db, 'exec', 'create table t(a)');
      db.exec('begin wrongly', () => db.exec('begin'));
      const retried = await Promise.all([call(db, 'exec', 'insert into t values (1)'), call(db, 'exec', 'commit')]);
      return [...retried, await call(db, 'run', 'begin wrongly'), await call(db, 'run', 'insert into t values (2)')];
    });
    expect(outcomes).toEqual(['ok', 'ok', 'SQLITE_ERROR', 'ok']);
  });

  it('each have the async context in which they were made', () => {
    const seen = onProvider(target.provider, async ({ require, sqlite3 }) => {
      const storage = new (require('node:async_hooks').AsyncLocalStorage)();
      const seen = [];
      const within = (name, make) => storage.run(name, make, () => seen.push([name, storage.getStore()]));
      const db = within('open', (note) => new sqlite3.Database(':memory:', note)).serialize();
      db.on('change', () => seen.push(['run', storage.getStore()]));
      within('exec', (note) => db.exec('create table t(a)', note));
      within('run', (note) => db.run('insert into t values (1)', note));
      for (const method of ['get', 'all', 'map']) within(method, (note) => db[method]('select 1', note));
      within('each', (note) => db.each('select 1', note, note));
      within('error', (note) => db.run('wrong', note));
      const stmt = within('prepare', (note) => db.prepare('select 1', note));
      for (const method of ['get', 'reset', 'finalize']) within(`stmt.${method}`, (note) => stmt[method](note));
      within('step', (note) => db.backup('copy.db').step(-1, note));
      for (const method of ['wait', 'close']) within(method, (note) => db[method](note));
      await new Promise((done) => db.on('close', done));
      return seen;
    });
    expect(seen).toHaveLength(17);
    expect(seen.filter(([name, store]) => name !== store)).toEqual([]);
  });
});

describe('a callback that throws', () => {
  it('is an uncaught exception, after which the calls go on', () => {
    const outcomes = run(async ({ open, call, uncaught }) => {
      const fail = (message) => () => {
        throw new Error(message);
      };
      const db = open().serialize().on('change', fail('listener'));
      db.exec('create table t(a)', fail('exec')).run('insert into t values (1)', fail('run'));
      db.each('values (1), (2)', fail('row'), fail('complete')).wait(fail('wait')).run('wrong');
      db.prepare('select 1').finalize(fail('finalize'));
      return [await call(db, 'get', 'select * from t'), await call(db, 'close'), uncaught];
    });
    const thrown = ['exec', 'listener', 'run', 'row', 'row', 'complete', 'wait', 'SQLITE_ERROR', 'finalize'];
    expect(outcomes).toEqual([{ a: 1 }, 'ok', thrown]);
  });

  it('ends the process before a serialized COMMIT has begun', () => {
    const folder = tempDir();
    const outcome = () =>
      run(async ({ open, call }) => {
        process.removeAllListeners('uncaughtException');
        const db = open('a.db').serialize();
        db.run('create table t(a unique)').run('begin').run('insert into t values (1)').run('insert into t values (1)');
        await call(db, 'exec', 'commit');
      }, folder);
    expect(outcome).toThrow(/UNIQUE constraint failed/);
    expect(run(({ open, call }) => call(open('a.db'), 'all', 'select * from t'), folder)).toEqual([]);
  });
});

it('reports calls that run side by side in the order in which they were made', () => {
  const order = run(async ({ open, call }) => {
    const db = open().exec('create table t(a unique)');
    const order = [];
    // Failures of binding, compiling and running, and values that take the path of their own.
    const calls = [
      ['insert into t values (?)', 1],
      ['select ?', 2 ** 40],
      ['select ?', 1, 2],
      ['wrong'],
      ['select ?', 1],
    ];
    for (let i = 0; i < 200; i++) db[i % 2 ? 'run' : 'get'](...calls[i % 5], () => order.push(i));
    await call(db, 'close');
    return order;
  });
  expect(order).toEqual([...Array(200).keys()]);
});

it('answers every call once, and leaves no handle, whatever is in flight together', () => {
  const outcomes = run(async ({ open, call, raw, uncaught }) => {
    let [seed, unanswered] = [7919, 0];
    const pick = (list) => list[(seed = (seed * 48271) % 0x7fffffff) % list.length];
    const ROWS = [
      'select * from t where a > ?',
      'insert or rollback into t values (?)',
      'delete from t where a = ? returning a',
    ];
    const OTHER = [
      'begin',
      'commit',
      'rollback',
      'begin wrongly',
      'create table u(a)',
      'drop table u',
      'pragma user_version',
    ];
    const codes = new Set();
    const db = open().exec('create table t(a unique)');
    const statements = ROWS.map((sql) => db.prepare(sql));
    function make() {
      const value = pick([1, 2, 3, 2 ** 40, []]);
      const done = (error) => {
        codes.add(error?.code);
        unanswered--;
        if (pick([true, false])) make();
      };
      unanswered++;
      pick([
        ...Array(4).fill(() => db[pick(['run', 'get', 'all'])](pick(ROWS), value, done)),
        ...Array(4).fill(() => pick(statements)[pick(['run', 'get', 'all', 'bind'])](value, done)),
        () => db[pick(['run', 'run', 'exec'])](pick(OTHER), done),
        () => db.each(ROWS[0], value, () => {}, done),
        () =>
          db[pick(['serialize', 'parallelize', 'parallelize'])]()
            .configure('trace', pick([true, false]))
            .get('select 1', done),
      ])();
    }
    for (let round = 0; round < 30; round++) {
      for (let i = 0; i < 50; i++) make();
      while (unanswered > 0) await call(db, 'exec', '');
    }
    for (const stmt of statements) stmt.finalize();
    return [await call(db, 'close'), unanswered, raw.liveHandles(), uncaught, [...codes].sort()];
  });
  // A table cannot be dropped while a statement is on its row.
  const codes = ['SQLITE_ABORT', 'SQLITE_CONSTRAINT', 'SQLITE_ERROR', 'SQLITE_LOCKED', undefined];
  expect(outcomes).toEqual(['ok', 0, 0, [], codes]);
});

it('binds a bigint and a DataView, and keeps a column named __proto__', () => {
  const outcomes = run(async ({ open, call }) => {
    const db = open();
    const values = [2n ** 63n - 1n, new DataView(Uint8Array.of(1, 2, 3).buffer, 1), 2n ** 63n];
    const quoted = (target, ...args) => values.map((value) => call(target, 'get', ...args, value));
    const named = [call(db, 'get', 'select 1 __proto__'), call(db.prepare('select 1 __proto__'), 'get')];
    named.push(call(db, 'map', "select '__proto__', 1 b"));
    return [
      await Promise.all([...quoted(db, 'select quote(?) v'), ...quoted(db.prepare('select quote(?) v'))]),
      (await Promise.all(named)).map(Object.entries),
    ];
  });
  const quoted = [{ v: '9223372036854775807' }, { v: "X'0203'" }, 'RangeError'];
  expect(outcomes).toEqual([[...quoted, ...quoted], Array(3).fill([['__proto__', 1]])]);
});

it('runs a write with RETURNING to its end, and reports a commit that fails', () => {
  const outcomes = run(async ({ open, call }) => {
    const db = open('a.db').exec(
      'pragma foreign_keys = on; create table p(a primary key); create table c(a references p deferrable initially deferred)',
    );
    const stmt = db.prepare('insert into p values (1), (2) returning a');
    const rows = [
      await call(stmt, 'get'),
      await call(open('a.db'), 'get', 'select count(*) n from p'),
      await call(stmt, 'get'),
    ];
    const changes = await new Promise((done) =>
      db.run('insert into p values (3), (4) returning a', function () {
        done(this.changes);
      }),
    );
    const orphan = (method) => call(db, method, 'insert into c values (9) returning a');
    return [...rows, await call(stmt, 'get'), changes, await orphan('get'), await orphan('run')];
  });
  expect(outcomes).toEqual([{ a: 1 }, { n: 2 }, { a: 2 }, 'ok', 2, 'SQLITE_CONSTRAINT', 'SQLITE_CONSTRAINT']);
});

it('gives each rows that its own writes do not add to', () => {
  const count = run(({ open }) => {
    const db = open().exec(
      'create table t as with recursive n(i) as (select 1 union all select i + 1 from n limit 5000) select i from n',
    );
    return new Promise((done) =>
      db.each(
        'select i from t',
        (_, { i }) => i % 50 === 0 && db.run('insert into t values (1)'),
        (_, n) => done(n),
      ),
    );
  });
  expect(count).toBe(5000);
});

it('tells every listener, however they come and go', () => {
  const heard = run(async ({ open, call }) => {
    const heard = [];
    const [a, b, c] = ['a', 'b', 'c'].map((name) => (sql) => heard.push(`${name} ${sql}`));
    const db = open().prependListener('trace', a).on('trace', b).once('trace', c);
    await call(db, 'get', 'select 1');
    await call(db.off('trace', a), 'get', 'select 2');
    await call(db, 'close');
    db.removeAllListeners();
    return heard;
  });
  expect(heard).toEqual(['a select 1', 'b select 1', 'c select 1', 'b select 2']);
});

it('does not empty a database by restoring a file that is missing', () => {
  const folder = tempDir();
  const outcomes = run(async ({ open, call }) => {
    const db = open().exec('create table t as select 7 a');
    const restore = (...args) => call(db, 'backup', ...args, false);
    return [
      await restore('missing.db', 'main', 'main'),
      await restore(':memory:', 'other', 'main'),
      await call(db, 'get', 'select * from t'),
      await call(db, 'close'),
    ];
  }, folder);
  expect([outcomes, readdirSync(folder)]).toEqual([['SQLITE_CANTOPEN', 'SQLITE_ERROR', { a: 7 }, 'ok'], []]);
});

it('refuses queries while it is being restored, and finalizes afterwards', () => {
  const outcomes = run(async ({ open, call, raw }) => {
    const source = open('a.db').exec('create table t(a)');
    await call(source, 'close');
    const db = open();
    const stmt = db.prepare('select 1');
    const backup = db.backup('a.db', 'main', 'main', false);
    const during = [
      await call(backup, 'step', 1),
      await call(db, 'get', 'select 1'),
      await call(stmt, 'finalize'),
      await call(db, 'close'),
    ];
    return [
      ...during,
      await call(backup, 'step', -1),
      await call(db, 'all', 'select * from t'),
      await call(db, 'close'),
      raw.liveHandles(),
    ];
  });
  expect(outcomes).toEqual([false, 'SQLITE_MISUSE', 'ok', 'SQLITE_MISUSE', true, [], 'ok', 0]);
});

it('opens anew what the cache has closed or failed to open, and says why an open failed', () => {
  const outcomes = run(async ({ sqlite3: { cached }, require, call, failure }) => {
    const { path, hint } = await failure(cached, 'Database', 'folder/a.db');
    require('node:fs').mkdirSync('folder');
    await call(cached.Database('folder/a.db'), 'close');
    return [path, hint, await call(cached, 'Database', 'folder/a.db', undefined)];
  });
  expect(outcomes).toEqual([expect.stringMatching(/a\.db$/), expect.stringMatching(/folder/), 'ok']);
});

it('throws for the wrong arguments that crash the original', () => {
  const messages = run(async ({ sqlite3: { Statement, Backup }, open, call }) => {
    const db = open();
    const calls = [() => new Statement(), () => new Statement({}, ''), () => db.run(), () => new Statement(db, '', 1)];
    calls.push(
      () => new Backup(),
      () => db.backup(),
      () => db.backup('a.db', 'main', 'main'),
      () => db.configure(1, 1),
      () => db.map('select 1'),
    );
    const messages = calls.map((make) => {
      try {
        return make();
      } catch (error) {
        return String(error);
      }
    });
    return [...messages, await call(db, 'run', '', 1), await call(db, 'close')];
  });
  const expected = [
    'Database object',
    'Database object',
    'SQL query',
    'Callback',
    'Database object',
    'Filename',
    'Direction flag',
  ];
  expect(messages).toEqual([
    ...expected.map((what) => `TypeError: ${what} expected`),
    ...['TypeError: 1 is not a valid configuration option', 'TypeError: Callback expected', 'SQLITE_MISUSE', 'ok'],
  ]);
});

it('keeps few statements and no long value, and gives no warning for $2 before $1', () => {
  const outcomes = run(async ({ open, call, raw }) => {
    const warnings = [];
    process.on('warning', ({ message }) => warnings.push(message));
    const db = open();
    await call(db, 'get', 'select length(?)', Buffer.alloc(1e5));
    const afterLong = raw.liveHandles();
    await Promise.all(
      Array.from({ length: 300 }, (_, i) => call(db, 'all', `select $2, $1, ${i >> 1}`, { $1: 1, $2: 2 })),
    );
    return [afterLong, raw.liveHandles(), await call(db, 'close'), raw.liveHandles(), warnings];
  });
  expect(outcomes).toEqual([1, 101, 'ok', 0, []]);
});

it('lets the process end while a database is open', () => {
  const program =
    "new (require('@sqlite-raw/sqlite3').Database)(':memory:').get('select 7 a', (_, { a }) => console.log(a))";
  expect(runNode(['-e', program]).trim()).toBe('7');
});
