// Which files of the test suite each target runs, and which of their tests it cannot pass for reasons of its own.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

/** These are about the checkout, or need its compiler. */
const NOT_PORTABLE = /^(install|project|stress)\/|\/(apple|copies|differential|header|quirks)\./;

/** Parts of titles, by the targets that they apply to. */
const IMPOSSIBLE = [];

export function suiteFor(name) {
  const impossible = IMPOSSIBLE.flatMap(([targets, ...titles]) => (targets.test(name) ? titles : []));
  return readdirSync(join(import.meta.dirname, '..'), { recursive: true })
    .filter((file) => file.endsWith('.test.mjs') && !NOT_PORTABLE.test(file))
    .map((file) => ({ file: `test/${file}`, impossible }));
}
