// Refuses a key that the engine would ignore. Plain SQLite accepts every way of giving one in SQL or in a URI, and then
// writes plaintext. This reads the SQL itself, since an authorizer sees neither a KEY clause nor a bound file name.
import { isBytes, lengthOf } from './arguments.js';
import type { ConnectionState } from './connection-state.js';
import { native, unsupported } from './native.js';
import { ProviderError } from '../errors.js';
import type { EngineState } from './providers.js';
import { KEY_PRAGMA } from './redact.js';
import { readPragma, unquote } from './tokens.js';

function refusal(engine: EngineState, how: string): ProviderError {
  return unsupported(engine, `${how}, and would have written plaintext`, true);
}

function hasKeyParameter(filename: string): boolean {
  const query = /^file:[^?#]*\?([^#]*)/.exec(filename)?.[1] ?? '';
  const decode = (text: string) =>
    text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return query.split('&').some((pair) => /^(hex|text)?key(\0[^=]*)?=[^\0]/.test(decode(pair)));
}

export function guardFilename(engine: EngineState, filename: string, parsesUris: boolean): void {
  if (hasKeyParameter(filename)) guardUriKey(engine, parsesUris);
}

function guardUriKey(engine: EngineState, parsesUris: boolean): void {
  if (!engine.readsUriKeys) throw refusal(engine, 'a key in a URI');
  if (parsesUris) return;
  throw new ProviderError(
    `Without SQLITE_OPEN_URI, the provider "${engine.name}" would ignore the key in this URI and write plaintext.`,
    'ERR_PROVIDER_UNSUPPORTED',
  );
}

export function guardPragma({ engine }: ConnectionState, rest: readonly string[]): void {
  const { name, argument } = readPragma(rest);
  if (!KEY_PRAGMA.test(name) || argument.every((token) => unquote(token) === '')) return;
  // The text forms are as new as keys in URIs.
  if (name.startsWith('text') ? !engine.readsUriKeys : !engine.encrypts) throw refusal(engine, `PRAGMA ${name}`);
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

/** Checks an ATTACH as it is written. Returns the check that its parameters need before each step. */
export function guardAttach(db: ConnectionState, rest: readonly string[]): BoundGuard {
  const { engine } = db;
  for (const token of rest) guardFilename(engine, unquote(token), db.parsesUris);
  const clause = engine.encrypts ? [] : keyClause(rest);
  const parameter = clause.length === 1 && /^[?:@$#]/.test(clause[0]) ? clause[0] : undefined;
  const isEmpty = clause.length === 0 || (clause.length === 1 && (clause[0] === 'null' || unquote(clause[0]) === ''));
  if (!isEmpty && !parameter) throw refusal(engine, 'ATTACH with a KEY');
  return new BoundGuard(db, parameter);
}

/** Remembers which parameters of an ATTACH hold a key, since SQLite has no call to read a binding back. */
export class BoundGuard {
  private readonly keyedUris = new Set<number>();
  private readonly filled = new Set<number>();

  constructor(
    private readonly db: ConnectionState,
    private readonly keyParameter: string | undefined,
  ) {}

  note(index: number, value: unknown): void {
    const isEmpty = value === null || value === '' || (isBytes(value) && lengthOf(value) === 0);
    if (isEmpty) this.filled.delete(index);
    else this.filled.add(index);
    if (typeof value === 'string' && hasKeyParameter(value)) this.keyedUris.add(index);
    else this.keyedUris.delete(index);
  }

  clear(): void {
    this.keyedUris.clear();
    this.filled.clear();
  }

  check(slot: number): void {
    const { db, keyParameter } = this;
    if (this.keyedUris.size > 0) guardUriKey(db.engine, db.parsesUris);
    if (keyParameter === undefined) return;
    // Nothing follows the KEY clause, so a plain `?` there is the last parameter.
    const index = keyParameter.startsWith('?')
      ? Number(keyParameter.slice(1) || native.sqlite3_bind_parameter_count(slot))
      : native.sqlite3_bind_parameter_index(slot, keyParameter);
    if (this.filled.has(index)) throw refusal(db.engine, 'ATTACH with a KEY');
  }
}
