// `doctor --check`: the list of checks, and how the end of one becomes a verdict.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type * as Core from '../index.js';
import { API_CHECKS } from './checks-api.js';
import { FILE_CHECKS } from './checks-files.js';
import { SQL_CHECKS } from './checks-sql.js';
import { firstRow } from './examine.js';
import { problemOf, type CheckReport } from './report.js';
import type { Trial } from './trial.js';

const CHECKS = { ...FILE_CHECKS, ...API_CHECKS, ...SQL_CHECKS };

export const CHECK_NAMES: readonly string[] = Object.keys(CHECKS);

export async function runCheck(
  name: string,
  raw: typeof Core,
  engine: Core.Engine,
  folder: string,
): Promise<CheckReport> {
  const trial: Trial = {
    raw,
    engine,
    path: join(mkdtempSync(join(folder, 'check-')), 'test.db'),
    open(script = '', path = ':memory:') {
      const { db } = raw.check(engine.sqlite3_open(path));
      raw.exec(db, script);
      return db;
    },
    ask: (db, sql) => firstRow(raw, db, sql)?.[0],
  };
  try {
    await CHECKS[name](trial);
    return { name, verdict: 'has' };
  } catch (error) {
    const { code, message } = problemOf(error);
    if (code !== 'ERR_PROVIDER_UNSUPPORTED') return { name, verdict: 'wrong', detail: message };
    // The core's message goes on to recommend another engine.
    return {
      name,
      verdict: 'lacks',
      detail: message.replace(/^The provider .*? (does not support .*?)\. [^]*/, 'it $1'),
    };
  }
}
