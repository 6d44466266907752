import * as raw from 'sqlite-raw';
import { beforeEach, expect, it } from 'vitest';
import { eachProvider, exec, one, tempFile, thrownBy } from '../../support/index.mjs';

eachProvider('sqlite3_config', ({ engine, open, since }) => {
  // Options last for the process, which is this file's own.
  beforeEach(() => void raw.check(engine.sqlite3_shutdown()));
  const configure = (...args) => raw.check(engine.sqlite3_config(...args));

  it('works only until the engine is initialised', () => {
    expect(engine.sqlite3_config(raw.SQLITE_CONFIG_SERIALIZED)).toBe(raw.SQLITE_OK);
    expect(engine.sqlite3_initialize()).toBe(raw.SQLITE_OK);
    expect(engine.sqlite3_config(raw.SQLITE_CONFIG_SERIALIZED)).toBe(raw.SQLITE_MISUSE);
  });

  it.each([1, 0])('takes an int: URI %i', (on) => {
    configure(raw.SQLITE_CONFIG_URI, on);
    const { rc, db } = engine.sqlite3_open_v2('file:missing/a?mode=memory', raw.SQLITE_OPEN_READWRITE);
    raw.sqlite3_close(db);
    expect(rc).toBe(on ? raw.SQLITE_OK : raw.SQLITE_CANTOPEN);
  });

  it('takes two 64-bit integers: MMAP_SIZE', () => {
    configure(raw.SQLITE_CONFIG_MMAP_SIZE, 65536n, 131072);
    const db = open(tempFile());
    expect([one(db, 'pragma mmap_size'), one(db, 'pragma mmap_size = 999999')]).toEqual([65536, 131072]);
  });

  it.runIf(since('3.36'))('takes one 64-bit integer: MEMDB_MAXSIZE', () => {
    configure(raw.SQLITE_CONFIG_MEMDB_MAXSIZE, 2n ** 33n);
    const db = open();
    raw.check(raw.sqlite3_deserialize(db, 'main', new Uint8Array(0)));
    expect(raw.sqlite3_file_control(db, 'main', raw.SQLITE_FCNTL_SIZE_LIMIT, -1).value).toBe(2n ** 33n);
  });

  it.skipIf(engine.sqlite3_compileoption_used('OMIT_LOOKASIDE')).each([0, 50])(
    'takes two ints: LOOKASIDE %i',
    (count) => {
      configure(raw.SQLITE_CONFIG_LOOKASIDE, 512, count);
      const { highwater } = raw.sqlite3_db_status(exec(open(), 'select 1'), raw.SQLITE_DBSTATUS_LOOKASIDE_USED, 0);
      expect(highwater > 0).toBe(count > 0);
    },
  );

  it('gives a value: PCACHE_HDRSZ', () => {
    expect(configure(raw.SQLITE_CONFIG_PCACHE_HDRSZ).value).toBeGreaterThan(50);
  });

  it('throws for an option that takes a pointer or is unsafe, and for a missing argument', () => {
    for (const op of [raw.SQLITE_CONFIG_MALLOC, raw.SQLITE_CONFIG_PAGECACHE, raw.SQLITE_CONFIG_SINGLETHREAD, 999]) {
      expect(thrownBy(() => engine.sqlite3_config(op, 1))).toBeInstanceOf(RangeError);
    }
    expect(() => engine.sqlite3_config(raw.SQLITE_CONFIG_MMAP_SIZE, 1)).toThrow(TypeError);
  });
});
