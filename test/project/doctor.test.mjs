import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { eachProvider, targets, tempDir, tempFile } from '../support/index.mjs';

const root = fileURLToPath(new URL('../..', import.meta.url));
const { bin, version } = createRequire(import.meta.url)('../../package.json');

function run(args, env, script = bin['sqlite-raw'], cwd = root) {
  const options = { cwd, encoding: 'utf8', env: { ...process.env, ...env } };
  return spawnSync(process.execPath, [join(root, script), ...args], options);
}

function doctor(args, env) {
  const { status, stdout } = run(['doctor', ...args, '--json'], env);
  return { status, ...JSON.parse(stdout) };
}

eachProvider('the doctor', ({ engine, encrypts }) => {
  it.runIf(process.platform === 'linux')('describes and tests a library by its path', () => {
    const { status, ok, providers } = doctor([engine.path]);
    expect([status, ok]).toEqual([0, true]);
    expect(providers).toMatchObject([{ ok: true, path: engine.path, version: engine.version, selfTest: 'passed' }]);
    const [{ encryption, missingFunctions, features }] = providers;
    expect(/^SQLCipher \d/.test(encryption)).toBe(encrypts);
    expect(missingFunctions.includes('sqlite3_key')).toBe(!encrypts);
    expect(features.includes('FTS5')).toBe(engine.sqlite3_compileoption_used('ENABLE_FTS5') === 1);
  });
});

