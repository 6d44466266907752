// The lines of src/ that ran. Tests run the bundle in dist/, so V8's counts for that are mapped back.
import { readdirSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BuildError, readJson, root } from '../build/process.mjs';
import { bundle, core } from '../build/typescript.mjs';

/** A line of the bundle that does something when it runs: no comment, lone bracket or plain constant. */
const STATEMENT = /^\s*(?!\/[/*]|\*|const \w+ = -?[\de]+;|exports\.)[^\s})\]]/;

/** @typedef {{ url: string, functions: { ranges: { startOffset: number, endOffset: number, count: number }[] }[] }} Script */

/**
 * For each character of a file, whether any process ran it.
 * @param {Script[]} runs
 * @param {number} length
 */
function charactersRun(runs, length) {
  const ever = new Uint8Array(length);
  for (const { functions } of runs) {
    const now = new Uint8Array(length);
    // Ranges nest, and the innermost counts.
    const ranges = functions.flatMap((each) => each.ranges);
    ranges.sort((a, b) => a.startOffset - b.startOffset || b.endOffset - a.endOffset);
    for (const { startOffset, endOffset, count } of ranges) now.fill(Math.min(count, 1), startOffset, endOffset);
    for (let i = 0; i < length; i++) ever[i] |= now[i];
  }
  return ever;
}

/**
 * @param {string} profiles The folder that was NODE_V8_COVERAGE.
 * @param {string} out A folder for the source maps.
 */
export async function typescriptLines(profiles, out) {
  /** @type {Script[]} */
  const scripts = readdirSync(profiles).flatMap((name) => {
    try {
      return readJson(join(profiles, name)).result.filter((/** @type {Script} */ { url }) => url.includes('/dist/'));
    } catch {
      return []; // Its process was killed while writing it
    }
  });

  /** @type {import('../coverage.mjs').Sighting[]} */
  const sightings = [];
  for (const entry of [...core.modules, ...core.commands]) {
    const name = entry.replace(/^.*\/|\.ts$/g, '');
    const [built, mapped] = [join(root, 'dist', `${name}.js`), join(out, `${name}.js`)];
    await bundle(join(root, 'src', entry), mapped, 'hidden');
    const code = readFileSync(built, 'utf8');
    if (code !== readFileSync(mapped, 'utf8')) throw new BuildError(`${built} is out of date. Run npm run build.`);

    const map = new SourceMap(readJson(`${mapped}.map`));
    const runs = scripts.filter(({ url }) => url === pathToFileURL(built).href);
    const ran = charactersRun(runs, code.length);
    let offset = 0;
    for (const [index, line] of code.split('\n').entries()) {
      const column = line.search(/\S/);
      const origin = map.findEntry(index, column);
      if (STATEMENT.test(line) && 'originalSource' in origin && origin.generatedLine === index) {
        const file = relative(root, resolve(out, origin.originalSource));
        if (file.startsWith('src')) sightings.push([file, origin.originalLine + 1, ran[offset + column] === 1]);
      }
      offset += line.length + 1;
    }
  }
  return sightings;
}
