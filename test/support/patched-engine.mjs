import { readFileSync, writeFileSync } from 'node:fs';
import { check, load } from 'sqlite-raw';
import { expect } from 'vitest';
import { tempFile, track } from './cleanup.mjs';

/** Other systems check a library's signature, or keep a loaded one from being deleted. */
export const canPatch = process.platform === 'linux';

/** A copy of an engine in which some bytes differ, as they might in a later version. */
export function patchedEngine(engine, from, to) {
  const bytes = readFileSync(engine.path, 'latin1');
  expect([bytes.includes(from), to.length]).toEqual([true, from.length]);
  const library = tempFile('patched.so');
  writeFileSync(library, bytes.replaceAll(from, to), 'latin1');
  const patched = load({ name: 'patched', library });
  return { engine: patched, open: () => track(check(patched.sqlite3_open(':memory:')).db) };
}
