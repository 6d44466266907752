import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { exec, installApp, node, report, reportFor, root, tarballsIn, toolPath } from './support.mjs';

let app;
beforeAll(async () => (app = await installApp(tarballsIn(inject('release')))));

const nodes = [20, 22, 24, 26].map((major) => ({ name: `Node ${major}`, command: [toolPath(`node${major}`, 'node')] }));
const bun = { name: 'Bun', command: [toolPath('bun'), '--no-install'] };
const deno = {
  name: 'Deno',
  command: [
    process.execPath,
    toolPath('deno'),
    'run',
    '--allow-env',
    '--allow-ffi',
    '--allow-read',
    '--allow-sys',
    '--allow-write',
  ],
};
const quiet = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };

describe.each([...nodes, bun, deno])('$name', ({ command }) => {
  it.each(['main.mjs', 'main.cjs'])('runs %s', async (program) => {
    expect(await report([...command, program], app, quiet)).toEqual(reportFor());
  });

  it('shares the provider of a register entry among import, require and a worker', async () => {
    expect((await exec([...command, 'register.mjs'], app, quiet)).trim()).toBe('sqlcipher sqlcipher true');
  });
});

describe.each(nodes)('$name', ({ command }) => {
  it('runs where code generation is forbidden', async () => {
    expect(await report([...command, '--disallow-code-generation-from-strings', 'main.mjs'], app)).toEqual(reportFor());
  });

  it('runs two Jest files in one process', async () => {
    const source = `test('main job', async () => {
      const raw = require('sqlite-raw');
      const providers = [require('@sqlite-raw/bundled').bundled, require('@sqlite-raw/sqlcipher').sqlcipher, raw.system];
      expect(await require('./main-job.cjs')(raw, providers)).toEqual(${JSON.stringify(reportFor())});
    });`;
    for (const file of ['first.test.js', 'second.test.js']) writeFileSync(join(app, file), source);
    const results = await report(
      [...command, toolPath('jest'), '--runInBand', '--no-cache', '--no-watchman', '--json'],
      app,
    );
    expect(results).toMatchObject({ numPassedTests: 2, success: true });
  });
});

it.each(['mts', 'cts'])('type-checks a .%s file against the shipped declarations', async (extension) => {
  const file = `typed.${extension}`;
  writeFileSync(join(app, file), readFileSync(join(app, 'typed.ts')));
  const options = ['--noEmit', '--strict', '--module', 'node16', '--target', 'es2022', '--lib', 'es2022'];
  options.push('--types', 'node', '--typeRoots', join(root, 'node_modules/@types'));
  expect(await node([join(root, 'node_modules/typescript/bin/tsc'), ...options, file], app)).toBe('');
});
