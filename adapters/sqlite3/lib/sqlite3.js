// The entry, where node-sqlite3 has its own. It adds the exports that must not be read while the module loads, which
// is before the application's `init`. They are not enumerable, or whatever copies the exports would read them.
const { sqlite3_libversion, sqlite3_libversion_number, sqlite3_sourceid } = require('sqlite-raw');

module.exports = require('../dist/index.js');

Object.defineProperties(module.exports, {
  VERSION: { get: () => sqlite3_libversion(), configurable: true },
  SOURCE_ID: { get: () => sqlite3_sourceid(), configurable: true },
  VERSION_NUMBER: { get: () => sqlite3_libversion_number(), configurable: true },
});
