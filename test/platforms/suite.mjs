// Which files of the test suite each target runs, and which of their tests it cannot pass for reasons of its own.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

/** These are about the checkout, or need its compiler, WebAssembly or another's engine. */
const NOT_PORTABLE =
  /^(install|project|stress|wasm)\/|\/(apple|copies|differential|extensions|header|multiple-ciphers|quirks)\./;

/** qemu is too slow for all. These have the threads, the variadic calls and the conversions that a processor may change. */
const UNDER_QEMU = [
  'api/callbacks/function',
  'api/callbacks/hooks',
  'api/callbacks/vtab',
  'api/connection/db-config',
  'api/connection/extension',
  'api/engine/vfs',
  'api/storage/wal',
  'async/abort',
  'async/callbacks',
  'async/calls',
  'async/guards',
  'async/series',
  'guards/key',
  'guards/secrecy',
  'guards/two-engines',
  'helpers/rows',
  'runtime/workers',
];

/** Parts of titles, by the targets that they apply to. */
const IMPOSSIBLE = [
  // Wine 8 reports that it has made a symbolic link, and makes none.
  [/win32/, 'fail through a symbolic link', 'fail through a linked folder'],
  // Bun's longest string is longer than SQLite's.
  [/musl/, 'text longer than a string can be'],
  // Bun's collector takes stale words on the stack for references.
  [/musl/, "a process's first async call"],
  // Bun's async stack ends at a function that returns a promise without awaiting it, as ours do.
  [/musl/, 'leads to the function that awaits'],
];

export function impossibleOn(name) {
  return IMPOSSIBLE.flatMap(([targets, ...titles]) => (targets.test(name) ? titles : []));
}

export function suiteFor(name) {
  if (name.includes('arm64')) return UNDER_QEMU.map((file) => `test/${file}.test.mjs`);
  return readdirSync(join(import.meta.dirname, '..'), { recursive: true })
    .filter((file) => file.endsWith('.test.mjs') && !NOT_PORTABLE.test(file))
    .filter((file) => process.env.SQLITE_RAW_TEST_DATA || !file.includes('public-data'))
    .map((file) => `test/${file}`)
    .sort();
}
