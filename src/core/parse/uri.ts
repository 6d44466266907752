// Reads the parameters of a `file:` URI as SQLite does.
import { KEY_NAMES } from './keys.js';

function decode(text: string): string {
  const bytes = text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return bytes.split('\0')[0];
}

function parametersOf(filename: string): [name: string, value: string][] {
  const query = /^file:[^?#]*\?([^#]*)/.exec(filename)?.[1];
  if (query === undefined) return [];
  return query.split('&').map((pair) => {
    const [name, ...value] = pair.split('=');
    return [decode(name), decode(value.join('='))];
  });
}

export function hasKeyParameter(filename: string): boolean {
  return parametersOf(filename).some(([name, value]) => KEY_NAMES.includes(name) && value !== '');
}

export function asksForSharedCache(filename: string): boolean {
  return parametersOf(filename).some(([name, value]) => name === 'cache' && value === 'shared');
}
