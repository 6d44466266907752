import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { engineSources } from '../../scripts/engine-sources.mjs';

it.skipIf(process.env.SQLITE_RAW_SOURCE_DIR)('gives the SHA3-256 of the pinned sqlite3.c in the docs', () => {
  const hash = createHash('sha3-256').update(readFileSync(join(engineSources('bundled'), 'sqlite3.c')));
  expect(readFileSync(new URL('../../docs/building.md', import.meta.url), 'utf8')).toContain(hash.digest('hex'));
});
