// Runs the tarballs as each target that this machine can be.
import { mkdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { prebuildPath } from '../../scripts/build/addon.mjs';
import { targetNamed } from '../../scripts/cross/targets.mjs';
import { report, reportFor, root, scratch } from '../install/support.mjs';
import { MACHINES } from './machines.mjs';
import { impossibleOn, suiteFor } from './suite.mjs';
import { installRelease, machineOf } from './support.mjs';

const names = Object.keys(MACHINES);
const machines = {};
let app;
beforeAll(async () => void (app = await installRelease()));

/** A machine is set up at its first use, so `-t NAME` needs only the tools of that one. */
const runOn = (name, ...args) => (machines[name] ??= machineOf(name, app))(...args);

describe.each(names)('%s', (name) => {
  const run = (...args) => runOn(name, ...args);

  it('finds its own binaries', async () => {
    const { engines, glibc } = await run('describe.cjs');
    const expected = ['bundled', 'sqlcipher'].map((engine) => prebuildPath('', engine, targetNamed(name)));
    expect(engines).toEqual(expected.map((path) => relative('prebuilds', path)));
    if (name === 'linux-x64') expect(glibc).toBe('2.28');
  });

  it('runs an application on all three providers', async () => {
    expect(await run('main.mjs')).toEqual(reportFor());
  });

  it('loads an engine from a very long path', async () => {
    expect(await run('long-path.cjs')).toEqual([true, true]);
  });

  const total = { files: 0, passed: 0, impossible: 0 };

  it.concurrent.for(suiteFor(name))('passes %s', async (file, { expect }) => {
    const { passed, impossible, failures } = await run('run-file.mjs', file, ...impossibleOn(name));
    expect(failures).toEqual([]);
    expect(passed).toBeGreaterThan(0);
    total.files++;
    total.passed += passed;
    total.impossible += impossible;
  });

  afterAll(() => {
    console.log(`${name}: ${total.passed} tests passed in ${total.files} files, and ${total.impossible} cannot run`);
  });
});

describe('an encrypted file of each cipher_compatibility', () => {
  const linesOf = (writer) => Array(4).fill(`${writer} 20000 ok encrypted`);
  const folder = 'exchange';
  beforeAll(() => mkdirSync(join(app, folder)));

  it("is written by the checkout's build, on the system's OpenSSL", async () => {
    const command = [process.execPath, 'test/platforms/guest/exchange.cjs', 'write', join(app, folder), 'checkout'];
    expect(await report(command, root)).toEqual(linesOf('checkout'));
  });

  it('cannot be written by that build under the OPENSSL_CONF that all targets are given', async () => {
    const command = [process.execPath, 'test/platforms/guest/exchange.cjs', 'write', scratch(), 'checkout'];
    const env = { OPENSSL_CONF: join(app, 'no-algorithms.cnf') };
    await expect(report(command, root, env)).rejects.toThrow('unable to fetch drbg');
  });

  it.each(names)('is written by %s', async (name) => {
    expect(await runOn(name, 'exchange.cjs', 'write', folder, name)).toEqual(linesOf(name));
  });

  it.concurrent.for(names)('is read by %s, whoever wrote it', async (name, { expect }) => {
    expect((await runOn(name, 'exchange.cjs', 'read', folder)).sort()).toEqual(
      ['checkout', ...names].flatMap(linesOf).sort(),
    );
  });
});
