// The names that give or change a key.
import { KEY_NAMES } from '../../generated/key-names.js';

export { KEY_NAMES };
export const REKEY_NAMES: readonly string[] = KEY_NAMES.map((name) => name.replace('key', 'rekey'));
export const KEY_PRAGMAS: readonly string[] = [...KEY_NAMES, ...REKEY_NAMES];
