'use strict';
const { findLibrary } = require('sqlite-raw/plugin');

/** @type {import('sqlite-raw').Provider} */
exports.sqlcipher = Object.freeze({
  name: 'sqlcipher',
  get library() {
    return findLibrary('@sqlite-raw/sqlcipher', module.filename);
  },
});

// Never called. Tools that trace the files of a deployment read it, and take the binaries along.
void function () {
  require('node:path').join(__dirname, 'prebuilds');
  require('node:path').join(__dirname, 'build/Release/sqlcipher.node');
};
