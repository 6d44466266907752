// The installed packages with another platform's binaries in their prebuilds, run by that platform's own Node.
import { spawnSync } from 'node:child_process';
import { closeSync, cpSync, openSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { linuxArm64, windowsX64 } from '../../scripts/cross/targets.mjs';
import { expectDocumentedFloor } from './glibc.mjs';
import { installApp, reportFor, scratch, tarballsIn, userEnv } from './support.mjs';

/** Installs into a folder with a non-ASCII name, and gives a function that runs the target's Node there. */
async function install({ binaries, node, env }, platform, suffix) {
  const app = await installApp(tarballsIn(inject('release')), scratch('sqlite-raw 测试 é '));
  for (const binary of binaries) {
    const name = basename(binary, '.node');
    const folder = join(app, 'node_modules', name === 'sqlite_raw' ? 'sqlite-raw' : `@sqlite-raw/${name}`);
    cpSync(binary, join(folder, 'prebuilds', platform, name + suffix));
  }
  return (...args) => {
    // Under Wine, Node cannot write to a pipe.
    const file = join(app, 'output.txt');
    const output = openSync(file, 'w');
    const options = { cwd: app, env: { ...userEnv, ...env }, stdio: ['ignore', output, output], timeout: 300_000 };
    const { status } = spawnSync(node[0], [...node.slice(1), ...args], options);
    closeSync(output);
    const text = readFileSync(file, 'utf8').trim();
    if (status !== 0) throw new Error(`Node ended with ${status}:\n${text}`);
    return text;
  };
}

const PLATFORM = ['-p', 'process.platform + "-" + process.arch'];

describe('Linux arm64, under qemu-user', () => {
  let target;
  let node;
  beforeAll(async () => (node = await install((target = linuxArm64()), 'linux-arm64', '.glibc.node')));

  it('runs the main job on all three providers', () => {
    expect(node(...PLATFORM)).toBe('linux-arm64');
    expect(JSON.parse(node('main.mjs'))).toEqual(reportFor());
  });

  it('keeps one file out of two engines', () => {
    expect(node('conflict.cjs')).toBe('ERR_PROVIDER_CONFLICT');
  });

  it('keeps to the documented glibc floors', () => {
    target.binaries.forEach(expectDocumentedFloor);
  });
});

describe('Windows x64, under Wine', () => {
  let node;
  beforeAll(async () => (node = await install(windowsX64(), 'win32-x64', '.node')));

  it('runs the main job on bundled', () => {
    expect(node(...PLATFORM)).toBe('win32-x64');
    expect(JSON.parse(node('only.cjs', 'bundled'))).toEqual(reportFor(['bundled']));
  });

  it('keeps one file out of two engines', () => {
    expect(node('conflict.cjs')).toBe('ERR_PROVIDER_CONFLICT');
  });

  it('names the library of the system provider, which Wine lacks', () => {
    expect(() => node('only.cjs', 'system')).toThrow(/winsqlite3\.dll[^]*ERR_PROVIDER_LOAD/);
  });
});
