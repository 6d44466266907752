// What comes before and after the native open, whether that blocks or not.
import * as c from '../../generated/constants.js';
import { ProviderError } from '../base/errors.js';
import { cString, cStringOrNull, int } from '../base/arguments.js';
import type { Binding } from '../bridge/binding.js';
import { ConnectionState, isCallingBack, requireOutsideVfs, type Connection } from '../state/connection-state.js';
import { FAILED_TO_OPEN } from '../state/gate.js';
import { anchored, guardFilename } from '../guards/filename.js';
import { inWorker, misuse, native, unsupported } from '../bridge/native.js';
import type { EngineState } from '../state/providers.js';
import { redactUris } from '../parse/redact.js';
import { explainOpen } from '../state/hints.js';
import { failureOf, failures, finish, isFailure, rethrow, type Result } from '../state/result.js';
import { noteSharedCache, refuseKeyedCache } from '../guards/shared-cache.js';
import { guardSharedFile, usesOwnVfs } from '../guards/vfs.js';
import { registryOf } from '../state/vfs-registry.js';
import { autoExtensionsFor, runAutoExtensions, type AutoExtension } from './auto-extensions.js';
import { asksForSharedCache, isUriBy, keyParameters, pathIn, type UriRule } from '../parse/uri.js';

const MODE_BITS = c.SQLITE_OPEN_READONLY | c.SQLITE_OPEN_READWRITE | c.SQLITE_OPEN_CREATE;
const MODES = [c.SQLITE_OPEN_READONLY, c.SQLITE_OPEN_READWRITE, c.SQLITE_OPEN_READWRITE | c.SQLITE_OPEN_CREATE];

export function requireThreads(engine: EngineState): void {
  if (!engine.isThreadsafe) throw unsupported(engine, 'use from more than one thread');
}

export function engineConflict(engine: EngineState, filename: string, holder: string): ProviderError {
  return new ProviderError(
    `The provider "${engine.name}" cannot open ${redactUris(filename)}, because the provider "${holder}" has it open ` +
      "in this process. Two engines break each other's locks and lose commits: close it there first.",
    'ERR_PROVIDER_CONFLICT',
  );
}

function closeQuietly(db: ConnectionState): void {
  try {
    db.close(true);
  } catch {
    // Its VFS has thrown again.
  }
}

export class Opening {
  readonly arguments: Parameters<Binding['open']>;
  private readonly filename: string;
  private readonly uriRule: UriRule;
  private readonly isUri: boolean;
  private readonly hasKey: boolean;
  private readonly sharesCache: boolean;
  private readonly hasOwnVfs: boolean;
  /** As they were when the open was asked for. */
  private readonly extensions: Set<AutoExtension>;

