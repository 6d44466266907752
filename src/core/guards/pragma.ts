// Tells which pragmas native/guards/sql_guard.h has to guard. That needs SQLite's live state, and reads no SQL itself.
import * as layout from '../../generated/layout.js';
import type { SqlGuard } from '../bridge/binding.js';
import { KEY_NAMES, REKEY_NAMES } from '../parse/keys.js';
import type { Pragma } from '../parse/sql-tokens.js';
import type { EngineState } from '../state/providers.js';

const RESIZES_PAGES = ['cipher_page_size', 'cipher_use_hmac', 'cipher_hmac_algorithm', 'cipher_compatibility'];

function kindOf(engine: EngineState, { name, value }: Pragma): number | undefined {
  if (name === 'cipher_migrate' && engine.encrypts) return layout.GUARD_MIGRATE;
  if (value === undefined) return undefined;
  if (name === 'hard_heap_limit' && value !== '0' && engine.has('sqlite3_hard_heap_limit64'))
    return layout.GUARD_HEAP_LIMIT;
  if (name === 'temp_store' || name === 'temp_store_directory') return layout.GUARD_TEMP_STORE;
  if (name === 'encoding') return layout.GUARD_ENCODING;
  if (!engine.encrypts) return undefined;
  if (KEY_NAMES.includes(name)) return layout.GUARD_KEY;
  if (REKEY_NAMES.includes(name)) return layout.GUARD_REKEY;
  if (name === 'page_size') return layout.GUARD_PAGE_SIZE;
  return RESIZES_PAGES.includes(name) ? layout.GUARD_CODEC : undefined;
}

export function nativeGuardFor(engine: EngineState, pragma: Pragma): SqlGuard | undefined {
  const kind = kindOf(engine, pragma);
  const key = kind === layout.GUARD_KEY || kind === layout.GUARD_REKEY ? new TextEncoder().encode(pragma.value) : null;
  return kind === undefined ? undefined : [kind, pragma.schema, pragma.name, key];
}
