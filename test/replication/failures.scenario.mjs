// One cluster on S3 goes through each failure in turn, while two replicas read without a pause.
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SQLITE_OPEN_READONLY, sqlite3_busy_timeout, sqlite3_close } from 'sqlite-raw';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { audit } from '../../examples/replicate/bank.mjs';
import { Cluster, summarize } from '../../examples/replicate/cluster.mjs';
import { restore } from '../../examples/replicate/litestream.mjs';
import { all, one, targets } from '../support/index.mjs';
import { addressesOf, startStore } from './store.mjs';

const bundled = targets.find(({ name }) => name === 'bundled');
const folder = mkdtempSync(join(tmpdir(), 'sqlite-raw-'));
const [primary, promoted, ...copies] = ['machine/primary', 'promoted', 'replica-1', 'replica-2'].map((name) =>
  join(folder, `${name}.db`),
);
let store, cluster, writer, litestream, replicas;

const newestRead = () => Math.max(...replicas.map((reads) => reads.at(-1).commit));
const replicasReach = (commit) => cluster.until(() => replicas.every((reads) => reads.at(-1).commit >= commit));

function writeOn(commits) {
  const goal = cluster.commit + commits;
  return cluster.until(() => cluster.commit >= goal);
}

function inspect(file) {
  const db = bundled.open(file, SQLITE_OPEN_READONLY);
  sqlite3_busy_timeout(db, 60_000);
  const rows = [all(db, 'select id, balance, moves from account'), all(db, 'select * from transfer')];
  const found = { ...audit(db), rows: createHash('sha256').update(String(rows)).digest('hex') };
  expect([one(db, 'pragma integrity_check'), found.addsUp]).toEqual(['ok', 1]);
  sqlite3_close(db);
  return found;
}

/** Lets the writer end, and expects both replicas to become what its file is. */
async function expectEqualCopies(file) {
  await cluster.kill([writer], 'SIGTERM');
  const original = inspect(file);
  await replicasReach(original.commit);
  expect(copies.map(inspect)).toEqual([original, original]);
}

beforeAll(async () => {
  mkdirSync(join(folder, 'machine'));
  store = await startStore();
  cluster = new Cluster(store.urlOf('bank'));
  writer = await cluster.startWriter(primary);
  litestream = await cluster.startLitestream(primary);
  replicas = await Promise.all(copies.map((file) => cluster.startReplica(file)));
});

afterEach(() => {
  for (const reads of replicas) {
    expect(reads.filter(({ addsUp }) => !addsUp)).toEqual([]);
    expect(reads.filter(({ commit }, i) => commit < reads[i - 1]?.commit)).toEqual([]);
  }
});

afterAll(async () => {
  await cluster?.stop();
  await store?.stop();
  rmSync(folder, { recursive: true });
});

it.runIf(process.platform === 'linux')('has a store that is on loopback alone', () => {
  expect(new Set(addressesOf(store.weed))).toEqual(new Set(['0100007F']));
});

it('brings commits to both replicas', async ({ annotate }) => {
  // A new store takes seconds over its first writes, which the figures leave out.
  await replicasReach(cluster.commit);
  const counts = replicas.map(({ length }) => length);
  await replicasReach(cluster.commit + 300);
  await annotate(summarize(replicas.flatMap((reads, i) => reads.slice(counts[i]))));
});

it('loses nothing when the writer is killed, and goes on with a new one', async () => {
  await cluster.kill([writer]);
  expect(inspect(primary).commit).toBeGreaterThanOrEqual(cluster.commit);
  writer = await cluster.startWriter(primary);
  await expectEqualCopies(primary);
  writer = await cluster.startWriter(primary);
});

it('loses nothing when Litestream is killed, and goes on with a new one', async () => {
  await cluster.kill([litestream]);
  await writeOn(100);
  litestream = await cluster.startLitestream(primary);
  await replicasReach(cluster.commit);
});

it('writes and reads while the store is paused, and catches up afterwards', async () => {
  // A replica that is in the middle of an update has to wait for the store.
  await expectEqualCopies(primary);
  store.weed.kill('SIGSTOP');
  try {
    writer = await cluster.startWriter(primary);
    const [unsent, counts] = [cluster.commit, replicas.map(({ length }) => length)];
    await writeOn(150);
    await cluster.until(() => replicas.every(({ length }, i) => length > counts[i] + 10));
    expect(newestRead()).toBeLessThan(unsent);
  } finally {
    store.weed.kill('SIGCONT');
  }
  await replicasReach(cluster.commit);
});

it('loses only the newest commits with the machine of the writer and Litestream', async ({ annotate }) => {
  await writeOn(50);
  await cluster.kill([writer, litestream]);
  rmSync(join(folder, 'machine'), { recursive: true });
  const seen = newestRead();
  await restore(promoted, cluster.url);
  const { commit } = inspect(promoted);
  expect(commit).toBeGreaterThanOrEqual(seen);
  await annotate(`lost the last ${cluster.commit - commit} of ${cluster.commit} commits`);
});

it('writes on in the restored copy, which the same replicas follow', async ({ annotate }) => {
  const lastBeforeLoss = cluster.commit;
  writer = await cluster.startWriter(promoted);
  litestream = await cluster.startLitestream(promoted);
  await replicasReach(lastBeforeLoss + 200);
  await expectEqualCopies(promoted);

  const again = join(folder, 'again.db');
  await restore(again, cluster.url);
  expect(inspect(again)).toEqual(inspect(promoted));
  await annotate(`with all failures: ${summarize(replicas.flat())}`);
});
