// Each fault gives its code, by a blocking call and an async one. Nothing committed is lost, and nothing leaks.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import * as raw from 'sqlite-raw';
import { afterEach, describe, expect, it } from 'vitest';
import { define, upTo } from '../support/async.mjs';
import { startChild } from '../support/children.mjs';
import { all, eachProvider, exec, one, seededRandom, sized, targets, tempFile } from '../support/index.mjs';

for (const { engine } of targets) raw.check(engine.sqlite3_config(raw.SQLITE_CONFIG_MEMSTATUS, 1));

/** A launcher whose process sees a disk of 512 KB at `folder`. The mount is its own, and ends with it. */
const onSmallDisk = (folder) => [
  'unshare',
  '-rm',
  'sh',
  '-c',
  'mount -t tmpfs -o size=512k none "$0" && exec "$@"',
  folder,
];
const canMount = spawnSync('unshare', [...onSmallDisk(tmpdir()).slice(1), 'true']).status === 0;
const withSmallFiles = ['sh', '-c', 'ulimit -f 512 && exec "$@"', 'sh'];
const isPosix = process.platform !== 'win32';

/** Commits until that fails, in each journal mode and form of call. It then makes room if it can, and goes on. */
async function fillUp({ raw, require, data: { provider, path, setup, relief } }) {
  const fs = require('node:fs');
  const engine = raw.load(provider);
  raw.check(engine.sqlite3_config(raw.SQLITE_CONFIG_MEMSTATUS, 1));
  raw.check(engine.sqlite3_initialize());
  const reports = [];
  for (const mode of ['delete', 'wal']) {
    for (const run of [raw.executeMany, raw.executeManyAsync]) {
      const memory = engine.sqlite3_memory_used();
      fs.writeFileSync(`${path}-ballast`, Buffer.alloc(200_000));
      const db = await engine.openAsync(path, raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE);
      await raw.execAsync(db, `pragma synchronous = off; pragma journal_mode = ${mode}; create table t(a); ${setup}`);
      const insert = raw.prepare(db, 'insert into t values (randomblob(?1)), (randomblob(?1))');
      let [rows, code] = [0];
      try {
        for (; rows < 1000; rows += 2) await run(insert, [[5000]]);
      } catch (error) {
        code = error.code;
      }
      fs.rmSync(`${path}-ballast`);
      if (relief !== undefined) {
        await raw.execAsync(db, relief);
        rows += (await run(insert, [[5000]])).changes;
      }
      const verify = raw.prepare(db, 'select count(*) from t');
      const check = raw.prepare(db, 'pragma integrity_check');
      const [found, integrity] = [verify, check].map((stmt) => raw.queryRow(stmt, [], { as: 'value' }));
      [insert, verify, check].forEach(raw.sqlite3_finalize);
      await raw.closeAsync(db);
      const leaked = raw.liveHandles() + Number(engine.sqlite3_memory_used() - memory);
      reports.push({ code, hadCommitted: rows > 2, lost: rows - found, integrity, leaked });
      for (const suffix of ['', '-wal', '-shm']) fs.rmSync(path + suffix, { force: true });
    }
  }
  return reports;
}

