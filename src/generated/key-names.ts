// Generated from native/sqlite/key_names.h by scripts/generate.mjs. Do not edit.

export const KEY_NAMES = ['key', 'hexkey', 'textkey'];
