// The file, the cause and the cure of the failures whose message names none of them.
import { absolutePath, exists, whyUnusable } from '#host';
import * as c from '../../generated/constants.js';
import { native } from '../bridge/native.js';
import { redactUris } from '../parse/redact.js';
import { isUriBy, keyParameters, pathIn } from '../parse/uri.js';
import type { ConnectionState } from './connection-state.js';
import type { Failure } from './failure.js';
import { FAILED_TO_OPEN } from './gate.js';

type Explanation = Pick<Failure, 'path' | 'hint'>;

const MISSING = 'The file does not exist, and the flags or the URI do not ask to create it';
const ENCRYPT_IT = 'open it without a key, and encrypt it with sqlcipher_export';

function explanation(path: string | undefined, hint: string | undefined): Explanation {
  return { path: path && redactUris(path), hint: hint && redactUris(hint) };
}

function whyNoDatabase({ slot, engine, hasAttached, hasKey }: ConnectionState): string {
  const [isKeyed, isPlain, isText] = hasAttached ? [hasKey, undefined, false] : native.inspectFile(slot);
  if (isText) return 'The file holds text. If that is a SQL script, run it on a new database';
  if (isPlain)
    return isKeyed
      ? `The file is not encrypted, but has been given a key: ${ENCRYPT_IT}`
      : 'The header of the file is damaged';
  if (isKeyed) {
    const wrongKey = 'The key is wrong, or the file needs other settings, such as PRAGMA cipher_compatibility = 3';
    return hasAttached ? `${wrongKey}. Or a file is not encrypted: ${ENCRYPT_IT}` : wrongKey;
  }
  if (engine.encrypts) return 'The file may be encrypted. If so, give its key before the first read';
  return `The file may be encrypted, which the provider "${engine.name}" cannot read. @sqlite-raw/sqlcipher can`;
}

function whyBusy({ slot, engine }: ConnectionState, code: number): string {
  const isReading = engine.has('sqlite3_txn_state') && native.sqlite3_txn_state(slot, null) === c.SQLITE_TXN_READ;
  return code === c.SQLITE_BUSY_SNAPSHOT || isReading
    ? 'This connection began by reading, and so cannot wait for another that writes, whatever its busy timeout. ' +
        'Roll back, reset its statements, and start again with BEGIN IMMEDIATE'
    : 'Another connection holds a lock. End its transaction and reset its statements, or wait longer with ' +
        'sqlite3_busy_timeout';
}

function whyReadOnly(
  { slot, hasAttached, hasKey }: ConnectionState,
  code: number,
  path: string | undefined,
): string | undefined {
  if (code === c.SQLITE_READONLY_DBMOVED)
    return 'The file has been moved or deleted since it was opened. Open it again';
  if (hasAttached) return undefined;
  const cause = path && whyUnusable(path, true);
  if (cause || native.sqlite3_db_readonly(slot, 'main') !== 1) return cause;
  return `The database was opened read-only${hasKey ? ', or became so after a wrong key or a damaged page. Open it again' : ''}`;
}

/** For the failure that a connection has now. `message` is SQLite's. */
export function explain(db: ConnectionState, code: number, message: string): Explanation | undefined {
  const primary = code & 0xff;
  const isAboutFile =
    [c.SQLITE_NOTADB, c.SQLITE_READONLY, c.SQLITE_CANTOPEN].includes(primary) || code === c.SQLITE_IOERR_AUTH;
  const isLocked = primary === c.SQLITE_BUSY && message === 'database is locked';
  if (!(isAboutFile || isLocked) || db.is(FAILED_TO_OPEN)) return undefined;

  const name = /^unable to open database: (.*)/s.exec(message)?.[1];
  if (name !== undefined) {
    if (db.hasOwnVfs) return undefined;
    const path = pathIn(name, isUriBy(db.uriRule, name));
    const orKey = keyParameters(name).length > 0 ? '. Or the engine would not use the key in its name' : '';
    return explanation(
      path && absolutePath(path),
      path && (whyUnusable(path, true) ?? (exists(path) ? '' : MISSING + orKey)),
    );
  }
  const path = (!db.hasAttached && !db.hasOwnVfs && native.sqlite3_db_filename(db.slot, 'main')) || undefined;
  if (isLocked) return explanation(path, whyBusy(db, code));
  if (primary === c.SQLITE_NOTADB) return explanation(path, whyNoDatabase(db));
  if (primary === c.SQLITE_READONLY) return explanation(path, whyReadOnly(db, code, path));
  if (primary === c.SQLITE_CANTOPEN) {
    // It may also be about a temporary file.
    const hint = path && whyUnusable(path, true);
    return hint ? explanation(path, hint) : undefined;
  }
  return explanation(
    path,
    `The provider "${db.engine.name}" has accepted a key, and then tried to write plaintext. Nothing was written. ` +
      'Use @sqlite-raw/sqlcipher, or a form of key and a VFS that this engine encrypts with',
  );
}

/** For an open that has failed. */
export function explainOpen(db: ConnectionState, code: number, path: string | undefined, flags: number): Explanation {
  if (path === undefined) return {};
  const absolute = absolutePath(path);
  if ((code & 0xff) !== c.SQLITE_CANTOPEN) return explanation(absolute, undefined);
  const errno = db.engine.has('sqlite3_system_errno') ? native.sqlite3_system_errno(db.slot) : 0;
  // ENFILE and EMFILE, wherever the path has this form.
  const hasTooMany = (errno === 23 || errno === 24) && absolute.startsWith('/');
  const writes = (flags & c.SQLITE_OPEN_READWRITE) !== 0;
  const hint = hasTooMany
    ? 'Too many files are open. Close connections that are no longer used'
    : (whyUnusable(absolute, writes) ?? (exists(absolute) ? undefined : MISSING));
  return explanation(absolute, hint);
}
