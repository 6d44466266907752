import * as raw from 'sqlite-raw';
import { expect, it, onTestFinished } from 'vitest';
import { all, eachProvider, exec, one, startWorker, statement, tempFile, track } from '../../support/index.mjs';
import { expectMisuse, itWith } from '../../support/needs.mjs';

eachProvider('an engine', (target) => {
  const { engine, open, provider } = target;

  it('lists the options that it was built with', () => {
    const options = all(open(), 'pragma compile_options').flat();
    expect([...options, null].map((_, i) => engine.sqlite3_compileoption_get(i))).toEqual([...options, null]);
    expect(engine.sqlite3_compileoption_get(-1)).toBeNull();
    expect(['THREADSAFE', 'SQLITE_THREADSAFE', 'NOPE'].map(engine.sqlite3_compileoption_used)).toEqual([1, 1, 0]);
    expect(options).toContain(`THREADSAFE=${engine.sqlite3_threadsafe()}`);
  });

  it('tells whether SQL is complete', () => {
    const texts = [`select 'é';`, 'select 1', `select ';`, 'create trigger a after insert on t begin select 1;', ''];
    expect(texts.map(engine.sqlite3_complete)).toEqual([1, 0, 0, 0, 0]);
    expect(() => engine.sqlite3_complete('select 1;\0')).toThrow(RangeError);
  });

  itWith(target, 'sqlite3_keyword_count', 'lists its keywords', () => {
    const count = engine.sqlite3_keyword_count();
    const names = Array.from({ length: count }, (_, i) => raw.check(engine.sqlite3_keyword_name(i)).name);
    expect(names).toEqual(expect.arrayContaining(['SELECT', 'AS', 'CURRENT_TIMESTAMP']));
    expect(names.filter((name) => !engine.sqlite3_keyword_check(name.toLowerCase()))).toEqual([]);
    expect(['selects', 'selecté', 'é', ''].map(engine.sqlite3_keyword_check)).toEqual([0, 0, 0, 0]);
    for (const i of [-1, count]) expect(engine.sqlite3_keyword_name(i)).toEqual({ rc: raw.SQLITE_ERROR, name: null });
  });

  it('compares names without regard to ASCII case', () => {
    const order = (a, b) => Math.sign(engine.sqlite3_stricmp(a, b));
    expect([order('abc', 'ABC'), order('a', 'B'), order('é', 'É')]).toEqual([0, -1, 1]);
    expect([0, 2, 3].map((length) => Math.sign(engine.sqlite3_strnicmp('éAx', 'éay', length)))).toEqual([0, 0, -1]);
  });

  it('matches GLOB and LIKE patterns', () => {
    expect(['aé.db', 'Aé.db'].map((text) => engine.sqlite3_strglob('a?.*', text) === 0)).toEqual([true, false]);
    const escape = 'é'.codePointAt(0);
    expect(['A%', 'Ab'].map((text) => engine.sqlite3_strlike('aé%', text, escape) === 0)).toEqual([true, false]);
    expect(() => engine.sqlite3_strglob('*a'.repeat(30_000), 'a')).toThrow(RangeError);
  });

  it('fills just the view that it is given with random bytes', () => {
    const bytes = new Uint8Array(66);
    engine.sqlite3_randomness(bytes.subarray(1, 65));
    expect([bytes[0], bytes[65]]).toEqual([0, 0]);
    expect(new Set(bytes).size).toBeGreaterThan(20);
  });

  it('sleeps', () => {
    const start = performance.now();
    expect(engine.sqlite3_sleep(10)).toBeGreaterThanOrEqual(10);
    expect(performance.now() - start).toBeGreaterThan(5);
    expect(() => engine.sqlite3_sleep(-1)).toThrow(RangeError);
  });

  it('lets connections share a cache', () => {
    const path = tempFile();
    onTestFinished(() => void engine.sqlite3_enable_shared_cache(0));
    expect(engine.sqlite3_enable_shared_cache(1)).toBe(raw.SQLITE_OK);
    exec(open(path), 'create table t(a); begin; insert into t values (1)');
    expect(one(exec(open(path), 'pragma read_uncommitted = on'), 'select a from t')).toBe(1);
  });

  it('creates a file with sqlite3_open', () => {
    const path = tempFile();
    exec(track(raw.check(engine.sqlite3_open(path)).db), 'create table t as select 1 a');
    expect(one(open(path), 'select a from t')).toBe(1);
  });

  it('shuts down only after its last handle, and starts again', () => {
    const db = open();
    const stmt = statement(db, 'select 1');
    expectMisuse(engine.sqlite3_shutdown, /open handles/);
    raw.sqlite3_close_v2(db);
    expectMisuse(engine.sqlite3_shutdown);
    raw.sqlite3_finalize(stmt);
    expect([engine.sqlite3_shutdown(), engine.sqlite3_shutdown(), engine.sqlite3_initialize()]).toEqual([0, 0, 0]);
    expect(one(open(tempFile()), 'select count(*) from sqlite_master')).toBe(0);
  });

  itWith(target, 'sqlite3changegroup_new', 'does not shut down under a handle that has no connection', () => {
    track(engine.sqlite3changegroup_new().group);
    expectMisuse(engine.sqlite3_shutdown);
  });

  it('does not shut down while another thread has a connection', async () => {
    const { message, worker } = startWorker(
      ({ raw, data, post }) => {
        globalThis.kept = raw.load(data).sqlite3_open(':memory:');
        post('open');
        return new Promise((resolve) => setTimeout(resolve, 60_000));
      },
      { ...provider },
    );
    await message;
    expectMisuse(engine.sqlite3_shutdown);
    await worker.terminate();
    expect(engine.sqlite3_shutdown()).toBe(raw.SQLITE_OK);
  });
});
