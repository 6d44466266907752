// npm may install the core twice. Each copy then has its own JavaScript and its own addon.
import { cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { runInChild, statement, targets, tempDir, tempFile, thrownBy, track } from '../support/index.mjs';

const require = createRequire(import.meta.url);
const root = fileURLToPath(new URL('../..', import.meta.url));
const [first, second] = targets;

/** Installs another copy of the built core, and returns its folder. */
function installCopy() {
  const copy = tempDir();
  const addon = require('node-gyp-build').path(root).slice(root.length);
  for (const part of ['package.json', 'dist', addon]) cpSync(join(root, part), join(copy, part), { recursive: true });
  mkdirSync(join(copy, 'node_modules'));
  for (const name of Object.keys(require('../../package.json').dependencies)) {
    const link = join(copy, 'node_modules', name);
    if (!existsSync(dirname(link))) mkdirSync(dirname(link));
    symlinkSync(join(root, 'node_modules', name), link, 'junction');
  }
  return copy;
}

describe('two installed copies', () => {
  it("run each other's automatic extensions, so that one cannot miss the other's key in silence", () => {
    const main = ({ raw, require, data }) => {
      raw.sqlite3_auto_extension((db) => raw.sqlite3_busy_timeout(db, 1));
      try {
        return require(data.folder).load(data.provider).sqlite3_open(':memory:').rc;
      } catch (error) {
        return error.message;
      }
    };
    expect(runInChild(main, { folder: installCopy(), provider: first.provider })).toContain('another installed copy');
  });

  it.runIf(second)('agree on the provider, whichever chose it', () => {
    const main = ({ raw, require, data: { folder, chosen, other, reversed } }) => {
      const copies = [raw, require(folder)];
      const [chooser, follower] = reversed ? copies.reverse() : copies;
      chooser.init(chosen);
      try {
        return follower.init(other).name;
      } catch (error) {
        return [error.code, error instanceof chooser.ProviderError, follower.current().name];
      }
    };
    for (const reversed of [false, true]) {
      const data = { folder: installCopy(), chosen: second.provider, other: first.provider, reversed };
      expect(runInChild(main, data)).toEqual(['ERR_PROVIDER_IN_USE', true, second.name]);
    }
  });

  it.runIf(second)('agree on the provider when one of them is loaded only in a worker', () => {
    const main = ({ raw, startWorker, data: { folder, chosen } }) => {
      raw.init(chosen);
      return startWorker(({ require, data }) => require(data).current().name, folder).result;
    };
    expect(runInChild(main, { folder: installCopy(), chosen: second.provider })).toBe(second.name);
  });

  it("recognise each other's errors, and nothing else", () => {
    const copy = require(installCopy());
    expect(copy.check).not.toBe(raw.check);
    expect(thrownBy(() => copy.check(raw.SQLITE_BUSY))).toBeInstanceOf(raw.SqliteError);
    expect(thrownBy(() => raw.check(raw.SQLITE_BUSY))).toBeInstanceOf(copy.SqliteError);
    const lookalike = Object.assign(new Error('busy'), { name: 'SqliteError', code: 'SQLITE_BUSY' });
    for (const other of [lookalike, null, 5]) expect(other instanceof raw.SqliteError).toBe(false);
  });

  it("throw a TypeError that names the cause for each other's handles", () => {
    const copy = require(installCopy());
    const db = first.open();
    const stmt = statement(db, 'select ?');
    const calls = [
      () => copy.sqlite3_exec(db, 'select 1'),
      () => copy.sqlite3_close(db),
      () => copy.sqlite3_step(stmt),
      () => copy.sqlite3_bind_int(stmt, 1, 1),
      () => copy.sqlite3_column_int(stmt, 0),
      () => copy.queryRows(stmt),
    ];
    for (const error of calls.map(thrownBy)) {
      expect(error).toBeInstanceOf(TypeError);
      expect(error.message).toMatch(/cop(y|ies)/);
    }
  });

  it.runIf(second)('share a file in one engine, and refuse it in two', () => {
    const copy = require(installCopy());
    const path = tempFile();
    first.open(path);
    const openInCopy = ({ provider }) => {
      const { rc, db } = copy.load(provider).sqlite3_open_v2(path, raw.SQLITE_OPEN_READWRITE);
      track(db);
      return rc;
    };
    expect(openInCopy(first)).toBe(raw.SQLITE_OK);
    expect(thrownBy(() => openInCopy(second)).code).toBe('ERR_PROVIDER_CONFLICT');
  });
});
