// One writer and two read replicas, joined by Litestream. docs/replication.md explains it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { Cluster, summarize } from './cluster.mjs';
import { hasBackup } from './litestream.mjs';

const USAGE = `Usage: npm run replicate -- [s3://BUCKET/PATH | file:///FOLDER] [--seconds 10]
Without a URL, the backup goes to a temporary folder.`;

function readArguments() {
  const { values, positionals } = parseArgs({ options: { seconds: { type: 'string' } }, allowPositionals: true });
  const [url, ...surplus] = positionals;
  const seconds = Number(values.seconds ?? 10);
  const isUrl = url === undefined || (/^(s3:|file:\/)\/\//.test(url) && URL.canParse(url));
  if (!isUrl || surplus.length > 0 || !Number.isInteger(seconds) || seconds < 1) throw new Error(USAGE);
  return { url, seconds };
}

/**
 * @param {Cluster} cluster
 * @param {string} folder
 * @param {number} seconds
 */
async function show(cluster, folder, seconds) {
  // A second database would be written over the history of the first.
  if (await hasBackup(cluster.url))
    throw new Error(`${cluster.url} holds a backup already. Give a path that is empty.`);

  console.log(`Replicating to ${cluster.url}`);
  const primary = join(folder, 'primary.db');
  await cluster.startWriter(primary);
  await cluster.startLitestream(primary);
  const replicas = await Promise.all([1, 2].map((n) => cluster.startReplica(join(folder, `replica-${n}.db`))));

  for (let second = 0; second < seconds; second++) {
    const next = Date.now() + 1000;
    await cluster.until(() => Date.now() >= next);
    const newest = replicas.map((reads) => reads[reads.length - 1]);
    const columns = newest.map(({ commit, lag }, i) => `replica ${i + 1} at ${commit}, lag ${lag} ms`);
    console.log([`writer at ${cluster.commit}`, ...columns].join(' | '));
  }
  replicas.forEach((reads, i) => console.log(`replica ${i + 1}: ${summarize(reads)}`));
  if (replicas.flat().some(({ addsUp }) => !addsUp)) throw new Error('A replica was inconsistent.');
}

async function main() {
  const { url, seconds } = readArguments();
  const folder = mkdtempSync(join(tmpdir(), 'replicate-'));
  const cluster = new Cluster(url ?? pathToFileURL(join(folder, 'backup')).href);
  const interrupted = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
    // As when the output goes to `head`.
    process.stdout.on('error', resolve);
  });
  try {
    await Promise.race([show(cluster, folder, seconds), interrupted]);
  } finally {
    await cluster.stop();
    rmSync(folder, { recursive: true });
  }
}

await main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
// After an interruption, a request to the store may still be under way.
process.exit();
