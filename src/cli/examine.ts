// Loads one provider, describes it, and tries it on a real file.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type * as Core from '../index.js';
import { problemOf, type ProviderReport } from './report.js';

type Raw = typeof Core;

export const ROW = ['plain é测😀', 2n ** 63n - 1n, 0.5, Uint8Array.of(0, 255), null];

function withDatabase<T>(raw: Raw, engine: Core.Engine, path: string, use: (db: Core.Connection) => T): T {
  const { db } = raw.check(engine.sqlite3_open(path));
  try {
    if (engine.has('sqlite3_key') && path !== ':memory:') raw.check(raw.sqlite3_key(db, 'self-test'), db);
    return use(db);
  } finally {
    raw.sqlite3_close_v2(db);
  }
}

export function firstRow(
  raw: Raw,
  db: Core.Connection,
  sql: string,
  values?: Core.BindValues,
): Core.SqlValue[] | undefined {
  const stmt = raw.prepare(db, sql);
  try {
    return raw.queryRow(stmt, values, { as: 'array' });
  } finally {
    raw.sqlite3_finalize(stmt);
  }
}

function selfTest(raw: Raw, engine: Core.Engine, path: string): void {
  withDatabase(raw, engine, path, (db) => {
    raw.check(raw.sqlite3_exec(db, 'create table t(a, b, c, d, e)'), db);
    firstRow(raw, db, 'insert into t values (?, ?, ?, ?, ?)', ROW);
  });
  withDatabase(raw, engine, path, (db) => {
    raw.sqlite3_create_function(db, 'same', 1, raw.SQLITE_UTF8, (ctx, [value]) => raw.sqlite3_result_value(ctx, value));
    if (!isDeepStrictEqual(firstRow(raw, db, 'select same(a), b, c, d, e from t'), ROW)) {
      throw new Error('a row came back changed');
    }
    if (firstRow(raw, db, 'pragma integrity_check')?.[0] !== 'ok') throw new Error('the new database is corrupt');
  });
  if (engine.has('sqlite3_key') && readFileSync(path).includes('plain'))
    throw new Error('a keyed file holds plaintext');
}

function encryptionOf(raw: Raw, engine: Core.Engine): string | null {
  if (!engine.has('sqlite3_key')) return null;
  const ask = (sql: string) => withDatabase(raw, engine, ':memory:', (db) => firstRow(raw, db, sql)?.[0]);
  if (engine.has('sqlite3mc_version')) return String(ask('select sqlite3mc_version()'));
  const version = ask('pragma cipher_version');
  return typeof version === 'string' ? `SQLCipher ${version}` : 'a codec other than SQLCipher';
}

function featuresOf(engine: Core.Engine): string[] {
  const features: string[] = [];
  for (let i = 0; engine.has('sqlite3_compileoption_get'); i++) {
    const option = engine.sqlite3_compileoption_get(i);
    if (option === null) break;
    if (option.startsWith('ENABLE_')) features.push(option.slice('ENABLE_'.length));
  }
  return features;
}

/** Throws if the provider cannot be loaded. */
export function examine(raw: Raw, provider: Core.Provider): ProviderReport {
  const engine = raw.load(provider);
  const report: ProviderReport = {
    name: provider.name,
    ok: true,
    path: engine.path,
    version: engine.version,
    encryption: encryptionOf(raw, engine),
    features: featuresOf(engine),
    missingFunctions: Object.keys(raw).filter((name) => name.startsWith('sqlite3') && !engine.has(name)),
    selfTest: 'passed',
  };
  let folder;
  try {
    folder = mkdtempSync(join(tmpdir(), 'sqlite-raw-doctor-'));
    selfTest(raw, engine, join(folder, 'test.db'));
    return report;
  } catch (error) {
    const { code, message } = problemOf(error);
    const fix = `Check that ${tmpdir()} is writable and not full, or else use another build of the engine.`;
    return {
      ...report,
      ok: false,
      selfTest: 'failed',
      error: { code, message: `The self-test failed: ${message}.\n${fix}` },
    };
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
