// Checks the file and the key of an ATTACH or a VACUUM INTO, written or bound. An authorizer sees neither a KEY nor a
// bound name.
import type { StatementSlot } from '../../generated/forwarded.js';
import { GUARD_ATTACH } from '../../generated/layout.js';
import { isBytes } from '../base/arguments.js';
import type { SqlGuard } from '../bridge/binding.js';
import { native } from '../bridge/native.js';
import { unquote } from '../parse/sql-tokens.js';
import { asksForSharedCache, isUriBy, keyParameters } from '../parse/uri.js';
import type { ConnectionState } from '../state/connection-state.js';
import { SHARES_CACHE } from '../state/gate.js';
import type { ValueGuard } from '../state/statement-state.js';
import { guardFilename } from './filename.js';
import { ignoredKey } from './key.js';
import { noteKey, noteSharedCache } from './shared-cache.js';
import { guardSharedFile } from './vfs.js';

/** The tokens of the file and of the key. An earlier `key` can only be a name, so this errs on the side of refusing. */
function operandsOf(rest: readonly string[]): [file: readonly string[], key: readonly string[]] {
  let depth = 0;
  let asAt = Infinity;
  const keyAt = rest.findIndex((token, i) => {
    if (token === '(') depth++;
    else if (token === ')') depth--;
    else if (depth === 0 && token === 'as') asAt = Math.min(asAt, i);
    return depth === 0 && token === 'key' && i > asAt + 1;
  });
  return [rest.slice(rest[0] === 'database' ? 1 : 0, asAt), keyAt < 0 ? [] : rest.slice(keyAt + 1)];
}

const COMPUTED = Symbol('computed');

export class AttachGuard implements ValueGuard {
  /** SQLite has no call to read a binding back. */
  private readonly bound = new Map<number, unknown>();
  private readonly operands: ReturnType<typeof operandsOf>;

  /** `rest` is the tokens after ATTACH or INTO. */
  constructor(
    private readonly db: ConnectionState,
    rest: readonly string[],
  ) {
    this.operands = operandsOf(rest);
    db.hasAttached = true;
  }

  note(index: number, value: unknown): void {
    // A number may also stand for a Value or a zeroblob, which only the engine can read.
    const isOpaque = typeof value === 'number' || typeof value === 'bigint';
    this.bound.set(index, isBytes(value) ? new Uint8Array(value) : isOpaque ? COMPUTED : value);
  }

  clear(): void {
    this.bound.clear();
  }

  check(slot: StatementSlot): void {
    native.setGuard(slot, this.inspect(slot));
  }

  /** Throws for a key that would be ignored. Without a statement, every parameter is null. */
  inspect(slot?: StatementSlot): SqlGuard {
    const { db, operands } = this;
    const file = this.valueOf(operands[0], slot, () => 1);
    // Nothing follows the key, so a plain `?` there is the last parameter.
    const key = this.valueOf(operands[1], slot, native.sqlite3_bind_parameter_count);
    const pieces = file === COMPUTED ? [...operands[0].map(unquote), ...this.bound.values()] : [];
    for (const piece of pieces) if (typeof piece === 'string' && piece.startsWith('file:')) this.guardFile(piece);
    const name = isBytes(file) ? new TextDecoder().decode(file) : file;
    const opened = typeof name === 'string' ? this.guardFile(name) : name;

    const bytes = isBytes(key) ? key : new TextEncoder().encode(String((key as string | null) ?? ''));
    if (bytes.length > 0 && !db.engine.encrypts) throw ignoredKey(db.engine, 'ATTACH with a KEY');
    if (bytes.length > 0) noteKey(db);
    const source = key === COMPUTED ? 'computed' : key === null || key === undefined ? 'inherited' : 'key';
    return [GUARD_ATTACH, opened === name ? '' : (opened as string), source, bytes];
  }

  private guardFile(filename: string): string {
    const { db } = this;
    const opened = guardFilename(db.engine, filename, db.uriRule);
    if (!isUriBy(db.uriRule, filename)) return opened;
    if (db.is(SHARES_CACHE) || asksForSharedCache(filename)) guardSharedFile(db.engine, filename, true, null);
    if (asksForSharedCache(filename)) noteSharedCache(db);
    if (keyParameters(filename).length > 0) noteKey(db);
    return opened;
  }

  private valueOf(
    tokens: readonly string[],
    slot: StatementSlot | undefined,
    indexOfPlain: (slot: StatementSlot) => number,
  ): unknown {
    const [token = 'null'] = tokens;
    if (tokens.length > 1) return COMPUTED;
    if (token === 'null') return null;
    if (!/^[?:@$#]/.test(token)) return unquote(token) === token ? COMPUTED : unquote(token);
    if (slot === undefined) return null;
    if (!token.startsWith('?')) return this.bound.get(native.sqlite3_bind_parameter_index(slot, token));
    return this.bound.get(Number(token.slice(1)) || indexOfPlain(slot));
  }
}
