import { existsSync } from 'node:fs';
import * as c from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, rowOf, tempFile, thrownBy, track } from '../../support/index.mjs';
import { expectMisuse } from '../../support/needs.mjs';
import { memoryVfs } from '../../support/vfs.mjs';
import { CREATE, vfsFixtures } from '../../support/vfs-fixtures.mjs';

const rows = (count, size) =>
  `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count}) select randomblob(${size}) b from n`;

eachProvider('a VFS', (target) => {
  const { engine, open } = target;
  const { register, inMemory, shim, kinds } = vfsFixtures(target);

  describe.each(kinds)('over %s', (_, make) => {
    it.each(['delete', 'truncate', 'persist', 'wal'])('commits and rolls back in journal mode %s', (mode) => {
      const vfs = make();
      const db = exec(vfs.open(), 'pragma synchronous = off; pragma cache_size = 5');
      expect(one(db, `pragma journal_mode = ${mode}`)).toBe(mode);
      exec(db, `create table t as ${rows(40, 2000)}; begin; delete from t; insert into t ${rows(60, 2000)}; rollback`);
      c.check(c.sqlite3_close(exec(db, 'vacuum')));
      const again = vfs.open();
      expect([one(again, 'select count(*) from t'), one(again, 'pragma integrity_check')]).toEqual([40, 'ok']);
    });

    it('keeps a commit whose automatic checkpoint has thrown, and rethrows that', () => {
      let fails = false;
      const vfs = make((method, call, _, name) => {
        if (fails && method === 'xWrite' && !name.endsWith('-wal')) throw new Error('no room');
        return call();
      });
      const db = exec(vfs.open(), 'pragma journal_mode = wal; create table t(a); pragma wal_autocheckpoint = 1');
      fails = true;
      expect(() => exec(db, 'insert into t values (1)')).toThrow('no room');
      fails = false;
      expect(one(vfs.open(), 'select a from t')).toBe(1);
    });

    it('locks its connections against each other', () => {
      const vfs = make();
      const [a, b, late] = [exec(vfs.open(), 'create table t(a); insert into t values (1)'), vfs.open(), vfs.open()];
      exec(a, 'begin immediate; insert into t values (2)');
      expect(c.sqlite3_exec(b, 'begin immediate').rc).toBe(c.SQLITE_BUSY);
      const reader = rowOf(b, 'select * from t');
      expect(c.sqlite3_exec(a, 'commit').rc).toBe(c.SQLITE_BUSY);
      expect(c.sqlite3_exec(late, 'select * from t').rc).toBe(c.SQLITE_BUSY);
      c.sqlite3_reset(reader);
      exec(a, 'commit');
      expect(one(late, 'select count(*) from t')).toBe(2);
    });

    it('gives each reader of a WAL database its snapshot, and lets one write at a time', () => {
      const vfs = make();
      const a = exec(vfs.open(), 'pragma page_size = 512; pragma journal_mode = wal; create table t(a)');
      const b = exec(vfs.open(), 'begin; select * from t');
      // More frames than the first region of the index holds.
      exec(a, 'pragma wal_autocheckpoint = 0; pragma synchronous = off; insert into t values (zeroblob(2200000))');
      expect(one(b, 'select count(*) from t')).toBe(0);
      exec(b, 'commit; begin immediate');
      expect(c.sqlite3_exec(a, 'begin immediate').rc).toBe(c.SQLITE_BUSY);
      expect(one(b, 'select length(a) from t')).toBe(2_200_000);
    });

    it('serves async calls side by side', async () => {
      const vfs = make();
      const options = { vfs: vfs.vfs.zName };
      exec(vfs.open(), 'pragma journal_mode = wal; create table t(a); select * from t');
      const work = async () => {
        const db = await engine.openAsync(vfs.path, CREATE | c.SQLITE_OPEN_FULLMUTEX, options);
        await c.execAsync(db, `pragma busy_timeout = 60000; pragma synchronous = off`);
        await c.execAsync(db, 'insert into t values (1);'.repeat(10));
        await c.closeAsync(db);
      };
      await Promise.all([work(), work(), work()]);
      expect(one(vfs.open(), 'select count(*) from t')).toBe(30);
    });

    it('holds attached and temporary files, and sorts on one thread', () => {
      const unnamed = [];
      const vfs = make((method, call, [name]) => (method === 'xOpen' && name === null && unnamed.push(name), call()));
      const db = exec(vfs.open(), 'pragma temp_store = file; pragma threads = 4; pragma cache_size = 10');
      all(db, 'attach ? as aux', [`${vfs.path}2`]);
      exec(db, 'begin; create table t(a); create table aux.t(a); commit');
      expect(one(db, `select count(*) from (${rows(2500, 1000)} order by 1 limit -1 offset 1)`)).toBe(2499);
      expect(unnamed.length > 0 || engine.sqlite3_compileoption_used('TEMP_STORE=3') === 1).toBe(true);
    });
  });

  it("shares a real file's WAL index with connections that do not go through the shim", () => {
    const vfs = shim();
    const through = exec(vfs.open(), 'pragma journal_mode = wal; create table t(a); begin immediate');
    const direct = open(vfs.path);
    expect(existsSync(`${vfs.path}-shm`)).toBe(true);
    expect(c.sqlite3_exec(direct, 'insert into t values (1)').rc).toBe(c.SQLITE_BUSY);
    exec(through, 'insert into t values (2); commit');
    expect(all(direct, 'select * from t')).toEqual([[2]]);
  });

  it("shares a store's locks and WAL index with a shim over it, and not with another store", () => {
    const store = inMemory();
    exec(store.open(), 'pragma journal_mode = wal; create table t(a); begin immediate');
    expect(c.sqlite3_exec(shim(undefined, store.vfs.zName).open(), 'insert into t values (1)').rc).toBe(c.SQLITE_BUSY);
    exec(inMemory().open(), 'pragma journal_mode = wal; create table t(a)');
  });

  it.skipIf(process.platform === 'win32')('has no WAL over a VFS that has none', () => {
    expect(one(shim(undefined, 'unix-none').open(tempFile()), 'pragma journal_mode = wal')).toBe('delete');
  });

  it.each([
    ['inherits from it', (base, own) => Object.assign(Object.create(base), own)],
    ['is a Proxy of it', (base, own) => new Proxy(base, { get: (target, key) => own[key] ?? target[key] })],
  ])('that was found takes a shim which %s, and stays as it is', (_, derive) => {
    for (const base of [engine.sqlite3_vfs_find(), engine.sqlite3_vfs_find(inMemory().vfs.zName)]) {
      const opened = [];
      const xOpen = (name, flags) => (opened.push(flags & c.SQLITE_OPEN_MAIN_DB), base.xOpen(name, flags));
      exec(register(derive(base, { zName: `over ${base.zName}`, xOpen })).open(tempFile()), 'create table t(a)');
      expect(opened).toEqual([c.SQLITE_OPEN_MAIN_DB, 0]);
      expect(() => (base.xOpen = xOpen)).toThrow(TypeError);
    }
  });

  it('is read-only without xWrite, and needs only three methods then', () => {
    const store = inMemory();
    exec(store.open(), 'create table t as select 7');
    const bytes = store.vfs.files.get('test.db');
    class File {
      #bytes = bytes;
      xRead(into, offset) {
        return this.#bytes.read(into, Number(offset));
      }
      xFileSize() {
        return { rc: 0, size: BigInt(this.#bytes.size) };
      }
    }
    const db = register({ zName: 'least', xOpen: () => ({ rc: 0, file: new File() }) }).open();
    expect([one(db, 'select * from t'), c.sqlite3_db_readonly(db, 'main')]).toEqual([7, 1]);
    expect(c.sqlite3_exec(db, 'drop table t').rc).toBe(c.SQLITE_READONLY);
  });

  it('is given arrays that start as zeros, and that it may keep', () => {
    const kept = [];
    const vfs = shim((method, call, [bytes]) => {
      if (method === 'xRead') expect(bytes.some(Boolean)).toBe(false);
      const answer = call();
      if (/xRead|xWrite/.test(method)) kept.push([bytes, bytes.slice()]);
      return answer;
    }, inMemory().vfs.zName);
    exec(vfs.open(), 'create table t as select 7');
    const db = exec(vfs.open(), 'begin; select * from t');
    for (const [bytes, copy] of kept) expect(Buffer.compare(bytes, copy)).toBe(0);
    for (const [bytes] of kept) bytes.fill(255);
    expect(one(db, 'select * from t')).toBe(7);
  });

  it('answers file controls, itself or through the file beneath', () => {
    const vfs = shim();
    const db = exec(vfs.open(), 'pragma journal_mode = wal; create table t(a)');
    expect(c.sqlite3_file_control(db, 'main', c.SQLITE_FCNTL_VFSNAME).value).toBe(vfs.vfs.zName);
    expect(c.sqlite3_file_control(db, 'main', c.SQLITE_FCNTL_LOCKSTATE).value).toBe(c.SQLITE_LOCK_SHARED);
    c.check(c.sqlite3_file_control(db, 'main', c.SQLITE_FCNTL_PERSIST_WAL, 1));
    expect(c.sqlite3_file_control(db, 'main', c.SQLITE_FCNTL_PERSIST_WAL, -1)).toEqual({ rc: 0, value: 1 });
    c.sqlite3_close(db);
    expect(existsSync(`${vfs.path}-wal`)).toBe(true);
    expect(c.sqlite3_file_control(inMemory().open(), 'main', c.SQLITE_FCNTL_HAS_MOVED).rc).toBe(c.SQLITE_NOTFOUND);
  });

  it('may have a clock, and otherwise has that of the engine', () => {
    const xCurrentTimeInt64 = () => ({ rc: 0, time: 2_451_545n * 86_400_000n });
    const db = register({ ...memoryVfs('stopped'), xCurrentTimeInt64 }).open();
    expect(one(db, `select datetime('now')`)).toBe('2000-01-01 12:00:00');
    expect(one(inMemory().open(), `select strftime('%s', 'now')`) / (Date.now() / 1000)).toBeCloseTo(1);
  });

  it('reads the parameters of a URI in xOpen, as SQLite does', () => {
    let seen;
    const vfs = shim((method, call, [name]) => {
      if (method !== 'xOpen') return call();
      seen = {
        keys: [0, 1, 9, -1].map((index) => c.sqlite3_uri_key(name, index)),
        texts: ['a', 'empty', 'none'].map((key) => c.sqlite3_uri_parameter(name, key)),
        truths: ['on', 'no', 'n', 'a', 'none'].map((key) => c.sqlite3_uri_boolean(name, key, 5)),
        numbers: ['n', 'hex', 'big', 'a'].map((key) => c.sqlite3_uri_int64(name, key, 7)),
      };
      return call();
    }, inMemory().vfs.zName);
    open(`file:x?a=%C3%A9%20b&empty=&on=Yes&no=0&n=-12&hex=0x10&big=9223372036854775808&vfs=${vfs.vfs.zName}`);
    expect(seen).toEqual({
      keys: ['a', 'empty', null, null],
      texts: ['é b', '', null],
      truths: [1, 0, 1, 1, 1],
      numbers: [-12n, 16n, 7n, 7n],
    });
    expectMisuse(() => c.sqlite3_uri_parameter('x', 'a'), /only while xOpen runs/);
  });

  it('passes those parameters on to the file beneath', () => {
    const traits = [];
    const vfs = shim((method, call) =>
      method === 'xDeviceCharacteristics' ? traits[traits.push(call()) - 1] : call(),
    );
    for (const psow of [0, 1]) vfs.open(`file:${vfs.path}?psow=${psow}`);
    expect(traits.map((each) => each & c.SQLITE_IOCAP_POWERSAFE_OVERWRITE)).toEqual([0, 4096]);
  });

  describe('registering', () => {
    it('makes it the default until it is unregistered', async () => {
      const system = engine.sqlite3_vfs_find();
      const { vfs } = register(memoryVfs('default'), { makeDefault: 1 });
      expect(engine.sqlite3_vfs_find(null)).toBe(engine.sqlite3_vfs_find('default'));
      open('blocking.db');
      track(await engine.openAsync('async.db', CREATE));
      expect([...vfs.files.keys()]).toEqual(['blocking.db', 'async.db']);
      expect(engine.sqlite3_vfs_unregister(vfs)).toBe(c.SQLITE_OK);
      expect([engine.sqlite3_vfs_find(), engine.sqlite3_vfs_find('default')]).toEqual([system, null]);
      expect(() => c.check(engine.sqlite3_open_v2('x', CREATE, 'default'))).toThrow('no such vfs: default');
    });

    it('lets open connections work on after it is unregistered, and keeps its name for them', () => {
      const { vfs, open: openIt } = inMemory();
      const db = openIt();
      engine.sqlite3_vfs_unregister(vfs);
      expect(one(exec(db, 'create table t as select 7'), 'select * from t')).toBe(7);
      expectMisuse(() => register(memoryVfs(vfs.zName)), /still has files open/);
      c.sqlite3_close(db);
      expect(all(register(memoryVfs(vfs.zName)).open(), 'select * from sqlite_master')).toEqual([]);
    });

    it('takes the same object twice, and no other under its name or a native one', () => {
      const { vfs } = inMemory();
      const system = engine.sqlite3_vfs_find();
      for (const same of [vfs, engine.sqlite3_vfs_find(vfs.zName), system]) {
        expect(engine.sqlite3_vfs_register(same, 0)).toBe(c.SQLITE_OK);
      }
      expectMisuse(() => engine.sqlite3_vfs_register({ ...vfs }, 0), /belongs to another VFS/);
      expectMisuse(() => engine.sqlite3_vfs_register({ ...system }, 0), /belongs to another VFS/);
      expectMisuse(() => engine.sqlite3_vfs_unregister(system), /must stay/);
    });

    it.each([
      [null, 'vfs must be an object'],
      [{ zName: '' }, 'not empty'],
      [{ zName: 'x' }, 'xOpen must be a function'],
      [{ zName: 'x', xOpen() {}, xAccess() {} }, 'xDelete is missing'],
    ])('refuses %j', (vfs, message) => {
      expect(thrownBy(() => engine.sqlite3_vfs_register(vfs, 0)).message).toContain(message);
      expect(engine.sqlite3_vfs_find('x')).toBe(null);
    });
  });
});
