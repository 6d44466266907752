// Two copies of SQLite in one process break each other's POSIX locks, so a file may be open in only one at a time.
import { linkSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, startWorker, statement } from '../support/index.mjs';
import { runInChild, targets, tempFile, thrownBy } from '../support/index.mjs';

const CONFLICT = 'ERR_PROVIDER_CONFLICT';

function linked(link, path) {
  const alias = tempFile('alias');
  link(path, alias);
  return alias;
}

const ALIASES = [
  ['the same path', (path) => path],
  ['a relative path', (path) => relative('.', path)],
  ['a path with dots', (path) => `${dirname(path)}/./../${basename(dirname(path))}//${basename(path)}`],
  ['a symbolic link', (path) => linked(symlinkSync, path)],
  ['a hard link', (path) => linked(linkSync, path)],
  ['a linked folder', (path) => join(linked(symlinkSync, dirname(path)), basename(path))],
  ['a URI', (path) => `${pathToFileURL(path)}?mode=ro`],
  ['a URI with a host and a fragment', (path) => `file://localhost${pathToFileURL(path).pathname}#part`],
];

function openInWorker({ raw, data: { provider, path }, post }) {
  try {
    globalThis.db = raw.check(raw.load(provider).sqlite3_open_v2(path, raw.SQLITE_OPEN_READWRITE)).db;
    setInterval(() => {}, 1000);
    post('opened');
  } catch (error) {
    post(error.code);
  }
}

eachProvider('a file that is open in another engine', (target) => {
  const { open, provider } = target;
  const other = targets[(targets.indexOf(target) + 1) % targets.length];

  function held() {
    const path = tempFile('é held.db');
    return { path, holder: exec(other.open(path), 'pragma journal_mode = wal; create table t(a)') };
  }

  describe.runIf(other !== target)('is guarded:', () => {
    it('an open throws and names both engines and the file', () => {
      const { path } = held();
      const error = thrownBy(() => open(path));
      expect(error).toBeInstanceOf(raw.ProviderError);
      for (const part of [target.name, other.name, basename(path)]) expect(error.message).toContain(part);
    });

    it.each(ALIASES)('an open and an ATTACH fail through %s', (_, aliasOf) => {
      const alias = aliasOf(held().path);
      expect(thrownBy(() => open(alias)).code).toBe(CONFLICT);
      const db = open();
      expect(raw.sqlite3_exec(db, `attach '${alias.replaceAll("'", "''")}' as other`).rc).toBe(raw.SQLITE_CANTOPEN);
      const stmt = statement(db, `attach ? || '' as other`);
      raw.sqlite3_bind_text(stmt, 1, alias);
      expect(raw.sqlite3_step(stmt)).toBe(raw.SQLITE_CANTOPEN);
      expect(thrownBy(() => all(db, 'attach ? as other', [alias])).errcode).toBe(raw.SQLITE_CANTOPEN);
    });

    it("the holder's locks and later commits survive the attempts", () => {
      const { path, holder } = held();
      const snapshot = () => [readdirSync(dirname(path)), readFileSync(`${path}-wal`)];
      const before = snapshot();
      expect(thrownBy(() => open(path)).code).toBe(CONFLICT);
      expect(() => all(open(), 'attach ? as other', [path])).toThrow();
      expect(snapshot()).toEqual(before);

      // A process that believes itself the last user removes the log when it closes.
      const countElsewhere = ({ raw, data }) => {
        const { db } = raw.load(data.provider).sqlite3_open_v2(data.path, raw.SQLITE_OPEN_READWRITE);
        let count;
        raw.sqlite3_exec(db, 'select count(*) from t', (values) => (([count] = values), 0));
        raw.sqlite3_close(db);
        return count;
      };
      expect(runInChild(countElsewhere, { provider, path })).toBe('0');
      exec(holder, 'insert into t values (1)');
      expect(runInChild(countElsewhere, { provider, path })).toBe('1');
    });

    it('a file that the holder has only just created counts', () => {
      const path = tempFile();
      other.open(path);
      expect(thrownBy(() => open(path)).code).toBe(CONFLICT);
    });

    it('an attached file counts until it is detached', () => {
      const path = tempFile();
      const holder = other.open();
      all(holder, 'attach ? as other', [path]);
      exec(holder, 'create table other.t(a)');
      expect(thrownBy(() => open(path)).code).toBe(CONFLICT);
      exec(holder, 'detach other');
      expect(one(open(path), 'select count(*) from t')).toBe(0);
    });

    it('it is free once the last connection and its last statement are gone', () => {
      const { path, holder } = held();
      const second = other.open(path);
      const stmt = statement(second, 'select * from t');
      raw.sqlite3_close(holder);
      expect(thrownBy(() => open(path)).code).toBe(CONFLICT);
      raw.sqlite3_close_v2(second);
      expect(thrownBy(() => open(path)).code).toBe(CONFLICT);
      raw.sqlite3_finalize(stmt);
      expect(one(open(path), 'select count(*) from t')).toBe(0);
    });

    it('a worker cannot open it, and holds it in turn until it ends', async () => {
      const { path, holder } = held();
      expect(await startWorker(openInWorker, { provider, path }).message).toBe(CONFLICT);
      raw.sqlite3_close(holder);

      const { worker, message } = startWorker(openInWorker, { provider, path });
      expect(await message).toBe('opened');
      expect(thrownBy(() => other.open(path)).code).toBe(CONFLICT);
      await worker.terminate();
      expect(one(other.open(path), 'select count(*) from t')).toBe(0);
    });

    it.each([':memory:', '', 'file:shared?mode=memory&cache=shared', 'file::memory:'])('%j is no file', (name) => {
      exec(other.open(name), 'create table t(a)');
      expect(one(open(name), 'select count(*) from sqlite_master')).toBe(0);
    });

    it('the same library under another name is the same engine', () => {
      const { path } = held();
      const renamed = raw.load({ name: 'renamed', library: other.engine.path });
      const { rc, db } = renamed.sqlite3_open_v2(path, raw.SQLITE_OPEN_READONLY);
      raw.sqlite3_close(db);
      expect(rc).toBe(raw.SQLITE_OK);
    });
  });
});
