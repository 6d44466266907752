'use strict';
// Runs the job on the one provider named, so that no other plugin need be installed.
const raw = require('sqlite-raw');
const mainJob = require('./main-job.cjs');

const name = process.argv[2];
const provider = raw[name] ?? require(`@sqlite-raw/${name}`)[name];
mainJob(raw, [provider]).then((report) => console.log(JSON.stringify(report)));
