// Packs a release once for all test files, unless SQLITE_RAW_RELEASE names a folder with its tarballs.
import { mkdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { root, run } from '../../scripts/build/process.mjs';

export default function setup({ provide }) {
  const work = join(root, 'build/platforms');
  rmSync(work, { recursive: true, force: true });
  mkdirSync(work, { recursive: true });
  const given = process.env.SQLITE_RAW_RELEASE;
  const release = given ? resolve(given) : join(work, 'release');
  if (!given) run(process.execPath, ['scripts/pack.mjs', '--all', release], { stdio: 'inherit' });
  provide('release', release);
  provide('work', work);
}
