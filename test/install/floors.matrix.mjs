import { join } from 'node:path';
import { it } from 'vitest';
import { prebuildPath } from '../../scripts/build/addon.mjs';
import { libc } from '../../scripts/build/toolchain.mjs';
import { expectDocumentedFloor } from './glibc.mjs';
import { root } from './support.mjs';

it.runIf(process.platform === 'linux' && libc === 'glibc').each([
  ['sqlite_raw', '.'],
  ['bundled', 'plugins/bundled'],
  ['sqlcipher', 'plugins/sqlcipher'],
])('the prebuilt %s keeps to its documented glibc floor', (name, folder) => {
  expectDocumentedFloor(prebuildPath(join(root, folder), name));
});