  constructor(
    readonly engine: EngineState,
    given: string,
    private readonly flags: number,
    named: string | null | undefined,
    opensLater = false,
  ) {
    cString(given, 'filename');
    if (!MODES.includes(int(flags, 'flags') & MODE_BITS)) {
      throw new RangeError('flags must hold SQLITE_OPEN_READONLY, or SQLITE_OPEN_READWRITE with or without CREATE');
    }
    if (inWorker) requireThreads(engine);
    if (!opensLater) requireOutsideVfs(engine);
    const vfs = cStringOrNull(named, 'vfs') ?? registryOf(engine).defaultName;
    this.extensions = autoExtensionsFor(engine);
    this.uriRule = flags & c.SQLITE_OPEN_URI ? 'asked' : engine.hasUrisOff ? 'never' : 'default';
    const name = guardFilename(engine, given, this.uriRule);
    this.isUri = isUriBy(this.uriRule, name);
    this.hasKey = this.isUri && keyParameters(name).length > 0;
    const isFile = !vfs && !(flags & c.SQLITE_OPEN_MEMORY);
    const filename = (this.filename = opensLater && isFile ? anchored(name, this.isUri) : name);
    const byFlags =
      !(flags & c.SQLITE_OPEN_PRIVATECACHE) &&
      ((flags & c.SQLITE_OPEN_SHAREDCACHE) !== 0 || native.sharesCache(engine.slot));
    // Even after cache=private in the URI, the flags may count for the files that it attaches.
    this.sharesCache = byFlags || (this.isUri && asksForSharedCache(filename));
    if (this.sharesCache && this.hasKey) refuseKeyedCache(engine);
    if (this.sharesCache && !(flags & c.SQLITE_OPEN_MEMORY)) guardSharedFile(engine, filename, this.isUri, vfs);
    this.hasOwnVfs = usesOwnVfs(engine, filename, this.isUri, vfs);
    // The open would wait for the cache's mutex, which the callback's connection holds.
    if (this.sharesCache && isCallingBack((db) => db.mayHoldCache)) {
      throw misuse('A callback may not open a connection that shares a cache with its own', engine);
    }
    // One thread at a time uses a connection, so its mutex would only cost time.
    const mutex = flags & c.SQLITE_OPEN_FULLMUTEX ? 0 : c.SQLITE_OPEN_NOMUTEX;
    // Spelled out, since another thread may change the engine's default before the open.
    const cache = byFlags ? c.SQLITE_OPEN_SHAREDCACHE : c.SQLITE_OPEN_PRIVATECACHE;
    const uri = this.uriRule === 'never' ? 0 : c.SQLITE_OPEN_URI;
    this.arguments = [engine.slot, filename, flags | mutex | cache | uri, vfs, this.hasOwnVfs];
  }

  finish([code, slot, holder]: ReturnType<Binding['open']>): Result<{ db: Connection }> {
    const { engine, flags } = this;
    // An automatic extension can fail the open with any code, such as SQLITE_DONE.
    const rc = code === c.SQLITE_OK || isFailure(code) ? code : c.SQLITE_ERROR;
    if (slot === 0) return finish(engine, { rc, db: null });
    const db = new ConnectionState(engine, slot);
    try {
      rethrow();
      if (holder !== null) throw engineConflict(engine, this.filename, holder);
    } catch (error) {
      closeQuietly(db);
      throw error;
    }
    db.hasOwnVfs = this.hasOwnVfs;
    db.uriRule = this.uriRule;
    db.hasMutex = (flags & c.SQLITE_OPEN_FULLMUTEX) !== 0;
    db.hasKey = this.hasKey;
    if (this.sharesCache) noteSharedCache(db);
    if (code === c.SQLITE_OK) return this.setUp(db);
    db.mark(FAILED_TO_OPEN);
    const opened = { rc, db: db.handle };
    if (rc !== code) return finish(engine, opened, native.sqlite3_errmsg(slot));
    const failure = failures.get(finish(db, opened));
    if (failure && !this.hasOwnVfs)
      Object.assign(failure, explainOpen(db, rc, pathIn(this.filename, this.isUri), flags));
    return opened;
  }

  private setUp(db: ConnectionState): Result<{ db: Connection }> {
    db.lengthLimit = native.sqlite3_limit(db.slot, c.SQLITE_LIMIT_LENGTH, -1);
    let rc;
    try {
      rc = runAutoExtensions(this.extensions, db.handle);
      if (db.closed || db.calls > 0)
        throw misuse('An automatic extension must leave its connection open and idle', db.engine);
    } catch (error) {
      db.handle[Symbol.dispose]();
      throw error;
    }
    if (rc === c.SQLITE_OK) return { rc, db: db.handle };
    const failure = failureOf(rc, db);
    const cause = failure.message ?? failure.hint;
    db.mark(FAILED_TO_OPEN);
    const message = `automatic extension loading failed: ${cause ?? native.sqlite3_errstr(db.engine.slot, rc)}`;
    return finish(db.engine, { rc, db: db.handle }, message);
  }
}
