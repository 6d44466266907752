// Runs the tests and reports the line coverage of src/ and native/. Arguments go to vitest. See docs/reliability.md.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon } from './build/addon.mjs';
import { main, root, tool } from './build/process.mjs';
import { counterFiles, nativeLines } from './lines/native.mjs';
import { typescriptLines } from './lines/typescript.mjs';

/** @typedef {[file: string, line: number, ran: boolean]} Sighting */

/**
 * Prints the lines that never ran, and fails the command below `least` per cent.
 * @param {string} folder
 * @param {number} least
 * @param {Iterable<Sighting>} sightings A line has run if any of its sightings says so.
 */
function report(folder, least, sightings) {
  /** @type {Map<string, Map<number, boolean>>} */
  const files = new Map();
  for (const [file, line, ran] of sightings) {
    const lines = files.get(file) ?? new Map();
    files.set(file, lines.set(line, ran || lines.get(line)));
  }
  let total = 0;
  let missed = 0;
  for (const [file, lines] of [...files].sort(([a], [b]) => a.localeCompare(b))) {
    const unrun = [...lines].flatMap(([line, ran]) => (ran ? [] : line)).sort((a, b) => a - b);
    if (unrun.length > 0) console.log(`  ${file}: ${unrun.join(' ')}`);
    total += lines.size;
    missed += unrun.length;
  }
  const percent = (100 * (total - missed)) / total;
  console.log(`${folder} ${percent.toFixed(1)}% of lines ran (${total - missed} of ${total}); ${least}% must.\n`);
  if (!(percent >= least)) process.exitCode = 1;
}

await main(async () => {
  const out = join(root, 'build/coverage');
  const profiles = join(out, 'v8');
  buildAddon({ out, flags: '--coverage -fprofile-update=atomic -O0' });
  for (const old of [profiles, ...counterFiles(out)]) rmSync(old, { recursive: true, force: true });

  const env = { ...process.env, SQLITE_RAW_BINARY_DIR: out, NODE_V8_COVERAGE: profiles };
  // Random calls would reach lines whose behaviour no test checks, and the faults' children may not write their counts.
  const excluded = ['project/package', 'stress/misuse', 'stress/faults'].map((name) => `--exclude=test/${name}*`);
  try {
    tool('vitest', ['run', '--testTimeout=600000', ...excluded, ...process.argv.slice(2)], { env, stdio: 'inherit' });
  } finally {
    report('src/', 95, await typescriptLines(profiles, out));
    report('native/', 90, nativeLines(out));
  }
});
