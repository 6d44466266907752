'use strict';
const { findLibrary } = require('sqlite-raw/plugin');

/** @type {import('sqlite-raw').Provider} */
exports.strict = {
  name: 'strict',
  // A getter, so that a missing binary fails the application that chooses this engine, and not one that imports it.
  get library() {
    return findLibrary('strict-sqlite', module.filename);
  },
};

// Never called. Tools that trace the files of a deployment read it, and take the binaries along.
void function () {
  require('node:path').join(__dirname, 'prebuilds');
};
