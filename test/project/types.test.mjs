import { createRequire } from 'node:module';
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const files = ['calls', 'binding'].map((name) => fileURLToPath(new URL(`../types/${name}.mts`, import.meta.url)));

it('has declarations that are whole, take the right calls and reject the wrong ones', { timeout: 180_000 }, () => {
  const options = '--ignoreConfig --noEmit --strict --allowJs --module node20 --target es2022 --types node';
  // Only TypeScript's own files are skipped: skipLibCheck would hide a type that stripInternal has removed.
  const args = [tsc, ...options.split(' '), '--skipDefaultLibCheck', ...files];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
