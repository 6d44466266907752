'use strict';
const { init } = require('sqlite-raw');
const { sqlcipher } = require('./index.js');

init(sqlcipher);
