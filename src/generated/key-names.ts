// Generated from native/sqlite/key_names.h by scripts/generate.mjs. Do not edit.

export const KEY_NAMES = ['key', 'hexkey', 'textkey'];

// One of the first and then one of the second make a name that means a key to people, in any case and with any - or _.
export const KEY_PREFIXES = ['', 'db', 'database', 'crypt', 'crypto', 'encrypt', 'encryption', 'cipher', 'sqlcipher', 'secret', 'master', 'hex', 'text', 'raw', 'pragma'];
export const KEY_WORDS = ['key', 'rekey', 'pass', 'password', 'passphrase', 'passwd', 'pw', 'pwd', 'secret'];
