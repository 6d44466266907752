// What a faulty or hostile VFS cannot do.
import { readFileSync } from 'node:fs';
import * as c from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, statement, targets, tempFile, thrownBy, track } from '../support/index.mjs';
import { expectMisuse } from '../support/needs.mjs';
import { memoryVfs, SYSTEM_VFS } from '../support/vfs.mjs';
import { CREATE, vfsFixtures } from '../support/vfs-fixtures.mjs';

const boom = new Error('boom');
const fail = () => {
  throw boom;
};
const detach = (bytes) => void structuredClone(bytes.buffer, { transfer: [bytes.buffer] });
const DATABASE = CREATE | c.SQLITE_OPEN_MAIN_DB;

eachProvider('a faulty VFS', (target) => {
  const { engine, open } = target;
  const { register, inMemory, shim, kinds } = vfsFixtures(target);

  it.each([
    ['xTruncate is missing', { xTruncate: undefined }, {}],
    ['needs xAccess and xDelete', {}, { xAccess: undefined, xDelete: undefined }],
  ])('has a file closed that is refused: %s', (message, ofFile, ofVfs) => {
    const store = memoryVfs('refused');
    let closes = 0;
    const xClose = () => void closes++;
    const xOpen = (name, flags) => ({ rc: 0, file: { ...store.xOpen(name, flags).file, xClose, ...ofFile } });
    expect(register({ ...store, xOpen, ...ofVfs }).open).toThrow(message);
    expect(closes).toBe(1);
  });

  /** A database of one row, whose VFS runs `instead(call, args)` at the next call of a method. */
  function rigged(make = kinds[1][1]) {
    let trap;
    const vfs = make((method, call, args) => {
      if (trap?.method !== method) return call();
      const { instead } = trap;
      trap = undefined;
      return instead(call, args);
    });
    c.sqlite3_close(exec(vfs.open(), 'create table t(a); insert into t values (zeroblob(20000))'));
    return { ...vfs, db: vfs.open(), next: (method, instead) => void (trap = { method, instead }) };
  }

  it.each([
    ['xRead', 'SQLITE_IOERR_READ'],
    ['xWrite', 'SQLITE_IOERR_WRITE'],
    ['xSync', 'SQLITE_IOERR_FSYNC'],
    ['xFileSize', 'SQLITE_IOERR_FSTAT'],
    ['xLock', 'SQLITE_IOERR_LOCK'],
    ['xAccess', 'SQLITE_IOERR_ACCESS'],
    ['xDelete', 'SQLITE_IOERR_DELETE'],
    ['xOpen', 'SQLITE_CANTOPEN'],
  ])('has a throw in %s rethrown, with %s for SQLite, and nothing written', async (method, code) => {
    const { db, next } = rigged();
    const insert = statement(db, 'insert into t values (2)');
    next(method, fail);
    expect(thrownBy(() => c.sqlite3_step(insert))).toBe(boom);
    expect(c.codeName(c.sqlite3_extended_errcode(db))).toBe(code);
    c.sqlite3_reset(insert);
    next(method, fail);
    await expect(c.executeAsync(insert)).rejects.toBe(boom);
    expect([one(db, 'select count(*) from t'), one(db, 'pragma integrity_check')]).toEqual([1, 'ok']);
  });

  it.each(['xFullPathname', 'xOpen', 'xSectorSize', 'xRead'])('leaves no handle if %s fails an open', (method) => {
    const { next, open: openIt } = rigged();
    const before = c.liveHandles();
    next(method, fail);
    expect(thrownBy(openIt)).toBe(boom);
    expect(c.liveHandles()).toBe(before);
  });

  it('closes although xClose throws, and passes on a code such as SQLITE_FULL', () => {
    const { db, next } = rigged();
    next('xWrite', () => c.SQLITE_FULL);
    expect(c.sqlite3_exec(db, 'insert into t values (2)').rc).toBe(c.SQLITE_FULL);
    next('xClose', fail);
    expect(thrownBy(() => c.sqlite3_close(db))).toBe(boom);
    expectMisuse(() => c.sqlite3_changes(db), /closed/);
  });

  it.each([
    ['xRead', () => 4096, /xRead returned 4096, but may fail only with SQLITE_IOERR, SQLITE_FULL/],
    ['xRead', async () => {}, /xRead returned a promise/],
    ['xRead', (_, [into]) => detach(into), /detached/],
    ['xWrite', () => c.SQLITE_BUSY, /xWrite returned 5/],
    ['xWrite', () => c.SQLITE_IOERR_SHORT_READ, /xWrite returned 522/],
    ['xLock', () => true, /xLock must return a number/],
    ['xFileSize', () => 4096, /an object with rc/],
    ['xFileSize', () => ({ rc: 0, size: -1 }), /must not be negative/],
    ['xFileSize', () => ({ rc: 0, size: 2n ** 62n }), /under 2 \*\* 48/],
    ['xAccess', () => ({ rc: 0 }), /xAccess, as result, must return a number/],
    ['xOpen', () => ({ rc: 0 }), /file from xOpen must be an object/],
    ['xOpen', (call) => ({ rc: 0, file: { ...call().file, xUnlock: null } }), /xUnlock is missing/],
  ])('has a wrong answer of %s named: %s', (method, instead, message) => {
    const { db, next } = rigged();
    next(method, instead);
    expect(() => exec(db, 'insert into t values (2)')).toThrow(message);
    expect([one(db, 'select count(*) from t'), one(db, 'pragma integrity_check')]).toEqual([1, 'ok']);
  });

  it.each(['', 'x'.repeat(5000), 'a\0b'])('has a full path refused that SQLite cannot take', (path) => {
    const { next, open: openIt } = rigged();
    next('xFullPathname', () => ({ rc: 0, path }));
    expect(openIt).toThrow(/empty|too long|NUL/);
  });

  it('cannot write without a way to find its journals', () => {
    const { zName, xOpen } = memoryVfs('forgetful');
    expect(register({ zName, xOpen }).open).toThrow('needs xAccess and xDelete');
  });

  it('may use no connection, not even through the queue of binds', () => {
    const { db, next } = rigged();
    const other = open();
    const [running, idle] = [statement(db, 'select count(*), ? from t'), statement(other, 'select ?')];
    const blob = track(
      c.check(c.sqlite3_blob_open(exec(other, `create table b as select 'x' a`), 'main', 'b', 'a', 1, 0)).blob,
    );
    const attempts = [
      ...[running, idle].flatMap((stmt) => [
        () => c.sqlite3_bind_int(stmt, 1, 5),
        () => c.sqlite3_step(stmt),
        () => c.sqlite3_reset(stmt),
        () => c.sqlite3_finalize(stmt),
        () => c.sqlite3_column_int(stmt, 0),
        () => c.queryRows(stmt, [1]),
      ]),
      ...[db, other].flatMap((each) => [() => c.sqlite3_close_v2(each), () => c.exec(each, 'select 1')]),
      () => c.sqlite3_blob_close(blob),
      () => engine.sqlite3_open(':memory:'),
    ];
    next('xLock', (call) => (attempts.splice(0).forEach((each) => expectMisuse(each, /method of a VFS/)), call()));
    expect(c.sqlite3_step(running)).toBe(c.SQLITE_ROW);
    expect([attempts.length, c.sqlite3_column_int(running, 0)]).toEqual([0, 1]);
  });

  it('has its async calls start after it has returned', async () => {
    const { db, next } = rigged();
    let later;
    next('xRead', (call) => ((later = c.execAsync(db, 'insert into t values (2)')), call()));
    expect(one(db, 'select count(*) from t')).toBe(1);
    await later;
    expect(one(db, 'select count(*) from t')).toBe(2);
  });

  it('cannot take away the array that a blob is being read into', () => {
    const { db, next } = rigged();
    const blob = track(c.check(c.sqlite3_blob_open(db, 'main', 't', 'a', 1, 0)).blob);
    const into = new Uint8Array(20000);
    next('xRead', (call) => (detach(into), call()));
    expect(() => c.sqlite3_blob_read(blob, into, 0)).toThrow('detached or resized');
  });

  it("cannot unmap a connection's WAL index by closing the file beneath it", () => {
    let beneath;
    const vfs = shim((method, call) => {
      const answer = call();
      if (method === 'xOpen') beneath ??= answer.file;
      return answer;
    });
    const db = exec(vfs.open(), 'pragma journal_mode = wal; create table t as select 7');
    beneath.xClose();
    expect(one(db, 'select * from t')).toBe(7);
    expectMisuse(() => exec(db, 'pragma wal_checkpoint'), /file is closed/);
    expectMisuse(() => c.sqlite3_close(db), /file is closed/);
    expect(one(open(vfs.path), 'select * from t')).toBe(7);
  });

  it('can have no shared cache, except for a database in memory', async () => {
    const { vfs, open: openIt } = inMemory();
    const shared = CREATE | c.SQLITE_OPEN_SHAREDCACHE;
    const plain = open(tempFile(), shared);
    expectMisuse(() => openIt('a', shared), /shared cache/);
    expectMisuse(() => openIt('file:a?cache=shared'), /shared cache/);
    expectMisuse(() => exec(plain, `attach 'file:a?vfs=${vfs.zName}' as a`), /shared cache/);
    expectMisuse(() => exec(openIt(), `attach 'fi' || 'le:a?cache=shared' as a`), /shared cache/);
    await expect(c.execAsync(plain, 'select 1')).rejects.toThrow('beside a VFS');
    expect(one(openIt('file::memory:?cache=shared'), 'select 1')).toBe(1);
  });

  it.runIf(targets.length > 1)('still keeps two engines off one file', async () => {
    const other = targets.find((each) => each.engine.path !== engine.path);
    const vfs = shim();
    const db = vfs.open();
    expect(thrownBy(() => other.open(vfs.path)).code).toBe('ERR_PROVIDER_CONFLICT');
    c.sqlite3_close(db);
    other.open(vfs.path);
    expect(thrownBy(vfs.open).code).toBe('ERR_PROVIDER_CONFLICT');
    const opening = engine.openAsync(vfs.path, CREATE, { vfs: vfs.vfs.zName });
    await expect(opening).rejects.toMatchObject({ code: 'ERR_PROVIDER_CONFLICT' });
  });

  describe("calling the system's VFS", () => {
    const system = engine.sqlite3_vfs_find(SYSTEM_VFS);

    it('reads and writes any length, and fills a short read with zeros', () => {
      const path = tempFile();
      const { file } = system.xOpen(path, DATABASE);
      const data = Buffer.alloc(300_000, 'abc');
      expect([file.xWrite(data, 0), file.xWrite(new Uint8Array(0), 9n), file.xSync(2)]).toEqual([0, 0, 0]);
      const into = Buffer.alloc(500_000, 1);
      expect(file.xRead(into, 0n)).toBe(c.SQLITE_IOERR_SHORT_READ);
      expect(into.equals(Buffer.concat([data], 500_000))).toBe(true);
      expect([file.xTruncate(3), file.xFileSize().size, file.xClose(), file.xClose()]).toEqual([0, 3n, 0, 0]);
      expectMisuse(() => file.xRead(into, 0), /closed/);
      expect([readFileSync(path, 'utf8'), system.xAccess(path, 0).result]).toEqual(['abc', 1]);
      expect([system.xDelete(path, 0), system.xAccess(path, 0).result]).toEqual([0, 0]);
    });

    it('is refused what SQLite would never ask', () => {
      const path = tempFile();
      const { file } = system.xOpen(path, DATABASE);
      expectMisuse(() => file.xLock(c.SQLITE_LOCK_EXCLUSIVE), /SHARED before/);
      for (const wrong of [
        () => file.xLock(c.SQLITE_LOCK_PENDING),
        () => file.xUnlock(c.SQLITE_LOCK_RESERVED),
        () => file.xRead(new Uint8Array(1), -1),
        () => file.xWrite(new Uint8Array(1), 2n ** 63n - 1n),
        () => file.xSync(0),
        () => system.xOpen(path, CREATE),
        () => system.xOpen(null, DATABASE),
        () => system.xOpen('', DATABASE),
        () => system.xOpen(path, DATABASE | c.SQLITE_OPEN_READONLY),
        () => system.xAccess(path, 7),
      ]) {
        expect(wrong, String(wrong)).toThrow(RangeError);
      }
      expect(file.xFileControl(c.SQLITE_FCNTL_FILE_POINTER, 1).rc).toBe(c.SQLITE_NOTFOUND);
      file.xClose();
    });

    it('takes a journal of any name', () => {
      const flags = CREATE | c.SQLITE_OPEN_MAIN_JOURNAL;
      expect(system.xOpen(`/${'x/'.repeat(40_000)}a-journal`, flags).rc).toBe(c.SQLITE_CANTOPEN);
      expect(system.xOpen(tempFile('journal.x'), flags).file.xClose()).toBe(c.SQLITE_OK);
    });

    it.runIf(engine.sqlite3_vfs_find('memdb'))('is refused for any other native VFS', () => {
      expectMisuse(() => engine.sqlite3_vfs_find('memdb').xOpen('/x', DATABASE), /cannot be called/);
    });
  });

  describe.runIf(target.isSqlCipher).each(kinds)('with a key, over %s', (_, make) => {
    const SECRET = 'a secret that is long enough';
    const KEY = `x'${'5a'.repeat(32)}'`;
    const write = (schema) => `pragma ${schema}.journal_mode = wal; create table ${schema}.t as select '${SECRET}'`;

    function watched() {
      const seen = [];
      const vfs = make((method, call, args) => {
        for (const each of args) seen.push(Buffer.from(each instanceof Uint8Array ? each : String(each)));
        if (method === 'xOpen') seen.push(Buffer.from(String(c.sqlite3_uri_parameter(args[0], 'key'))));
        return call();
      });
      return { ...vfs, hasSeen: (text) => seen.some((each) => each.includes(text)) };
    }

    it('sees neither the key nor any plaintext', () => {
      const { open: openIt, path, hasSeen } = watched();
      const db = exec(openIt(), `pragma key = "${KEY}"; ${write('main')}`);
      all(db, 'attach ? as aux key ?', [`${path}2`, KEY]);
      exec(db, write('aux'));
      if (target.since('3.31')) exec(openIt(`file:${path}3?key=${KEY}`), write('main'));
      c.sqlite3_close(db);
      expect(one(exec(openIt(), `pragma key = "${KEY}"`), 'select * from t')).toBe(SECRET);
      expect(c.sqlite3_exec(openIt(`${path}2`), 'select * from t').rc).toBe(c.SQLITE_NOTADB);
      expect([SECRET, 'SQLite format', '5a5a5a'].filter(hasSeen)).toEqual([]);
    });

    // SQLCipher 3 passes the main database's key on only once it has used that.
    it.skipIf(target.since('3.31'))('is given no plain page by an engine that has ignored the key', () => {
      const { open: openIt, path, hasSeen } = watched();
      const db = exec(openIt(), `pragma key = "${KEY}"`);
      all(db, 'attach ? as aux', [`${path}2`]);
      expect(thrownBy(() => exec(db, `create table aux.t as select '${SECRET}'`)).code).toBe('SQLITE_IOERR_AUTH');
      expect([SECRET, 'SQLite format'].filter(hasSeen)).toEqual([]);
    });

    it('refuses a migration, which would go around it', () => {
      expectMisuse(() => exec(watched().open(), `pragma key = "${KEY}"; pragma cipher_migrate`), /goes around/);
    });

    it('refuses a key for a plain database that is in use, and a second key', () => {
      const vfs = watched();
      const plain = exec(vfs.open(), 'pragma journal_mode = wal; create table t(a)');
      expectMisuse(() => exec(plain, `pragma key = "${KEY}"`), /not encrypted/);
      const keyed = exec(vfs.open(`${vfs.path}2`), `pragma key = "${KEY}"; create table t(a)`);
      expectMisuse(() => exec(keyed, `pragma key = 'other'`), /another key/);
    });
  });

  it.skipIf(target.encrypts)('is given no file whose key the engine would ignore, even in a computed name', () => {
    const { vfs, open: openIt } = inMemory();
    expect(c.sqlite3_exec(openIt(), `attach 'fi' || 'le:a?ke' || 'y=secret' as a`).rc).toBe(c.SQLITE_CANTOPEN);
    expect(vfs.files.has('a')).toBe(false);
  });
});
