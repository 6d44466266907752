import * as raw from 'sqlite-raw';
import { getLoadablePath } from 'sqlite-vec';
import { expect, it } from 'vitest';
import { thisMachine } from '../../../scripts/build/toolchain.mjs';
import { all, eachProvider, exec, one, tempFile } from '../../support/index.mjs';

// sqlite-vec is built for neither.
const hasVec = thisMachine.libc !== 'musl' && `${process.platform}-${process.arch}` !== 'win32-arm64';
const vec = hasVec ? getLoadablePath() : 'vec0';

eachProvider('loading an extension', ({ engine, open, since }) => {
  const canLoad = engine.has('sqlite3_load_extension');
  // It calls functions that an older engine's table for extensions does not have.
  const runsVec = hasVec && canLoad && since('3.38');
  const allowed = (db) => (raw.check(raw.sqlite3_enable_load_extension(db, 1)), db);

  it.skipIf(canLoad)('is unsupported', () => {
    expect(() => allowed(open())).toThrow(raw.ProviderError);
  });

  it.runIf(canLoad)('is off at first, and once turned off again', () => {
    const db = allowed(open());
    raw.sqlite3_enable_load_extension(db, 0);
    for (const each of [open(), db]) {
      expect(raw.sqlite3_load_extension(each, vec)).toEqual({ rc: 1, errmsg: 'not authorized' });
      expect(() => one(each, 'select load_extension(?)', [vec])).toThrow('not authorized');
    }
  });

  it.runIf(runsVec)('runs a vector search with sqlite-vec, on that connection alone', () => {
    const db = allowed(open());
    expect(raw.sqlite3_load_extension(db, vec)).toEqual({ rc: 0, errmsg: null });
    exec(db, 'create virtual table v using vec0(e float[2])');
    const vector = (...numbers) => new Uint8Array(Float32Array.from(numbers).buffer);
    for (const id of [1, 2, 3]) all(db, 'insert into v(rowid, e) values (?, ?)', [id, vector(id * 3, id * 4)]);
    expect(all(db, 'select rowid, distance from v where e match ? and k = 2', [vector(9, 12)])).toEqual([
      [3, 0],
      [2, 5],
    ]);
    expect(() => one(open(), 'select vec_version()')).toThrow('no such function');
    expect(raw.sqlite3_close(db)).toBe(raw.SQLITE_OK);
  });

  it.runIf(runsVec)('can be allowed for the function but not for SQL', () => {
    const db = open();
    raw.check(raw.sqlite3_db_config(db, raw.SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, 1));
    expect(() => one(db, 'select load_extension(?)', [vec])).toThrow('not authorized');
    raw.check(raw.sqlite3_load_extension(db, vec, 'sqlite3_vec_init'));
    expect(one(db, 'select vec_version()')).toMatch(/^v\d/);
  });

  it.runIf(canLoad)('names a file or an entry point that is missing', () => {
    const db = allowed(open());
    // SQLite passes on the system's message, and that of Windows has no name in it.
    const message = process.platform === 'win32' ? /module.* found/i : 'absent';
    expect(() => raw.check(raw.sqlite3_load_extension(db, tempFile('absent')))).toThrow(message);
    expect(raw.sqlite3_load_extension(db, vec, 'no_such_entry').rc).toBe(raw.SQLITE_ERROR);
  });
});
