// Runs the tests and reports the line coverage of src/ and native/. Arguments go to vitest. See docs/reliability.md.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon } from './build/addon.mjs';
import { main, root, run, tool } from './build/process.mjs';
import { requireTools } from './build/toolchain.mjs';
import { buildTypeScript, core } from './build/typescript.mjs';

/** Random calls would reach lines whose behaviour no test checks, and the faults' children may not write their counts. */
const EXCLUDED = ['project/package', 'stress/misuse', 'stress/faults'].map((name) => `--exclude=test/${name}*`);

await main(async () => {
  requireTools(['gcovr'], {});
  const out = join(root, 'build/coverage');
  const profiles = join(out, 'v8');
  buildAddon({ out, flags: '--coverage -fprofile-update=atomic -O0' });
  // The tests run the bundle, so V8's counts have to be mapped back.
  await buildTypeScript({ ...core, sourcemap: true });
  rmSync(profiles, { recursive: true, force: true });

  const env = { ...process.env, SQLITE_RAW_BINARY_DIR: out, NODE_V8_COVERAGE: profiles };
  const shown = /** @type {const} */ ({ stdio: 'inherit' });
  try {
    tool('vitest', ['run', '--testTimeout=600000', ...EXCLUDED, ...process.argv.slice(2)], { env, ...shown });
  } finally {
    try {
      const scope = ['--include=src/**', '--exclude-after-remap', `--temp-directory=${profiles}`, '--merge-async'];
      tool('c8', ['report', ...scope, '--check-coverage', '--lines=95'], shown);
    } finally {
      run('gcovr', ['--filter=native/', '--delete', '--fail-under-line=90', join(out, 'addon/build')], shown);
    }
  }
});
