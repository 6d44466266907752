'use strict';
const { bundled } = require('@sqlite-raw/bundled');
const { sqlcipher } = require('@sqlite-raw/sqlcipher');
const raw = require('sqlite-raw');
const mainJob = require('./main-job.cjs');

mainJob(raw, [bundled, sqlcipher, raw.system]).then((report) => console.log(JSON.stringify(report)));
