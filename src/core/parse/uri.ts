// Reads a `file:` URI as SQLite does.
import { isKeyName } from './keys.js';

/** A character for each byte. */
function decode(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** SQLite ends a name or a value at `%00`. */
export function decodeName(text: string): string {
  return decode(text).split('\0')[0];
}

/** Also those of a name that has lost its `file:`. */
function parametersOf(filename: string): [name: string, value: string][] {
  const query = (filename.startsWith('file:') ? /^[^?#]*\?([^#]*)/ : /\?(.*)/s).exec(filename)?.[1];
  if (query === undefined) return [];
  return query.split('&').map((pair) => {
    const [name, ...value] = pair.split('=');
    return [decodeName(name), decode(value.join('='))];
  });
}

export function keyParameters(filename: string): [name: string, value: string][] {
  return parametersOf(filename).filter(([name, value]) => value !== '' && isKeyName(name));
}

function hasParameter(uri: string, name: string, value?: string): boolean {
  const matches = (each: [string, string]): boolean =>
    each[0] === name && (value ?? decodeName(each[1])) === decodeName(each[1]);
  return uri.startsWith('file:') && parametersOf(uri).some(matches);
}

/** The path in a name, or nothing if the database has no file, or one of a VFS that it names itself. */
export function pathIn(filename: string, isUri: boolean): string | undefined {
  if (isUri && (hasParameter(filename, 'mode', 'memory') || hasParameter(filename, 'vfs'))) return undefined;
  let path = filename;
  if (isUri) {
    const written = /^file:(?:\/\/[^/]*)?(?:\/(?=[a-z]:[/\\]))?([^?#]*)/i.exec(filename)?.[1] ?? '';
    const bytes = (run: string): Uint8Array => Uint8Array.from(decode(run), (each) => each.charCodeAt(0));
    path = written.replace(/(%[\da-f]{2})+/gi, (run) => new TextDecoder().decode(bytes(run))).split('\0')[0];
  }
  return path === '' || path === ':memory:' ? undefined : path;
}

/** The same URI with another path. */
export function withPath(uri: string, path: string): string {
  const rest = /[?#].*/s.exec(uri)?.[0] ?? '';
  return `file:${path.startsWith('/') ? '//' : ''}${path.replace(/[%?#]/g, encodeURIComponent)}${rest}`;
}

export function asksForSharedCache(filename: string): boolean {
  return hasParameter(filename, 'cache', 'shared');
}
