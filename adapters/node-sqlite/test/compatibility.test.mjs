// The adapter beside the real node:sqlite, on the fixture's Node 26, and in its place.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../../test/install/support.mjs';
import { canCompile, extension } from '../../../test/support/native-code.mjs';
import { PROVIDERS, run, skippedOn, useFixture } from '../../shared/test/fixture.mjs';

const { fixture, node, report, typeErrors } = useFixture(new URL('fixture', import.meta.url));

const ANSWER = 'static void answer(sqlite3_context* ctx, int n, sqlite3_value** args) { sqlite3_result_int(ctx, 42); }';

/** The cases that docs/node-sqlite.md lists as differences. adapter.test.mjs has what they do here. */
const DIFFERENT = [
  /^detached bytes$/,
  /; throws in step; without (undefined|inverse)$/,
  /^transaction: deserialize$/,
  /^in a (function|conflict handler): (set a limit|function|aggregate|createSession|applyChangeset|enable\w+|serialize|setAuthorizer|session (change|patch)set)$/,
  // Node 26.10 checks neither argument, and takes these options to be set even if they are undefined.
  /^aggregate (name|options): |: aggregate of nothing$/,
  /^(createSession option \w+|applyChangeset option filter)(: undefined| closes)$/,
];

// The cases include an extension, and file names that only Linux allows.
it.skipIf(!canCompile)(
  'has the results and errors of the original, on each provider',
  { timeout: 300_000 },
  async () => {
    const library = extension(ANSWER, 'return sqlite3_create_function(db, "answer", 0, SQLITE_UTF8, 0, answer, 0, 0);');
    const original = await report('differential/main.mjs', 'original', library);
    for (const provider of PROVIDERS) {
      const skipped = skippedOn(provider);
      const ours = await report('differential/main.mjs', provider, library, ...skipped);
      for (const [group, expected] of Object.entries(original)) {
        if (skipped.includes(group)) continue;
        const names = Object.keys(expected).filter((name) => !DIFFERENT.some((pattern) => pattern.test(name)));
        const compared = (all) => Object.fromEntries(names.map((name) => [name, all[name]]));
        expect(names.length).toBeGreaterThan(5);
        expect.soft(compared(ours[group]), `${group} on ${provider}`).toEqual(compared(expected));
      }
    }
  },
);

describe('register', () => {
  const entries = ['sqlcipher', 'node-sqlite'].map((name) =>
    createRequire(import.meta.url).resolve(`@sqlite-raw/${name}/register`),
  );
  const WAYS = ['named', 'default', 'dynamic', 'required', 'builtin'];

  describe.each([
    [process.version, process.execPath],
    ['26', node],
  ])('on Node %s', (_, program) => {
    it.each(['--import', '--require'])(
      '%s leads every way to node:sqlite to the adapter, in workers too',
      async (flag) => {
        const flags = entries.flatMap((entry) => [flag, flag === '--import' ? pathToFileURL(entry).href : entry]);
        const { stdout } = await run(program, [...flags, join(fixture, 'register/main.mjs')], scratch());
        expect(JSON.parse(stdout)).toEqual([WAYS, WAYS]);
      },
    );
  });

  it('lets nothing run on a built-in that was imported before it', async () => {
    await expect(run(node, [join(fixture, 'register/late.mjs')])).rejects.toThrow(/imported before the adapter could/);
  });

  it('says so where the runtime has no hook', async () => {
    const script = `const Module = require('node:module');
    Module.register = Module.registerHooks = undefined;
    require(${JSON.stringify(entries[1])});`;
    await expect(run(node, ['--no-experimental-sqlite', '-e', script])).rejects.toThrow(
      /has no hook to replace node:sqlite/,
    );
  });
});

it('has types that fit code written for node:sqlite, without a @types/node that knows it', async () => {
  expect(await typeErrors('typed.mts')).toBe('');
});
