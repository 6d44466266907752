// Reads a `file:` URI as SQLite does.
import { isKeyName } from './keys.js';

/** Whether a connection takes names for URIs: because its flags ask for that, by default, or never. */
export type UriRule = 'asked' | 'default' | 'never';

export function isUriBy(rule: UriRule, filename: string): boolean {
  return rule !== 'never' && filename.startsWith('file:');
}

/** A character for each byte. */
function decode(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** SQLite ends a name or a value at `%00`. */
export function decodeName(text: string): string {
  return decode(text).split('\0')[0];
}

/** The same with its bytes read as UTF-8. */
function decodeText(text: string): string {
  const bytes = (run: string): Uint8Array => Uint8Array.from(decode(run), (each) => each.charCodeAt(0));
  return text.replace(/(%[\da-f]{2})+/gi, (run) => new TextDecoder().decode(bytes(run))).split('\0')[0];
}

/** Also those of a name that has lost its `file:`. */
function writtenParameters(filename: string): [name: string, value: string][] {
  if (!filename.includes('?')) return [];
  const query = (filename.startsWith('file:') ? /^[^?#]*\?([^#]*)/ : /\?(.*)/s).exec(filename)?.[1];
  if (query === undefined) return [];
  return query.split('&').map((pair) => {
    const [name, ...value] = pair.split('=');
    return [name, value.join('=')];
  });
}

function parametersOf(filename: string): [name: string, value: string][] {
  return writtenParameters(filename).map(([name, value]) => [decodeName(name), decode(value)]);
}

/** Those that hold a key, or have one in their value behind a second `?`. */
export function keyParameters(filename: string): [name: string, value: string][] {
  const holdsKey = (value: string): boolean =>
    value.split('?').some((part, i) => i > 0 && keyParameters(`?${part}`).length > 0);
  return parametersOf(filename).filter(([name, value]) => value !== '' && (isKeyName(name) || holdsKey(value)));
}

function hasParameter(uri: string, name: string, value: RegExp): boolean {
  return uri.startsWith('file:') && parametersOf(uri).some((each) => each[0] === name && value.test(each[1]));
}

/** The VFS that a URI names, if any. */
export function vfsIn(uri: string): string | undefined {
  const written = writtenParameters(uri).findLast(([name]) => decodeName(name) === 'vfs')?.[1];
  return written && decodeText(written);
}

export function isInMemory(filename: string, isUri: boolean): boolean {
  if (!isUri) return filename === ':memory:';
  return /^file::memory:([?#]|$)/.test(filename) || hasParameter(filename, 'mode', /^memory(\0|$)/);
}

/** The path in a name, or nothing if the database has no file, or one of a VFS that is not the system's. */
export function pathIn(filename: string, isUri: boolean): string | undefined {
  if (isInMemory(filename, isUri) || (isUri && hasParameter(filename, 'vfs', /^(?!unix|win32)/))) return undefined;
  let path = filename;
  if (isUri) {
    const written = /^file:(?:\/\/[^/]*)?(?:\/(?=[a-z]:[/\\]))?([^?#]*)/i.exec(filename)?.[1] ?? '';
    path = decodeText(written);
  }
  return path === '' || path === ':memory:' ? undefined : path;
}

/** The same URI with another path. */
export function withPath(uri: string, path: string): string {
  const rest = /[?#].*/s.exec(uri)?.[0] ?? '';
  return `file:${path.startsWith('/') ? '//' : ''}${path.replace(/[%?#]/g, encodeURIComponent)}${rest}`;
}

export function asksForSharedCache(filename: string): boolean {
  return hasParameter(filename, 'cache', /^shared(\0|$)/);
}
