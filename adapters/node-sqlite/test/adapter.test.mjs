// What the comparison with the original cannot show: the differences, lifetimes, and the Node that runs the tests.
import { existsSync, linkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { bundled } from '@sqlite-raw/bundled';
import { init } from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { runInChild, tempFile, thrownBy, track } from '../../../test/support/index.mjs';
import { fail } from '../../shared/test/outcomes.mjs';

init(bundled);
const { backup, Database, DatabaseSync, Statement, StatementSync } = createRequire(import.meta.url)(
  '@sqlite-raw/node-sqlite',
);

function open(path = ':memory:') {
  const db = track(new DatabaseSync(path));
  db.exec("create table t (id integer primary key, v); insert into t values (1, 'a'), (2, 'b'), (3, 'c')");
  return db;
}

it('gives rows without a prototype in every way', () => {
  const db = open();
  const stmt = db.prepare('select id, v __proto__ from t where id = ?');
  const found = [
    stmt.get(1),
    ...stmt.all(1),
    ...stmt.iterate(1),
    db.createTagStore().get`select 1 id, ${'a'} __proto__`,
  ];
  for (const row of found)
    expect([Object.getPrototypeOf(row), ...Object.entries(row).flat()]).toEqual([null, 'id', 1, '__proto__', 'a']);
  expect([found.length, Database, Statement]).toEqual([4, DatabaseSync, StatementSync]);
});

it('keeps the path and the hint of an error out of comparisons', () => {
  const path = `${tempFile('missing')}/a.db`;
  const error = thrownBy(() => new DatabaseSync(path));
  expect({ ...error }).toEqual({ code: 'ERR_SQLITE_ERROR', errcode: 14, errstr: 'unable to open database file' });
  expect([error.path, error.hint]).toEqual([path, expect.stringMatching(/folder|directory/)]);
});

describe('unlike Node', () => {
  it('does not let an old iterator restart a newer one', () => {
    const stmt = open().prepare('select id from t');
    const [old, newer] = [stmt.iterate(), stmt.iterate()];
    newer.next();
    old.return();
    expect([...newer].map(({ id }) => id)).toEqual([2, 3]);
  });

  it('refuses detached bytes and a script in UTF-16, rather than take them for empty', () => {
    const [db, bytes] = [open(), new Uint8Array(3)];
    structuredClone(bytes, { transfer: [bytes.buffer] });
    expect(() => db.prepare('select ?').get(bytes)).toThrow(/detached/);
    expect(() => db.applyChangeset(bytes)).toThrow(/detached/);
    expect(() => db.exec(Buffer.from('\ndelete from t', 'utf16le').toString())).toThrow(/UTF-16/);
  });

  it('refuses to deserialize over a transaction, and names an unknown database', () => {
    const db = open();
    const image = db.serialize();
    expect(() => db.serialize('missing')).toThrow('unknown database');
    db.exec('begin; delete from t');
    expect(thrownBy(() => db.deserialize(image))).toMatchObject({ code: 'ERR_SQLITE_ERROR', errcode: 5 });
    expect(db.isTransaction).toBe(true);
  });

  it('does not let a function reconfigure its connection, or close it from a getter', () => {
    const db = open();
    db.function('f', () => db.setAuthorizer(null));
    expect(thrownBy(() => db.exec('select f()'))).toMatchObject({ code: 'ERR_SQLITE_ERROR', errcode: 21 });
    const closing = {
      get a() {
        return db.close();
      },
    };
    expect(() => db.prepare('select $a').get(closing)).toThrow('database cannot be closed while in a callback');
  });

  it('checks the arguments of aggregate, and takes an undefined option for none', () => {
    const db = open();
    expect(() => db.aggregate(1, {})).toThrow('The "name" argument must be a string.');
    expect(() => db.aggregate('f')).toThrow('The "options" argument must be an object.');
    expect(db.applyChangeset(db.createSession({ table: undefined }).changeset(), { filter: undefined })).toBe(true);
  });

  it('throws what an aggregate has thrown, and asks it for no result', () => {
    const [db, error, results] = [open(), new Error('mine'), []];
    db.aggregate('f', { start: 0, step: () => fail(error), result: (total) => results.push(total) });
    expect([thrownBy(() => db.prepare('select f() from t').get()), results]).toEqual([error, []]);
  });

  it('keeps a limit through a close and an open', () => {
    const db = open();
    db.limits.attach = 0;
    db.close();
    db.open();
    expect(db.limits.attach).toBe(0);
  });
});

describe('a backup', () => {
  it("refuses the database's own file, and a source that is no database", async () => {
    const [file, link] = [tempFile('a.db'), tempFile('link.db')];
    const db = open(file);
    linkSync(file, link);
    await expect(backup(db, link)).rejects.toThrow('source and destination must be distinct');
    expect(() => backup({}, link)).toThrow('must be an instance of DatabaseSync');
    expect(db.prepare('select * from t').all()).toHaveLength(3);
  });

  it('waits for a transaction, and ends if the database is closed with one', async () => {
    const [db, copy, none] = [open(), tempFile('copy.db'), tempFile('none.db')];
    db.exec('begin; delete from t where id > 1');
    setTimeout(() => db.exec('commit'), 20);
    await backup(db, copy);
    expect(track(new DatabaseSync(copy)).prepare('select * from t').all()).toHaveLength(1);

    db.exec('begin; delete from t');
    const unfinished = backup(db, none);
    db.close();
    await expect(unfinished).rejects.toThrow('database is not open');
    expect(existsSync(none)).toBe(false);
  });

  it('can be started by a function', async () => {
    const db = open();
    let pages;
    db.function('f', () => void (pages = backup(db, ':memory:')));
    db.exec('select f()');
    expect(await pages).toBe(2);
  });
});

it('makes a table of a generator, whose parameters are its hidden columns', () => {
  const [db, ended] = [open(), []];
  const columns = [
    { name: 'from', type: 'INTEGER', hidden: true },
    { name: 'n"', type: 'INTEGER' },
  ];
  function* rows(from) {
    try {
      for (let n = from ?? 0; n < 3; n++) yield [n];
    } finally {
      ended.push(from);
    }
  }
  db.createModule('upto', { columns, rows });
  const read = (sql) => db.prepare(sql, { returnArrays: true }).all().join(' ');
  expect(read('select * from upto limit 2')).toBe('0 1');
  expect(read('select "from", upto.* from upto, t where "from" = id')).toBe('1,1 1,2 2,2');
  expect(ended).toEqual([null, 1, 2, 3]);
  db.createModule('broken', { columns, rows: () => 5 });
  expect(() => read('select * from broken')).toThrow('must return an iterable object');
  expect(() => db.createModule('m', { columns: [{ name: 'a', type: 'INT); --' }], rows })).toThrow('must be one of');
});

it('stays usable after a stack overflow in its functions', () => {
  const db = open();
  const descend = () => (db.prepare('select f()').get(), descend());
  db.function('f', () => 1);
  expect(descend).toThrow(RangeError);
  expect(db.prepare('select f() a').get().a).toBe(1);
  db.close();
});

it('keeps a database for as long as something of it is used, and no longer', () => {
  const lifetimes = async ({ raw, require }) => {
    const { DatabaseSync } = require('@sqlite-raw/node-sqlite');
    const collect = async () => {
      for (let i = 0; i < 5; i++) (globalThis.gc(), await new Promise((resume) => setTimeout(resume, 1)));
    };
    const open = () => {
      const db = new DatabaseSync(':memory:');
      db.function('f', () => Number(db.isOpen));
      db.createSession();
      return db;
    };
    const before = raw.liveHandles();
    const kept = [open().prepare('select f() a').iterate(), open().createTagStore(), open().createSession()];
    await collect();
    const answers = [kept[0].next().value.a, kept[1].get`select f() a`.a, kept[2].changeset().length];
    kept.length = 0;
    await collect();
    return [...answers, raw.liveHandles() - before];
  };
  expect(runInChild(lifetimes, null, ['--expose-gc'])).toEqual([1, 1, 0, 0]);
});
