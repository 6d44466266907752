// The example as its users run it, and the traps that docs/replication.md names.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { fileURLToPath, pathToFileURL } from 'node:url';
import * as raw from 'sqlite-raw';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Cluster } from '../../examples/replicate/cluster.mjs';
import { follow, hasBackup } from '../../examples/replicate/litestream.mjs';
import { all, exec, one, targets, tempDir, tempFile } from '../support/index.mjs';
import { startStore } from './store.mjs';

const main = fileURLToPath(new URL('../../examples/replicate/main.mjs', import.meta.url));
const [bundled, sqlcipher] = ['bundled', 'sqlcipher'].map((wanted) => targets.find(({ name }) => name === wanted));

function run(program, args, env) {
  let child;
  const ended = new Promise((resolve) => {
    child = execFile(program, args, { env: { ...process.env, ...env } }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, output: stderr + stdout }),
    );
  });
  onTestFinished(() => void child.kill());
  return Object.assign(ended, { child });
}

const example = (args, env) => run(process.execPath, [main, ...args], env);
const failure = (message) => ({ code: 1, output: expect.stringMatching(message) });

function setUp(target, start = '') {
  const folder = tempDir();
  const [primary, copy] = [join(folder, 'primary.db'), join(folder, 'copy.db')];
  const cluster = new Cluster(pathToFileURL(join(folder, 'backup')).href);
  onTestFinished(() => cluster.stop());
  const db = target.open(primary);
  raw.sqlite3_busy_timeout(db, 60_000);
  exec(db, `${start}; pragma journal_mode = wal; create table t as select 0 as a`);
  return { cluster, db, primary, copy };
}

let store;
beforeAll(async () => {
  store = await startStore();
});
afterAll(() => store?.stop());

