// From a word on the command line to a provider.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, resolve } from 'node:path';
import type { Provider } from '../index.js';

export const PLUGINS: readonly string[] = ['bundled', 'sqlcipher'];

/** The application's folder comes first, since a strict package manager hides its plugins from the core. */
const places = [resolve('index.js'), __filename].map((file) => createRequire(file));

/** The file of an installed plugin, by its provider's name or its package's. */
export function resolvePlugin(word: string): string | undefined {
  for (const place of places) {
    try {
      return place.resolve(PLUGINS.includes(word) ? `@sqlite-raw/${word}` : word);
    } catch {
      continue;
    }
  }
  return undefined;
}

function isProvider(value: unknown): value is Provider {
  return typeof value === 'object' && value !== null && 'name' in value && 'library' in value;
}

function isLibrary(word: string): boolean {
  if (PLUGINS.includes(word) || word.startsWith('@')) return false;
  return /[\\/]|\.(so|dylib|dll|node)(\.\d+)*$/.test(word) || existsSync(word);
}

export function findProvider(word: string, system: Provider): Provider {
  if (word === system.name) return system;
  // A bare name that is no file here is left to the system's loader.
  if (isLibrary(word)) return { name: basename(word), library: existsSync(word) ? resolve(word) : word };

  const file = resolvePlugin(word);
  const provider = file && Object.values(places[1](file) as object).find(isProvider);
  if (provider) return provider;
  const fix = PLUGINS.includes(word)
    ? `It is not installed. Run: npm install @sqlite-raw/${word}`
    : `"${word}" is no provider that the doctor can examine. Give system, ${PLUGINS.join(', ')}, an installed native plugin's package, or a library's path.`;
  throw Object.assign(new Error(fix), { code: 'ERR_PROVIDER_LOAD' });
}
