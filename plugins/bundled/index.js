'use strict';
const { findLibrary } = require('sqlite-raw/plugin');

/** @type {import('sqlite-raw').Provider} */
exports.bundled = Object.freeze({
  name: 'bundled',
  get library() {
    return findLibrary('@sqlite-raw/bundled', module.filename);
  },
});
