// Tells which pragmas native/guards/sql_guard.h has to guard. That needs SQLite's live state, and reads no SQL itself.
import {
  GUARD_CODEC,
  GUARD_ENCODING,
  GUARD_HEAP_LIMIT,
  GUARD_KEY,
  GUARD_MIGRATE,
  GUARD_PAGE_SIZE,
  GUARD_REKEY,
  GUARD_TEMP_STORE,
} from '../../generated/layout.js';
import type { SqlGuard } from '../bridge/binding.js';
import { KEY_NAMES, REKEY_NAMES } from '../parse/keys.js';
import type { Pragma } from '../parse/sql-tokens.js';
import type { EngineState } from '../state/providers.js';

const RESIZES_PAGES = ['cipher_page_size', 'cipher_use_hmac', 'cipher_hmac_algorithm', 'cipher_compatibility'];

function kindOf(engine: EngineState, { name, value }: Pragma): number | undefined {
  if (name === 'cipher_migrate' && engine.encrypts) return GUARD_MIGRATE;
  if (value === undefined) return undefined;
  if (name === 'hard_heap_limit' && value !== '0' && engine.has('sqlite3_hard_heap_limit64')) return GUARD_HEAP_LIMIT;
  if (name === 'temp_store' || name === 'temp_store_directory') return GUARD_TEMP_STORE;
  if (name === 'encoding') return GUARD_ENCODING;
  if (!engine.encrypts) return undefined;
  if (KEY_NAMES.includes(name)) return GUARD_KEY;
  if (REKEY_NAMES.includes(name)) return GUARD_REKEY;
  if (name === 'page_size') return GUARD_PAGE_SIZE;
  return RESIZES_PAGES.includes(name) ? GUARD_CODEC : undefined;
}

export function nativeGuardFor(engine: EngineState, pragma: Pragma): SqlGuard | undefined {
  const kind = kindOf(engine, pragma);
  const key = kind === GUARD_KEY || kind === GUARD_REKEY ? new TextEncoder().encode(pragma.value) : null;
  return kind === undefined ? undefined : [kind, pragma.schema, pragma.name, key];
}
