'use strict';
const { init } = require('sqlite-raw');
const { bundled } = require('./index.js');

init(bundled);
