// The adapter beside the real better-sqlite3. fixture/ has that, and installs the adapter under the name better-sqlite3.
// Its programs run on its own Node 24, which the original needs.
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { scratch } from '../../../test/install/support.mjs';
import { PROVIDERS, run, useFixture } from '../../shared/test/fixture.mjs';

const { fixture, report } = useFixture(new URL('fixture', import.meta.url));

// The cases include an extension, and a file name that Windows forbids.
describe.skipIf(process.platform === 'win32')('beside the original', () => {
  const GROUPS = ['states', 'wrongCalls', 'behaviour', 'callbacks', 'files', 'sequences'];
  /** The original's native code takes -0 for no integer. */
  const DIFFERENT = ['function length: -0', 'option timeout: -0'];
  let original;
  let extension;

  beforeAll(async () => {
    extension = join(scratch(), 'answer.so');
    const headers = join(fixture, 'node_modules/original/deps/sqlite3');
    await run('cc', ['-shared', '-fPIC', '-I', headers, join(fixture, 'differential/extension.c'), '-o', extension]);
    original = await report('differential/main.mjs', 'original', extension);
  });

  describe.each(PROVIDERS)('on %s', (provider) => {
    let ours;
    beforeAll(async () => void (ours = await report('differential/main.mjs', provider, extension)));

    it.each(GROUPS)('has the same results and errors: %s', (group) => {
      const compared = (outcomes) => Object.entries(outcomes[group]).filter(([name]) => !DIFFERENT.includes(name));
      expect(compared(original).length).toBeGreaterThan(10);
      expect(Object.fromEntries(compared(ours))).toEqual(Object.fromEntries(compared(original)));
    });
  });
});
