// Uses all four packages. A program or a server's route reports what this returns.
import Database from '@sqlite-raw/better-sqlite3';
import { bundled } from '@sqlite-raw/bundled';
import { sqlcipher } from '@sqlite-raw/sqlcipher';
import * as raw from 'sqlite-raw';
import mainJob from './main-job.cjs';

export async function useEverything() {
  const report = await mainJob(raw, [bundled, sqlcipher, raw.system]);
  const db = new Database(':memory:');
  const adapter = db.prepare('select 6 * ? as answer').get(7);
  db.close();
  return { ...report, adapter };
}
