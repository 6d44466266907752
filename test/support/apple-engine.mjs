import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inTempDir } from '../../scripts/build/cache.mjs';
import { buildEngine } from '../../scripts/build/engine.mjs';
import { root } from '../../scripts/build/process.mjs';
import { engineSources } from '../../scripts/engine-sources.mjs';

/** Compiles apple-engine.c, and gives the library's path. */
export function buildAppleEngine() {
  const source = readFileSync(join(import.meta.dirname, 'apple-engine.c'), 'utf8');
  const amalgamation = JSON.stringify(join(engineSources('bundled'), 'sqlite3.c'));
  return inTempDir((sources) => {
    writeFileSync(join(sources, 'sqlite3.c'), source.replace('"amalgamation"', amalgamation));
    return buildEngine('bundled', { sources, out: join(root, 'build/apple'), flags: '-O0' });
  });
}
