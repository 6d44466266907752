/// <reference lib="esnext.disposable" preserve="true" />
// The exports of node:sqlite.
import { DatabaseSync as DatabaseClass } from './database.js';
import { coded, illegalConstructor } from './errors.js';
import { StatementSyncIterator } from './iterator.js';
import { Session as SessionClass } from './session.js';
import { StatementSync as StatementClass } from './statement.js';
import { SQLTagStore } from './tag-store.js';

/** Makes a class look like one of Node's native ones: its methods are enumerable, and it has its own error for a call. */
function asNative<Class extends new (...args: never[]) => object>(
  name: string,
  target: Class,
  called = illegalConstructor,
): Class {
  // A bundler may have renamed it.
  const { prototype } = Object.defineProperty(target, 'name', { value: name });
  for (const key of Reflect.ownKeys(prototype)) {
    Object.defineProperty(prototype, key, { enumerable: key !== 'constructor' });
    Object.defineProperty(prototype[key], 'length', { value: 0 });
  }
  return (prototype.constructor = new Proxy(target, {
    apply() {
      throw called();
    },
  }));
}

asNative('StatementSyncIterator', StatementSyncIterator);
asNative('SQLTagStore', SQLTagStore);

export const DatabaseSync = asNative('DatabaseSync', DatabaseClass, () =>
  coded(new TypeError('Cannot call constructor without `new`'), 'ERR_CONSTRUCT_CALL_REQUIRED'),
);
export const StatementSync = asNative('StatementSync', StatementClass);
export const Session = asNative('Session', SessionClass);
export type DatabaseSync = DatabaseClass;
export type StatementSync = StatementClass;
export type Session = SessionClass;

export { DatabaseSync as Database, StatementSync as Statement, type SQLTagStore };
export { backup } from './backup.js';
export { constants } from './constants.js';
export type * from './types.js';
