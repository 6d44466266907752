'use strict';
const { findLibrary } = require('sqlite-raw/plugin');

/** @type {import('sqlite-raw').Provider} */
exports.sqlcipher = Object.freeze({
  name: 'sqlcipher',
  get library() {
    return findLibrary('@sqlite-raw/sqlcipher', module.filename);
  },
});
