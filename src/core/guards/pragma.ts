// Tells which pragmas native/guards/pragma.h has to guard. That needs SQLite's live state, and reads no SQL itself.
import {
  PRAGMA_CODEC,
  PRAGMA_ENCODING,
  PRAGMA_HEAP_LIMIT,
  PRAGMA_KEY,
  PRAGMA_MIGRATE,
  PRAGMA_PAGE_SIZE,
  PRAGMA_REKEY,
  PRAGMA_TEMP_STORE,
} from '../../generated/layout.js';
import type { PragmaGuard } from '../bridge/binding.js';
import { KEY_NAMES, REKEY_NAMES } from '../parse/keys.js';
import type { Pragma } from '../parse/sql-tokens.js';
import type { EngineState } from '../state/providers.js';

const RESIZES_PAGES = ['cipher_page_size', 'cipher_use_hmac', 'cipher_hmac_algorithm', 'cipher_compatibility'];

function kindOf(engine: EngineState, { name, value }: Pragma): number | undefined {
  if (name === 'cipher_migrate' && engine.encrypts) return PRAGMA_MIGRATE;
  if (value === undefined) return undefined;
  if (name === 'hard_heap_limit' && value !== '0' && engine.has('sqlite3_hard_heap_limit64')) return PRAGMA_HEAP_LIMIT;
  if (name === 'temp_store' || name === 'temp_store_directory') return PRAGMA_TEMP_STORE;
  if (name === 'encoding') return PRAGMA_ENCODING;
  if (!engine.encrypts) return undefined;
  if (KEY_NAMES.includes(name)) return PRAGMA_KEY;
  if (REKEY_NAMES.includes(name)) return PRAGMA_REKEY;
  if (name === 'page_size') return PRAGMA_PAGE_SIZE;
  return RESIZES_PAGES.includes(name) ? PRAGMA_CODEC : undefined;
}

export function nativeGuardFor(engine: EngineState, pragma: Pragma): PragmaGuard | undefined {
  const kind = kindOf(engine, pragma);
  const key = kind === PRAGMA_KEY || kind === PRAGMA_REKEY ? new TextEncoder().encode(pragma.value) : null;
  return kind === undefined ? undefined : [kind, pragma.schema, pragma.name, key];
}
