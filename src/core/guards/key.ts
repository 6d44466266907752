// Refuses a key that the engine would ignore. Plain SQLite accepts every way of giving one in SQL or in a URI, and then
// writes plaintext. This reads the SQL itself, since an authorizer sees neither a KEY clause nor a bound file name.
import { isBytes, lengthOf } from '../base/arguments.js';
import type { ConnectionState } from '../state/connection-state.js';
import { native, unsupported } from '../bridge/native.js';
import { ProviderError } from '../base/errors.js';
import type { EngineState } from '../state/providers.js';
import { KEY_PRAGMAS } from '../parse/keys.js';
import { noteKey, noteSharedCache } from './shared-cache.js';
import { unquote, type Pragma } from '../parse/sql-tokens.js';
import { asksForSharedCache, hasKeyParameter } from '../parse/uri.js';
import type { ValueGuard } from '../state/statement-state.js';

function refusal(engine: EngineState, how: string): ProviderError {
  return unsupported(engine, `${how}, and would have written plaintext`, true);
}

export function guardFilename(engine: EngineState, filename: string, parsesUris: boolean): void {
  if (!hasKeyParameter(filename)) return;
  if (!engine.readsUriKeys) throw refusal(engine, 'a key in a URI');
  if (parsesUris) return;
  throw new ProviderError(
    `Without SQLITE_OPEN_URI, the provider "${engine.name}" would ignore the key in this URI and write plaintext.`,
    'ERR_PROVIDER_UNSUPPORTED',
  );
}

export function guardPragma(db: ConnectionState, { name, argument }: Pragma): void {
  const { engine } = db;
  if (!KEY_PRAGMAS.includes(name) || argument.every((token) => unquote(token) === '')) return;
  // The text forms are as new as keys in URIs.
  if (name.startsWith('text') ? !engine.readsUriKeys : !engine.encrypts) throw refusal(engine, `PRAGMA ${name}`);
  noteKey(db);
}

/** The tokens of the KEY clause. An earlier `key` can only be a name, so this errs on the side of refusing. */
function keyClause(rest: readonly string[]): readonly string[] {
  let depth = 0;
  let nameAt = Infinity;
  for (const [i, token] of rest.entries()) {
    if (token === '(') depth++;
    else if (token === ')') depth--;
    else if (depth === 0 && token === 'as') nameAt = Math.min(nameAt, i + 1);
    else if (depth === 0 && token === 'key' && i > nameAt) return rest.slice(i + 1);
  }
  return [];
}

function guardAttachedFile(db: ConnectionState, filename: string): void {
  guardFilename(db.engine, filename, db.parsesUris);
  if (db.parsesUris && asksForSharedCache(filename)) noteSharedCache(db);
  if (hasKeyParameter(filename)) noteKey(db);
}

function guardAttachedKey(db: ConnectionState): void {
  if (!db.engine.encrypts) throw refusal(db.engine, 'ATTACH with a KEY');
  noteKey(db);
}

/** Checks an ATTACH as it is written. Returns the check that its parameters need before each step. */
export function guardAttach(db: ConnectionState, rest: readonly string[]): ValueGuard {
  for (const token of rest) guardAttachedFile(db, unquote(token));
  const clause = keyClause(rest);
  const parameter = clause.length === 1 && /^[?:@$#]/.test(clause[0]) ? clause[0] : undefined;
  const isEmpty = clause.length === 0 || (clause.length === 1 && (clause[0] === 'null' || unquote(clause[0]) === ''));
  if (!isEmpty && !parameter) guardAttachedKey(db);
  return new BoundGuard(db, parameter);
}

/** Remembers which parameters of an ATTACH hold a URI or a key, since SQLite has no call to read a binding back. */
class BoundGuard implements ValueGuard {
  private readonly uris = new Map<number, string>();
  private readonly filled = new Set<number>();

  constructor(
    private readonly db: ConnectionState,
    private readonly keyParameter: string | undefined,
  ) {}

  note(index: number, value: unknown): void {
    const isEmpty = value === null || value === '' || (isBytes(value) && lengthOf(value) === 0);
    if (isEmpty) this.filled.delete(index);
    else this.filled.add(index);
    if (typeof value === 'string' && value.startsWith('file:')) this.uris.set(index, value);
    else this.uris.delete(index);
  }

  clear(): void {
    this.uris.clear();
    this.filled.clear();
  }

  check(slot: number): void {
    const { db, keyParameter } = this;
    for (const uri of this.uris.values()) guardAttachedFile(db, uri);
    if (keyParameter === undefined) return;
    // Nothing follows the KEY clause, so a plain `?` there is the last parameter.
    const index = keyParameter.startsWith('?')
      ? Number(keyParameter.slice(1) || native.sqlite3_bind_parameter_count(slot))
      : native.sqlite3_bind_parameter_index(slot, keyParameter);
    if (this.filled.has(index)) guardAttachedKey(db);
  }
}
