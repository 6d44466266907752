// Tells which pragmas native/guards/pragma.h has to guard. That needs SQLite's live state, and reads no SQL itself.
import {
  PRAGMA_CODEC,
  PRAGMA_ENCODING,
  PRAGMA_HEAP_LIMIT,
  PRAGMA_PAGE_SIZE,
  PRAGMA_REKEY,
  PRAGMA_TEMP_STORE,
} from '../../generated/layout.js';
import type { PragmaGuard } from '../bridge/binding.js';
import { KEY_NAMES, REKEY_NAMES } from '../parse/keys.js';
import type { Pragma } from '../parse/sql-tokens.js';
import type { EngineState } from '../state/providers.js';

const RESIZES_PAGES = [
  ...KEY_NAMES,
  'cipher_page_size',
  'cipher_use_hmac',
  'cipher_hmac_algorithm',
  'cipher_compatibility',
];

function kindOf(engine: EngineState, { name, argument }: Pragma): number | undefined {
  if (name === 'hard_heap_limit' && argument[0] !== '0' && engine.has('sqlite3_hard_heap_limit64'))
    return PRAGMA_HEAP_LIMIT;
  if (name === 'temp_store' || name === 'temp_store_directory') return PRAGMA_TEMP_STORE;
  if (name === 'encoding') return PRAGMA_ENCODING;
  if (!engine.encrypts) return undefined;
  if (REKEY_NAMES.includes(name)) return PRAGMA_REKEY;
  if (name === 'page_size') return PRAGMA_PAGE_SIZE;
  return RESIZES_PAGES.includes(name) ? PRAGMA_CODEC : undefined;
}

export function nativeGuardFor(engine: EngineState, pragma: Pragma): PragmaGuard | undefined {
  const kind = pragma.argument.length === 0 ? undefined : kindOf(engine, pragma);
  return kind === undefined ? undefined : [kind, pragma.schema, pragma.name];
}
