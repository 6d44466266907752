// The lines of native/ that ran, as gcov counts them.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { run } from '../build/process.mjs';

/**
 * The files in which an addon that was built in `out` keeps its counts.
 * @param {string} out
 */
export function counterFiles(out) {
  const objects = join(out, 'addon/build');
  const names = existsSync(objects) ? readdirSync(objects, { recursive: true, encoding: 'utf8' }) : [];
  return names.filter((name) => name.endsWith('.gcda')).map((name) => join(objects, name));
}

/**
 * @param {string} out
 * @returns {Generator<import('../coverage.mjs').Sighting>}
 */
export function* nativeLines(out) {
  for (const counters of counterFiles(out)) {
    for (const { file, lines } of JSON.parse(run('gcov', ['--json-format', '--stdout', counters])).files) {
      if (basename(dirname(file)) !== 'native') continue;
      for (const { line_number: line, count } of lines)
        yield [`native/${file.replace(/^.*\/native\//, '')}`, line, count > 0];
    }
  }
}