describe('the doctor', () => {
  it('reports the platform, the addon and every installed provider', () => {
    const { status, stdout } = run(['doctor']);
    expect(status).toBe(0);
    const parts = [version, process.arch, 'sqlite_raw', 'system: ok', 'bundled: ok', 'sqlcipher: ok', 'SQLCipher 4'];
    for (const part of parts) expect(stdout).toContain(part);
  });

  it.each(['bundled', '@sqlite-raw/bundled'])('finds a plugin as %s', (word) => {
    expect(doctor([word]).providers).toMatchObject([{ name: 'bundled', ok: true }]);
  });

  it.each([
    [['doctor', 'bundled', '--json'], 0],
    [['doctor', 'postgres'], 1],
    [['nurse'], 2],
  ])('answers %j the same at dist/doctor.js, its first path', (args, status) => {
    const { stdout, stderr } = run(args);
    expect(run(args, {}, 'dist/doctor.js')).toMatchObject({ status, stdout, stderr });
  });

  it.runIf(process.platform === 'linux')('names the dependency through which a library has its SQLite', () => {
    const [{ engine }] = targets;
    const wrapper = tempFile('wrapper.so');
    const args = ['-shared', '-o', wrapper, '-Wl,--no-as-needed', engine.path, '-x', 'c', '-'];
    execFileSync('cc', args, { input: 'int unrelated(void) { return 0; }' });
    expect(doctor([wrapper]).providers).toMatchObject([{ name: 'wrapper.so', ok: true, path: engine.path }]);
  });

  function altered(change) {
    const path = tempFile('engine.so');
    writeFileSync(path, change(readFileSync(targets[0].engine.path)));
    return path;
  }

  function forAnotherProcessor(bytes) {
    bytes.writeUInt16LE(process.arch === 'x64' ? 183 : 62, 18);
    return bytes;
  }

  it.runIf(process.platform === 'linux').each([
    ['a missing file', () => tempFile('missing.so'), /No such file[^]*path of a SQLite shared library/],
    ['a wrong architecture', () => altered(forAnotherProcessor), /wrong architecture: it is built for linux-/],
    ['a library that is not SQLite', () => 'libm.so.6', /not a SQLite library/],
    ['a file that is no library', () => altered(() => 'text\n'.repeat(100)), /ELF/],
    ['a truncated library', () => altered((bytes) => bytes.subarray(0, 5000)), /damaged|could not be loaded/],
    ['the WebAssembly provider', () => '@sqlite-raw/wasm', /native plugin/],
    ['an unknown provider', () => 'postgres', /Give system, bundled, sqlcipher/],
  ])('fails with the fix for %s', (_, argument, fix) => {
    const { status, ok, providers } = doctor([argument()]);
    expect([status, ok, providers[0].error.code]).toEqual([1, false, 'ERR_PROVIDER_LOAD']);
    expect(providers[0].error.message).toMatch(fix);
  });

  it('fails with the fix when the addon does not load', () => {
    const broken = tempFile('sqlite_raw.node');
    cpSync(fileURLToPath(import.meta.url), broken);
    const { status, addon } = doctor([], { SQLITE_RAW_BINARY_DIR: dirname(broken) });
    expect([status, addon.ok]).toEqual([1, false]);
    expect(addon.error.message).toContain('npx sqlite-raw build');
  });

  it.runIf(process.platform !== 'win32')('fails when the self-test cannot write', () => {
    const { status, providers } = doctor(['system'], { TMPDIR: tempFile('missing') });
    expect([status, providers[0].selfTest]).toEqual([1, 'failed']);
  });

  it('prints its help and version', () => {
    expect(run(['--version'])).toMatchObject({ status: 0, stdout: `${version}\n` });
    expect(run(['doctor', '--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('Usage') });
  });

  it.each([
    [[]],
    [['nurse']],
    [['doctor', '--jsn']],
    [['doctor', 'a', 'b']],
    [['doctor', '--target=linux-x64']],
    [['copy-binaries']],
    [['copy-binaries', 'out', '--target=linux']],
    [['build', 'now']],
  ])('exits with 2 for %j', (args) => {
    expect(run(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('Usage') });
  });
});

// test/install has the real package managers.
describe('the doctor, in a project', () => {
  const ADAPTER = { name: '@sqlite-raw/better-sqlite3', version: '13.0.0' };
  const ORIGINAL = { name: 'better-sqlite3', version: '12.6.0' };
  const ALIAS = 'npm:@sqlite-raw/better-sqlite3@^13.0.0';
  const needs = (name, ...others) => ({
    name,
    version: '1.0.0',
    dependencies: Object.fromEntries(others.map((other) => [other, '*'])),
  });

  /** Lays out manifests by their places, where `a>b` is b inside a's node_modules. */
  function project(dependencies, installed) {
    const folder = tempDir();
    writeFileSync(join(folder, 'package.json'), `\ufeff${JSON.stringify({ dependencies })}`);
    writeFileSync(join(folder, 'package-lock.json'), '');
    for (const [place, manifest] of Object.entries(installed)) {
      const dir = join(folder, ...place.split('>').flatMap((name) => ['node_modules', name]));
      mkdirSync(dir, { recursive: true });
      writeFileSync(join(dir, 'package.json'), typeof manifest === 'string' ? manifest : JSON.stringify(manifest));
    }
    return folder;
  }

  // An addon that does not load spares the providers' processes, and the packages are examined all the same.
  function adaptersIn(folder) {
    const broken = tempFile('sqlite_raw.node');
    writeFileSync(broken, '');
    const { stdout } = run(['doctor', '--json'], { SQLITE_RAW_BINARY_DIR: dirname(broken) }, undefined, folder);
    return JSON.parse(stdout).adapters;
  }

  const bypassed = () =>
    project(
      { 'better-sqlite3': ALIAS, framework: '*', peer: '*', absent: '*' },
      {
        'better-sqlite3': ADAPTER,
        framework: needs('framework', 'orm'),
        orm: needs('orm', 'framework', 'better-sqlite3'),
        'orm>better-sqlite3': ORIGINAL,
        peer: { ...needs('peer'), peerDependencies: { 'better-sqlite3': '*', sqlite3: '*' } },
      },
    );

  it('fails for a package that gets the original, at any depth and from any folder', () => {
    const folder = bypassed();
    mkdirSync(join(folder, 'src'));
    const { status, stdout } = run(['doctor'], {}, undefined, join(folder, 'src'));
    expect(status).toBe(1);
    expect(stdout).toMatch(/better-sqlite3: FAILED\s+Used by +\(this project\)\s+peer@1.0.0\s+Bypassed by orm@1.0.0\n/);
    expect(stdout).toContain(`"overrides": { "better-sqlite3": "${ALIAS}" }`);
    expect(run(['doctor', 'bundled'], {}, undefined, folder).status).toBe(0);
  });

  it('gives the cure for the package manager that ran last', () => {
    const folder = bypassed();
    writeFileSync(join(folder, 'yarn.lock'), '');
    utimesSync(join(folder, 'package-lock.json'), 1, 1);
    expect(adaptersIn(folder)[0].error.message).toMatch(/"resolutions".*\nThen run: yarn install/);
  });

  it('asks for the alias where the adapter has only its own name', () => {
    const installed = { [ADAPTER.name]: ADAPTER, orm: needs('orm', 'better-sqlite3'), 'better-sqlite3': ORIGINAL };
    const [{ error }] = adaptersIn(project({ [ADAPTER.name]: '^13.0.0', orm: '*' }, installed));
    expect(error.code).toBe('ERR_ADAPTER_BYPASSED');
    expect(error.message).toContain(`Put "better-sqlite3": "${ALIAS}" into`);
  });

  it('only lists the original where the project has not asked for the adapter', () => {
    const installed = {
      orm: needs('orm', 'better-sqlite3'),
      tool: needs('tool', ADAPTER.name),
      'better-sqlite3': ORIGINAL,
      [ADAPTER.name]: ADAPTER,
    };
    expect(adaptersIn(project({ orm: '*', tool: '*' }, installed))).toEqual([
      { name: ADAPTER.name, replaces: 'better-sqlite3', ok: true, inUse: false, usedBy: [], bypassedBy: ['orm@1.0.0'] },
    ]);
  });

  it('says nothing of adapters where there is neither', () => {
    expect(adaptersIn(tempDir())).toEqual([]);
  });

  it('names a manifest that it cannot read', () => {
    const { status, stderr } = run(['doctor'], {}, undefined, project({ torn: '*' }, { torn: '{ "name' }));
    expect(status).toBe(1);
    expect(stderr).toMatch(/torn.package.json cannot be read/);
  });
});
