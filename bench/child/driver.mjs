// Loads a contender's library, with the code that runs workloads on it.
import { callbackDriver } from '../drivers/callbacks.mjs';
import { classDriver } from '../drivers/classes.mjs';
import { loadLibrary, loadSqlite3 } from './libraries.mjs';

/** @import { Contender, Driver } from '../types.js' */

/** @param {Contender} contender @returns {Promise<Driver>} */
export async function loadDriver(contender) {
  const Database = loadLibrary(contender);
  if (Database) return classDriver(Database, contender.api);
  if (contender.api.startsWith('sqlite3')) return callbackDriver(loadSqlite3(contender.api), contender.api);
  return (await (contender.api === 'raw' ? import('../drivers/raw.mjs') : import('../drivers/helpers.mjs'))).driver;
}