eachProvider('a fault', ({ open, engine, provider, encrypts, since }) => {
  raw.check(engine.sqlite3_initialize());
  const idleMemory = engine.sqlite3_memory_used();

  // The tests close their connections themselves, since this runs before the support's own cleanup.
  afterEach(() => {
    expect([raw.liveHandles(), engine.sqlite3_memory_used()]).toEqual([0, idleMemory]);
  });

  /** The code that a script ends with on a new connection, which must be the same for both forms of call. */
  async function codeOf(path, sql) {
    const [first, second] = [open(path), open(path)];
    const blocking = raw.codeName(raw.sqlite3_exec(first, sql).rc);
    const errcode = await raw.execAsync(second, sql).then(
      () => raw.SQLITE_OK,
      (error) => error.errcode,
    );
    [first, second].forEach((db) => raw.check(raw.sqlite3_close(db)));
    expect(raw.codeName(errcode)).toBe(blocking);
    return blocking;
  }

  /** A file with the tables `safe`, on page 2, and `t`, on all pages after it. */
  function filled(setup = '') {
    const path = tempFile();
    const sql = `${setup}; pragma synchronous = off; create table safe as select 1;
      create table t as ${upTo(2000)} select i, hex(zeroblob(40)) text from n`;
    raw.sqlite3_close(exec(open(path), sql));
    return path;
  }

  describe('of a full disk', () => {
    async function expectEach(code, data, launcher) {
      const reports = await startChild(fillUp, { provider, setup: '', ...data }, launcher).result();
      expect(reports).toEqual(Array(4).fill({ code, hadCommitted: true, lost: 0, integrity: 'ok', leaked: 0 }));
    }

    it.runIf(canMount)('is SQLITE_FULL, and writing goes on once there is room', () => {
      const path = tempFile();
      return expectEach('SQLITE_FULL', { path, relief: '' }, onSmallDisk(dirname(path)));
    });

    it('is SQLITE_FULL at max_page_count', () => {
      const [setup, relief] = [60, 9000].map((pages) => `pragma max_page_count = ${pages}`);
      return expectEach('SQLITE_FULL', { path: tempFile(), setup, relief });
    });

    it.runIf(isPosix)("is SQLITE_IOERR_WRITE at the process's limit on file size", () => {
      return expectEach('SQLITE_IOERR_WRITE', { path: tempFile() }, withSmallFiles);
    });
  });

  it('of a read-only file is SQLITE_READONLY, and it can still be read', async () => {
    const path = filled();
    const before = readFileSync(path);
    chmodSync(dirname(path), 0o755);
    chmodSync(path, 0o444);
    const attempt = async ({ raw, data: { provider, path } }) => {
      const engine = raw.load(provider);
      // Permissions do not bind root.
      if (process.getuid?.() === 0) process.setuid(65534);
      const db = await engine.openAsync(path, raw.SQLITE_OPEN_READWRITE);
      const codes = [raw.codeName(raw.sqlite3_exec(db, 'delete from t').rc)];
      await raw.execAsync(db, 'delete from t').catch((error) => codes.push(error.code));
      return [...codes, raw.sqlite3_exec(db, 'select * from t').rc, raw.sqlite3_close(db), raw.liveHandles()];
    };
    expect(await startChild(attempt, { provider, path }).result()).toEqual([
      'SQLITE_READONLY',
      'SQLITE_READONLY',
      0,
      0,
      0,
    ]);
    expect(readFileSync(path).equals(before)).toBe(true);
  });

  // Only root can start Node under this limit, which binds it once it has given up its rights.
  it.runIf(process.platform === 'linux' && process.getuid() === 0)('of threads is SQLITE_NOMEM', async () => {
    const attempt = async ({ raw, data }) => {
      const { db } = raw.load(data).sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
      const stmt = raw.prepare(db, 'select 7');
      process.setuid(65534);
      const refusal = await raw.queryRowAsync(stmt).catch((error) => error.code);
      return [refusal, raw.queryRow(stmt, [], { as: 'value' })];
    };
    expect(await startChild(attempt, provider, ['prlimit', '--nproc=1']).result()).toEqual(['SQLITE_NOMEM', 7]);
  });

  it('of a truncated or overwritten file is SQLITE_CORRUPT or NOTADB, and does no more harm', async ({ annotate }) => {
    const path = filled();
    const sound = readFileSync(path);
    const pageSize = sound.readUInt16BE(16);
    const random = seededRandom();
    const somePage = () => (2 + random(sound.length / pageSize - 2)) * pageSize;
    const overwritten = (start, length) => Buffer.from(sound).fill(128 + random(128), start, start + length);
    const damages = [
      () => [sound.subarray(0, somePage()), 'SQLITE_CORRUPT'],
      () => [overwritten(random(16), 1), 'SQLITE_NOTADB'],
      () => [overwritten(somePage(), 1 + random(pageSize)), 'SQLITE_CORRUPT', 'SQLITE_OK'],
    ];
    const rounds = sized(9, 600);
    for (let round = 0; round < rounds; round++) {
      const [bytes, code, codeOfSafe = code] = damages[round % damages.length]();
      writeFileSync(path, bytes);
      expect(await codeOf(path, 'select * from t')).toBe(code);
      expect(await codeOf(path, `pragma synchronous = off; update t set text = 'changed'`)).toBe(code);
      expect(await codeOf(path, 'select * from safe')).toBe(codeOfSafe);
      expect(readFileSync(path).equals(bytes)).toBe(true);
    }
    await annotate(`${rounds} damaged files`);
  });

  it.runIf(encrypts)('of a wrong or missing key is SQLITE_NOTADB, and the right one still works', async () => {
    const keyed = (byte) => `pragma cipher_log_level = NONE; pragma key = "x'${byte.repeat(32)}'"`;
    const path = filled(keyed('5e'));
    const before = readFileSync(path);
    for (const setup of [keyed('5f'), '']) {
      expect(await codeOf(path, `${setup}; select * from t`)).toBe('SQLITE_NOTADB');
      expect(await codeOf(path, `${setup}; create table mine(a)`)).toBe('SQLITE_NOTADB');
    }
    expect(readFileSync(path).equals(before)).toBe(true);
    expect(await codeOf(path, `${keyed('5e')}; select * from t`)).toBe('SQLITE_OK');
  });

  it.runIf(since('3.31'))('of memory is SQLITE_NOMEM, wherever the heap limit falls', async ({ annotate }) => {
    const path = tempFile();
    raw.sqlite3_close(exec(open(path), 'create table t(round, text); create index i on t(text)'));
    const text = 'é'.repeat(900);
    const committed = [];

    async function transact(round, form) {
      const handles = [];
      const keep = (handle) => (handles.unshift(handle), handle);
      try {
        const flags = raw.SQLITE_OPEN_READWRITE;
        const db = keep(form ? await engine.openAsync(path, flags) : raw.check(engine.sqlite3_open_v2(path, flags)).db);
        define(db, 'same', (i) => i);
        const script = form ? raw.execAsync : exec;
        const insert = keep(await raw[`prepare${form}`](db, 'insert into t values (same(?), ?)'));
        const select = keep(await raw[`prepare${form}`](db, 'select upper(text) from t where round = ? order by 1'));
        await script(db, 'pragma synchronous = off; begin');
        await raw[`executeMany${form}`](insert, Array(9).fill([round, text]));
        await raw[`execute${form}`](insert, [round, text]);
        expect(await raw[`queryRows${form}`](select, [round], { as: 'value' })).toEqual(Array(10).fill(text));
        await script(db, `delete from t where round < ${committed.at(-1) ?? 0}; commit`);
        committed.push(round);
      } catch (error) {
        if (!/^SQLITE_(IOERR_)?NOMEM$/.test(error.code)) throw error;
      } finally {
        engine.sqlite3_hard_heap_limit64(0);
        engine.sqlite3_soft_heap_limit64(0);
        for (const handle of handles) handle[Symbol.dispose]();
      }
    }

    const rounds = sized(60, 5000);
    const random = seededRandom();
    for (let round = 0; round < rounds; round++) {
      engine.sqlite3_hard_heap_limit64(idleMemory + BigInt(1 + random(1 + Math.round((500_000 * round) / rounds))));
      await transact(round, round % 2 ? 'Async' : '');
      const db = open(path);
      expect(all(db, 'select round, count(*) from t group by 1')).toEqual(committed.slice(-2).map((id) => [id, 10]));
      expect(one(db, 'pragma integrity_check')).toBe('ok');
      raw.sqlite3_close(db);
      expect(engine.sqlite3_memory_used()).toBe(idleMemory);
    }
    expect(committed.length).toBeGreaterThan(0);
    expect(committed.length).toBeLessThan(rounds);
    await annotate(`${rounds} limits, ${rounds - committed.length} ran out of memory`);
  });
});
