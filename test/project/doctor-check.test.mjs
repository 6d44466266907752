// `doctor --check`, on engines that are right, on ones that lack things, and on ones that are wrong on purpose.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { buildAppleEngine } from '../support/apple-engine.mjs';
import { targets, tempDir } from '../support/index.mjs';
import { canCompile, compile } from '../support/native-code.mjs';

const cli = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const [bundled, debian] = ['bundled', 'debian-sqlcipher'].map((wanted) => targets.find(({ name }) => name === wanted));

function run(...args) {
  const TMPDIR = tempDir();
  const child = spawnSync(process.execPath, [cli, 'doctor', '--check', ...args], {
    encoding: 'utf8',
    env: { ...process.env, TMPDIR },
  });
  expect(readdirSync(TMPDIR)).toEqual([]);
  return child;
}

/** The exit code, and the details by check for each verdict. */
function check(word) {
  const { status, stdout } = run(word, '--json');
  const found = { status, has: {}, lacks: {}, wrong: {} };
  for (const { name, verdict, detail } of JSON.parse(stdout).providers[0].checks) found[verdict][name] = detail;
  return found;
}

it('finds everything in sqlcipher', () => {
  const { status, has, lacks, wrong } = check('sqlcipher');
  expect({ status, lacks, wrong }).toEqual({ status: 0, lacks: {}, wrong: {} });
  expect(Object.keys(has).length).toBeGreaterThan(30);
});

it('runs no check on a library that does not load', () => {
  const { status, stdout } = run('./missing.so');
  expect([status, stdout]).toEqual([1, expect.not.stringContaining('Transactions')]);
});

it.runIf(debian && !debian.since('3.23'))('lists what an old engine lacks, which is no failure', () => {
  const { status, lacks, wrong } = check(debian.engine.path);
  expect([status, wrong]).toEqual([0, {}]);
  expect(lacks).toMatchObject({
    'Encryption by a URI': expect.stringContaining('plaintext'),
    Serialization: 'it does not support sqlite3_serialize',
    RETURNING: expect.stringContaining('syntax error'),
  });
});

describe.runIf(canCompile && bundled)('an engine', () => {
  /** `bundled`, with some of its functions replaced. */
  const altered = (source) => compile(source, '-Wl,--no-as-needed', bundled.engine.path);

  it("like Apple's lacks encryption, extensions and the automatic reset", () => {
    const { status, lacks, wrong } = check(buildAppleEngine());
    expect([status, wrong]).toEqual([0, {}]);
    expect(lacks).toMatchObject({
      'Encryption by sqlite3_key': expect.stringContaining('may write plaintext'),
      'A step after SQLITE_DONE': 'it needs sqlite3_reset first',
      'Loadable extensions': expect.stringContaining('sqlite3_enable_load_extension'),
    });
  }, 300_000);

  it('is wrong if it takes a key and encrypts nothing, or ignores a hook', () => {
    const names = ['key', 'key_v2', 'rekey', 'rekey_v2', 'commit_hook'];
    const { status, wrong } = check(
      altered(names.map((name) => `long sqlite3_${name}(void) { return 0; }`).join('\n')),
    );
    expect(status).toBe(1);
    expect(wrong).toHaveProperty(['Encryption by sqlite3_key']);
    expect(wrong['The commit hook']).toBe('the count after a refused commit is 0, not 1');
  });

  it('is checked to the end although it crashes and prints', () => {
    const library = altered(`#include <signal.h>
      #include <unistd.h>
      int sqlite3_backup_step(void) { return write(1, "{", 1) + raise(SIGKILL); }
      int sqlite3_threadsafe(void) { return 0; }`);
    const { status, stdout } = run(library);
    expect(status).toBe(1);
    expect(stdout.match(/WRONG.*/g)).toEqual([expect.stringMatching(/Backups +it ended the process \(SIGKILL\)/)]);
    expect(stdout).toMatch(
      /: FAILED[^]*lacks +Threads and async calls +it is built with SQLITE_THREADSAFE=0[^]*has +R\*Tree/,
    );
  });
});
