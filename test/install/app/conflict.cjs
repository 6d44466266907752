'use strict';
// Opens one file, by two paths, in the bundled engine and in a copy of it. Each system identifies files its own way.
const { copyFileSync, linkSync, mkdtempSync } = require('node:fs');
const { resolve } = require('node:path');
const { bundled } = require('@sqlite-raw/bundled');
const { check, load, sqlite3_close, SQLITE_OPEN_CREATE, SQLITE_OPEN_READWRITE } = require('sqlite-raw');

const folder = mkdtempSync('conflict-');
const [library, path, link] = ['copy é.node', '测试.db', 'link é.db'].map((name) => resolve(folder, name));
copyFileSync(bundled.library, library);
const { db } = check(load(bundled).sqlite3_open_v2(path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE));
linkSync(path, link);
try {
  load({ name: 'copy', library }).sqlite3_open_v2(link, SQLITE_OPEN_READWRITE);
} catch (error) {
  console.log(error.code);
}
sqlite3_close(db);
