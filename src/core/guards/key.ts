// Refuses a key that the engine is known to ignore or to cut short, before anything has run. Plain SQLite accepts every
// way of giving one in SQL or in a URI, and then writes plaintext. native/process/key_watch.h checks what comes of the
// keys that pass.
import { unsupported } from '../bridge/native.js';
import { ProviderError } from '../base/errors.js';
import { faultOfHex, isKeyName, KEY_NAMES, KEY_PRAGMAS } from '../parse/keys.js';
import type { Pragma } from '../parse/sql-tokens.js';
import { keyParameters } from '../parse/uri.js';
import type { ConnectionState } from '../state/connection-state.js';
import type { EngineState } from '../state/providers.js';
import { noteKey } from './shared-cache.js';

export function ignoredKey(engine: EngineState, how: string): ProviderError {
  return unsupported(engine, `${how}, and would have written plaintext`, true);
}

/** For a key that is given in a way that no engine reads. */
export function misplacedKey(engine: EngineState, how: string, instead: string): ProviderError {
  if (!engine.encrypts) return ignoredKey(engine, how);
  return new ProviderError(
    `The provider "${engine.name}" would ignore ${how}, and write plaintext. ${instead}. A file that was written ` +
      'this way is not encrypted: open it without a key, and encrypt it with sqlcipher_export.',
    'ERR_PROVIDER_UNSUPPORTED',
  );
}

/** `cut` says why the engine would use only a part of the key, if that is known already. */
function requireWhole(engine: EngineState, form: string, key: string, cut?: string): void {
  // SQLite3 Multiple Ciphers alone takes a key of any length.
  const fault = cut ?? (form.startsWith('hex') && faultOfHex(key, engine.has('sqlite3mc_version') ? Infinity : 80));
  if (!fault) return;
  throw new RangeError(
    `The ${form} ${fault}, and the engine would use only what comes before that. A file that was ` +
      'written with it opens with that part alone, and can then be rekeyed',
  );
}

/** Checks the keys in a name that SQLite will take for a URI. */
export function guardUriKeys(engine: EngineState, uri: string): void {
  const keys = keyParameters(uri);
  for (const [name, value] of keys) {
    if (!engine.readsUriKeys) throw ignoredKey(engine, 'a key in a URI');
    if (!KEY_NAMES.includes(name))
      throw misplacedKey(engine, `a key in the URI parameter "${name}"`, 'Give it as "key", after the first ? or an &');
    if (name !== keys[0][0] || value !== keys[0][1]) throw new RangeError('The URI holds two different keys');
    const isCut = value.includes('\0') || /[?&](hex|text)?key=[^&#]+(#|&[^&=]+(&|$))/.test(uri);
    requireWhole(engine, name, value, isCut ? 'holds %00, or a # or & that is not escaped' : undefined);
  }
}

export function guardKeyPragma(db: ConnectionState, { name, value }: Pragma): void {
  const { engine } = db;
  if (!value || !isKeyName(name)) return;
  if (!KEY_PRAGMAS.includes(name)) throw misplacedKey(engine, `PRAGMA ${name}`, 'Use PRAGMA key');
  // The text forms are as new as keys in URIs.
  if (name.startsWith('text') ? !engine.readsUriKeys : !engine.encrypts) throw ignoredKey(engine, `PRAGMA ${name}`);
  requireWhole(engine, name, value);
  noteKey(db);
}
