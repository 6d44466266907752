'use strict';
// Loads an engine from a path of over 260 characters, which Windows takes only with a prefix.
const { copyFileSync, mkdirSync } = require('node:fs');
const { resolve } = require('node:path');
const { bundled } = require('@sqlite-raw/bundled');
const raw = require('sqlite-raw');

const folder = resolve(...Array(6).fill('a long name '.repeat(4).trim()));
mkdirSync(folder, { recursive: true });
const library = resolve(folder, 'engine.node');
copyFileSync(bundled.library, library);
const { path, version } = raw.load({ name: 'far', library });
console.log(JSON.stringify([path.length > 260, version === raw.load(bundled).version]));
