/// <reference lib="esnext.disposable" preserve="true" />
// The exports of node:sqlite.
import { asNative } from '../../shared/native-class.js';
import { DatabaseSync as DatabaseClass } from './database.js';
import { coded, illegalConstructor } from './errors.js';
import { StatementSyncIterator } from './iterator.js';
import { Session as SessionClass } from './session.js';
import { StatementSync as StatementClass } from './statement.js';
import { SQLTagStore } from './tag-store.js';

asNative('StatementSyncIterator', StatementSyncIterator, illegalConstructor);
asNative('SQLTagStore', SQLTagStore, illegalConstructor);

export const DatabaseSync = asNative('DatabaseSync', DatabaseClass, () =>
  coded(new TypeError('Cannot call constructor without `new`'), 'ERR_CONSTRUCT_CALL_REQUIRED'),
);
export const StatementSync = asNative('StatementSync', StatementClass, illegalConstructor);
export const Session = asNative('Session', SessionClass, illegalConstructor);
export type DatabaseSync = DatabaseClass;
export type StatementSync = StatementClass;
export type Session = SessionClass;

export { DatabaseSync as Database, StatementSync as Statement, type SQLTagStore };
export { backup } from './backup.js';
export { constants } from './constants.js';
export type * from './types.js';
