// The names that give or change a key.
import { KEY_NAMES, KEY_PREFIXES, KEY_WORDS } from '../../generated/key-names.js';

export { KEY_NAMES };
export const REKEY_NAMES: readonly string[] = KEY_NAMES.map((name) => name.replace('key', 'rekey'));
export const KEY_PRAGMAS: readonly string[] = [...KEY_NAMES, ...REKEY_NAMES];

/** Whether a name means a key to the one who wrote it, as `key`, `password` and `encryption_key` do. */
export function isKeyName(name: string): boolean {
  const bare = name.toLowerCase().replace(/[_-]/g, '');
  return KEY_PREFIXES.some((prefix) => bare.startsWith(prefix) && KEY_WORDS.includes(bare.slice(prefix.length)));
}

/** Why the engine would use only a part of a key that is given in hex, if it would. */
export function faultOfHex(key: string, mostDigits: number): string | undefined {
  if (!/^[\da-f]*$/i.test(key)) return 'has a character that is not a hex digit';
  if (key.length % 2 === 1) return 'has an odd number of hex digits';
  return key.length > mostDigits ? `has more than ${mostDigits} hex digits` : undefined;
}

/**
 * Throws a `TypeError` for an option that holds a key which the caller would ignore. Empty values do not count.
 * @param instead A sentence for the message, without its full stop, that says how to give the key.
 * @param applied The name of the one such option that the caller applies, if any.
 */
export function refuseKeyOptions(options: object, instead: string, applied?: string): void {
  for (const name in options) {
    if (name === applied || !isKeyName(name) || !(options as Record<string, unknown>)[name]) continue;
    throw new TypeError(
      `The option "${name}" is not supported, and to ignore it would write plaintext. ${instead}. A file that was ` +
        'written with it is not encrypted: open it without a key, and encrypt it with sqlcipher_export',
    );
  }
}
