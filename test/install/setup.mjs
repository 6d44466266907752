// Packs the packages once for all test files.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../../scripts/build/process.mjs';

export default function setup({ provide }) {
  const release = mkdtempSync(join(tmpdir(), 'sqlite-raw-release-'));
  run(process.execPath, ['scripts/pack.mjs', release], { stdio: 'inherit' });
  provide('release', release);
  return () => rmSync(release, { recursive: true });
}
