// `sqlite3.cached`: one database for each file.
import { Call } from './call.js';
import { connections } from './connection.js';
import { Database, readOpenArguments } from './database.js';

const { resolve } = process.getBuiltinModule('node:path');

function isUsable(db: Database | undefined): db is Database {
  const state = db && connections.get(db)?.order.state;
  return state === 'opening' || state === 'open';
}

export const cached = {
  /** By their absolute paths. */
  objects: {} as Record<string, Database | undefined>,

  // Not a method, since programs call it with `new`.
  Database: function (filename: string, ...rest: unknown[]): Database {
    if (filename === '' || filename === ':memory:') return new Database(filename, ...rest);
    const path = resolve(filename);
    const db = cached.objects[path];
    if (!isUsable(db)) return (cached.objects[path] = new Database(path, ...rest));
    const call = new Call('sqlite3.Database.Open', db, readOpenArguments(rest).callback);
    if (db.open) process.nextTick(() => call.reply(null));
    else db.once('open', () => call.reply(null));
    return db;
  },
};
