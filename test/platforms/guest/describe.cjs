'use strict';
// Says what this process is, and which binaries it has found.
const { basename, dirname } = require('node:path');
const { bundled } = require('@sqlite-raw/bundled');
const { sqlcipher } = require('@sqlite-raw/sqlcipher');
const raw = require('sqlite-raw');

const engines = [bundled, sqlcipher].map(raw.load).map(({ path }) => `${basename(dirname(path))}/${basename(path)}`);
const glibc = process.versions.bun ? undefined : process.report.getReport().header.glibcVersionRuntime;
console.log(JSON.stringify({ engines, glibc }));
