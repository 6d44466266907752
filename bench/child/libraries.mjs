// Loads a contender's library and nothing else, so that start-up can be timed.
import { createRequire } from 'node:module';

/** @import { Contender, ProviderChoice } from '../types.js' */
/** @import { DatabaseClass } from '../drivers/classes.mjs' */

const require = createRequire(import.meta.url);

/** @returns {typeof import('sqlite-raw')} */
export const loadCore = () => require('sqlite-raw');

/** @param {ProviderChoice} choice @returns {import('sqlite-raw').Provider} */
export function loadProvider({ name, library }) {
  if (library) return { name, library };
  return name === 'system' ? loadCore().system : require(`@sqlite-raw/${name}`)[name];
}

/** @type {Partial<Record<Contender['api'], () => DatabaseClass>>} */
const classes = {
  adapter: () => require('@sqlite-raw/better-sqlite3'),
  'better-sqlite3': () => require('better-sqlite3'),
  'multiple-ciphers': () => require('better-sqlite3-multiple-ciphers'),
  'node:sqlite-adapter': () => require('@sqlite-raw/node-sqlite').DatabaseSync,
  'node:sqlite': () => require('node:sqlite').DatabaseSync,
  'bun:sqlite': () => require('bun:sqlite').Database,
};

/** @param {Contender['api']} api @returns {typeof import('@sqlite-raw/sqlite3')} */
export const loadSqlite3 = (api) => require(api === 'sqlite3' ? 'sqlite3' : '@sqlite-raw/sqlite3');

/** Chooses the contender's provider, and returns its database class if its API has one. @param {Contender} contender */
export function loadLibrary({ api, provider }) {
  if (provider) loadCore().init(loadProvider(provider));
  return classes[api]?.();
}
