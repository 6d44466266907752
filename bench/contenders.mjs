// Who can be measured, and on which providers.
import { basename, resolve } from 'node:path';

/** @import { Contender, ProviderChoice, Workload, Greeting } from './types.js' */

export const PROVIDERS = ['bundled', 'system', 'sqlcipher'];

/** `ours` marks those that run on a provider. @type {Record<string, Pick<Contender, 'api' | 'runtime'> & { ours?: true }>} */
export const CONTENDERS = {
  raw: { api: 'raw', runtime: 'node', ours: true },
  helpers: { api: 'helpers', runtime: 'node', ours: true },
  adapter: { api: 'adapter', runtime: 'node', ours: true },
  'better-sqlite3': { api: 'better-sqlite3', runtime: 'node' },
  'node:sqlite-adapter': { api: 'node:sqlite-adapter', runtime: 'node', ours: true },
  'node:sqlite': { api: 'node:sqlite', runtime: 'node' },
  'sqlite3-adapter': { api: 'sqlite3-adapter', runtime: 'node', ours: true },
  sqlite3: { api: 'sqlite3', runtime: 'node' },
  c: { api: 'c', runtime: 'c', ours: true },
  'multiple-ciphers': { api: 'multiple-ciphers', runtime: 'node' },
  'bun-raw': { api: 'raw', runtime: 'bun', ours: true },
  'bun-helpers': { api: 'helpers', runtime: 'bun', ours: true },
  'bun:sqlite': { api: 'bun:sqlite', runtime: 'bun' },
};

/** @param {string[]} texts Providers' names, or libraries' paths or loader names. @returns {ProviderChoice[]} */
export const chooseProviders = (texts) =>
  texts.map((text) => {
    if (PROVIDERS.includes(text)) return { name: text };
    const file = basename(text);
    const unique = texts.filter((other) => basename(other) === file).length === 1;
    return { name: unique ? file : text, library: file === text ? text : resolve(text) };
  });

/**
 * Named contenders run on every provider. With none named, the providers after the first run only the helpers.
 * @param {string[]} names @param {ProviderChoice[]} providers @returns {Contender[]}
 */
export function chooseContenders(names, providers) {
  return Object.entries(CONTENDERS).flatMap(([name, { ours, ...how }]) => {
    if (names.length > 0 && !names.includes(name)) return [];
    if (!ours) return [{ id: name, name, ...how }];
    const used = names.length > 0 || name === 'helpers' ? providers : providers.slice(0, 1);
    return used.map((provider, i) => ({ id: i === 0 ? name : `${name}@${provider.name}`, name, ...how, provider }));
  });
}

/** @param {Contender & Greeting} contender @param {Workload} workload */
export function canRun({ name, api, kinds, encrypts }, { kind, measure, only, paired, storage }) {
  if (!kinds.includes(kind) || (only && !only.includes(name)) || ((measure || paired) && api === 'c')) return false;
  return storage === 'encrypted' ? encrypts : api !== 'multiple-ciphers';
}
