// What a database's name means, which is the same on every engine: one that starts with `file:` is a URI.
import { absolutePath, exists } from '#host';
import { warnOnce } from '../bridge/native.js';
import { redactUris } from '../parse/redact.js';
import { isUriBy, keyParameters, pathIn, withPath, type UriRule } from '../parse/uri.js';
import type { EngineState } from '../state/providers.js';
import { guardUriKeys, misplacedKey } from './key.js';

/** Whether a file has this very name, as one has that was written where names were not URIs by default. */
function isLiteral(engine: EngineState, uri: string): boolean {
  if (keyParameters(uri).length > 0 || !exists(uri)) return false;
  const path = pathIn(uri, true);
  return !engine.alwaysParsesUris || (path !== undefined && !exists(path));
}

/** Returns the name to give SQLite. Throws if it holds a key that would not be used. */
export function guardFilename(engine: EngineState, filename: string, rule: UriRule): string {
  if (isUriBy(rule, filename)) {
    guardUriKeys(engine, filename);
    if (rule === 'asked' || !isLiteral(engine, filename)) return filename;
    warnOnce(`"${filename}" is a URI, but a file of that very name is opened. Rename it, or write "./${filename}"`);
    return `./${filename}`;
  }
  if (keyParameters(filename).length === 0) return filename;
  if (!exists(filename)) {
    throw misplacedKey(engine, "a key in a file's name that is not a URI", 'Give it with PRAGMA key or sqlite3_key');
  }
  warnOnce(
    `"${redactUris(filename)}" is the very name of a file, and the key in that name does not encrypt it. Copy it to ` +
      'another name with sqlcipher_export, on @sqlite-raw/sqlcipher',
  );
  return filename;
}

/** The name in a form that a change of the working directory does not affect. */
export function anchored(filename: string, isUri: boolean): string {
  const path = pathIn(filename, isUri);
  const absolute = path && absolutePath(path);
  if (!absolute || absolute === path) return filename;
  return isUri ? withPath(filename, absolute) : absolute;
}
