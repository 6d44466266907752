// Gives a workload its database, with the same pragmas for every contender.
import { chmodSync, copyFileSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';

/** @import { Contender, Job, Workload } from '../types.js' */

// Builds of SQLite differ in these defaults.
const PRAGMAS = `pragma cache_size = -64000; pragma foreign_keys = off; pragma temp_store = memory;
  pragma secure_delete = off; pragma mmap_size = 0;`;
const WAL = 'pragma journal_mode = wal; pragma synchronous = normal;';
const KEY = `pragma key = 'benchmark';`;
const SQLCIPHER_4_MODE = `pragma cipher = 'sqlcipher'; pragma legacy = 4;`;

const data = process.env.SQLITE_RAW_TEST_DATA;
export const chinookFile = data && join(data, 'chinook', 'Chinook_Sqlite.sqlite');

/** @param {Workload} workload @param {Contender} contender @param {string} scratch A folder for files. @returns {Job} */
export function jobOf(workload, contender, scratch) {
  const { storage, schema } = workload;
  const path = storage ? join(mkdtempSync(join(scratch, 'job-')), 'bench.db') : ':memory:';
  let pragmas = PRAGMAS + (workload.pragmas ?? '');
  if (storage === 'chinook' && chinookFile) {
    copyFileSync(chinookFile, path);
    chmodSync(path, 0o600);
  }
  if (storage === 'file' || storage === 'encrypted') pragmas += WAL;
  if (storage === 'encrypted') pragmas = (contender.api === 'multiple-ciphers' ? SQLCIPHER_4_MODE : '') + KEY + pragmas;
  return { ...workload, path, pragmas, setup: pragmas + schema };
}