describe('the example', () => {
  const REPORT = /replica 1 at \d+, lag \d+ ms \| replica 2 at[^]*(replica \d: \d+ reads, 0 inconsistent.*\n){2}$/;
  const success = { code: 0, output: expect.stringMatching(REPORT) };

  it('replicates to a folder, whatever its name, and leaves nothing', async () => {
    const TMPDIR = tempFile("é 100% it's #1");
    mkdirSync(TMPDIR);
    expect(await example(['--seconds=1'], { TMPDIR })).toEqual(success);
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  it('replicates to S3 despite AWS_CA_BUNDLE, and never over a backup', async () => {
    const [url, AWS_CA_BUNDLE] = [store.urlOf('example'), tempFile('bundle.pem')];
    writeFileSync(AWS_CA_BUNDLE, rootCertificates[0]);
    expect(await run('litestream', ['ltx', url], { AWS_CA_BUNDLE })).toEqual(failure(/RootCAs/));
    expect(await example([url, '--seconds=1'], { AWS_CA_BUNDLE })).toEqual(success);
    expect(await example([url])).toEqual(failure(/holds a backup already/));
  });

  it.each(['SIGINT', 'SIGHUP', 'a closed pipe'])('cleans up after %s', async (event) => {
    const TMPDIR = tempDir();
    const running = example(['--seconds=1000'], { TMPDIR });
    await once(running.child.stdout, 'data');
    if (event.startsWith('SIG')) running.child.kill(event);
    else running.child.stdout.destroy();
    expect([(await running).code, readdirSync(TMPDIR)]).toEqual([0, []]);
  });

  it('names what is wrong', async () => {
    expect(await example([], { PATH: tempDir() })).toEqual(failure(/^litestream is not on PATH. Install/));
    expect(await example([store.urlOf('a', 'missing')])).toEqual(failure(/NoSuchBucket/));
    for (const args of [['folder'], ['file://folder'], ['--seconds=0'], ['file:///a', 'file:///b']])
      expect(await example(args)).toEqual(failure(/^Usage/));
  });

  it('shows why Litestream can back up nothing', async () => {
    const link = tempFile('link');
    symlinkSync(tempFile('missing'), link);
    const running = example([pathToFileURL(join(link, 'backup')).href]);
    await once(running.child.stderr, 'data');
    running.child.kill();
    expect((await running).output).toMatch(/level=ERROR.*mkdir/);
  });
});

describe("the example's", () => {
  it('writer keeps its commits in the WAL while a sync from before its start may be under way', async () => {
    const { cluster, db, primary } = setUp(bundled);
    const busyLitestream = createServer().listen(`${primary}.sock`);
    onTestFinished(() => void busyLitestream.close());
    await cluster.startWriter(primary);
    const [[, frames, checkpointed]] = all(db, 'pragma wal_checkpoint');
    // No fewer than the first commit has.
    expect(frames - checkpointed).toBeGreaterThan(500);
  });

  it('reader waits out an update that is half applied, and its writer keeps user_version', async () => {
    const { cluster, db, primary, copy } = setUp(bundled, 'pragma user_version = 7');
    await cluster.startWriter(primary);
    await cluster.startLitestream(primary);
    const watch = vi.spyOn(cluster, 'watch');
    const reads = await cluster.startReplica(copy);
    const [[follower]] = watch.mock.calls;
    follower.kill('SIGSTOP');

    const folder = join(fileURLToPath(cluster.url), 'ltx/0');
    const updates = () => readdirSync(folder).filter((name) => name.endsWith('.ltx'));
    const { length } = updates();
    await cluster.until(() => updates().length > length + 1);
    const update = join(folder, updates().sort()[length + 1]);
    const bytes = readFileSync(update);
    writeFileSync(update, bytes.subarray(0, bytes.length / 2));

    let log = '';
    for (const stream of [follower.stdout, follower.stderr]) stream.on('data', (text) => (log += text));
    follower.kill('SIGCONT');
    await cluster.until(() => log.includes('consecutive_errors=2'));
    writeFileSync(update, bytes);
    const { commit } = cluster;
    await cluster.until(() => reads.at(-1).commit >= commit);
    expect(reads.filter(({ addsUp, commit }, i) => !addsUp || commit < reads[i - 1]?.commit)).toEqual([]);
    expect(one(db, 'pragma user_version')).toBe(7);
  });
});

describe('Litestream, with its default settings,', () => {
  const replicate = (file, url) => spawn('litestream', ['replicate', file, url]);

  async function following() {
    const { cluster, db, primary, copy } = setUp(bundled);
    cluster.watch(replicate(primary, cluster.url));
    await cluster.until(() => hasBackup(cluster.url));
    cluster.watch(follow(copy, cluster.url));
    await cluster.until(() => existsSync(`${copy}-txid`));
    return { cluster, db, copy };
  }

  function openReader(file) {
    const db = bundled.open(file, raw.SQLITE_OPEN_READONLY);
    raw.sqlite3_busy_timeout(db, 60_000);
    return db;
  }

  it('does not wait for a first backup to follow', async () => {
    const { cluster, copy } = setUp(bundled);
    cluster.watch(follow(copy, cluster.url));
    await expect(cluster.until(() => false)).rejects.toThrow(/ended with 1:\n.*no matching backup/);
  });

  it('leaves a copy in WAL mode until page 1 changes, and leaves old pages in the cache of a reader', async () => {
    const { cluster, db, copy } = await following();
    async function apply(sql) {
      const position = () => readFileSync(`${copy}-txid`, 'utf8');
      const before = position();
      exec(db, sql);
      await cluster.until(() => position() !== before);
    }
    await apply('update t set a = 1');
    expect(readFileSync(copy)[18]).toBe(2);
    await apply('pragma user_version = 0');
    expect(readFileSync(copy)[18]).toBe(1);

    const reader = openReader(copy);
    expect(one(reader, 'select a from t')).toBe(1);
    await apply('update t set a = 2');
    expect(one(reader, 'select a from t')).toBe(1);
    raw.sqlite3_db_release_memory(reader);
    expect(one(reader, 'select a from t')).toBe(2);
  });

  it.runIf(existsSync('/proc/locks'))('waits for as long as a reader has the copy open in WAL mode', async () => {
    const { cluster, db, copy } = await following();
    const early = openReader(copy);
    one(early, 'select a from t');
    exec(db, 'update t set a = 1; pragma user_version = 0');
    const waiter = new RegExp(`-> POSIX .*:${statSync(copy).ino} `);
    await cluster.until(() => waiter.test(readFileSync('/proc/locks', 'utf8')));
    expect(one(early, 'select a from t')).toBe(0);
    raw.sqlite3_close(early);
    await cluster.until(() => readFileSync(copy)[18] === 1);
  });

  it('keeps running on a SQLCipher file, and backs up nothing', async () => {
    const { cluster, primary } = setUp(sqlcipher, `pragma key = 'secret'`);
    let log = '';
    cluster.watch(replicate(primary, cluster.url)).stdout.on('data', (text) => (log += text));
    await cluster.until(() => log.includes('file is not a database'));
    expect(await hasBackup(cluster.url)).toBe(false);
  });
});
