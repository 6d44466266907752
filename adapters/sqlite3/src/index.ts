import { asNative } from '../../shared/native-class.js';
import { Backup as BackupClass } from './backup.js';
import { cached as cache } from './cached.js';
import { Database as DatabaseClass } from './database.js';
import { Statement as StatementClass } from './statement.js';
import type * as api from './types.js';
import { traceCalls } from './verbose.js';

export * from './constants.js';

const publish = (name: string, target: new (...args: never[]) => object): unknown =>
  asNative(name, target, () => new TypeError("Class constructors cannot be invoked without 'new'"));

export const Database = publish('Database', DatabaseClass) as typeof api.Database;
export const Statement = publish('Statement', StatementClass) as typeof api.Statement;
export const Backup = publish('Backup', BackupClass) as typeof api.Backup;
export const cached = cache as unknown as api.Cached;

export type Database = api.Database;
export type Statement = api.Statement;
export type Backup = api.Backup;
export type RunResult = api.RunResult;
export type sqlite3 = typeof import('./index.js');

/** From now on, the stack of an error shows the call that led to it. Returns the module. */
export function verbose(): sqlite3 {
  traceCalls();
  return module.exports as sqlite3;
}

/** Of the engine, which is `system` from then on if one is read before `init`. lib/sqlite3.js defines them. */
export declare const VERSION: string, SOURCE_ID: string, VERSION_NUMBER: number;
