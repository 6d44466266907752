// An S3 store on loopback: SeaweedFS, with its four servers in one process.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Cluster } from '../../examples/replicate/cluster.mjs';

const HOST = '127.0.0.1';
const SERVERS = ['master', 'volume', 'filer', 's3'];

/** From below 32768. Above it, any program's next connection could take one before the store listens on it. */
async function freePorts(names) {
  for (let block = process.pid; ; block++) {
    const ports = names.map((name, i) => [name, 12_000 + (block % 2000) * names.length + i]);
    const listeners = ports.map(([, port]) => createServer().listen(port, HOST));
    const tries = await Promise.allSettled(listeners.map((listener) => once(listener, 'listening')));
    await Promise.all(listeners.map((listener) => new Promise((resolve) => listener.close(resolve))));
    const failed = tries.find(({ status }) => status === 'rejected');
    if (!failed) return Object.fromEntries(ports);
    if (failed.reason.code !== 'EADDRINUSE') throw failed.reason;
  }
}

export async function startStore() {
  const folder = mkdtempSync(join(tmpdir(), 'sqlite-raw-store-'));
  const ports = await freePorts(SERVERS.flatMap((server) => [`${server}.port`, `${server}.port.grpc`]));
  const flags = {
    ...ports,
    ip: HOST,
    'ip.bind': HOST,
    's3.ip.bind': HOST,
    's3.port.iceberg': 0,
    'master.telemetry': false,
    'master.peers': 'none',
    'master.volumeSizeLimitMB': 64,
    'volume.max': 32,
    'volume.minFreeSpace': 0,
    dir: folder,
    filer: true,
    s3: true,
  };
  const args = ['-logtostderr', 'server', ...Object.entries(flags).map(([flag, value]) => `-${flag}=${value}`)];
  const servers = new Cluster('');
  // The dummy credentials become those of its one user.
  const { PATH, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY } = process.env;
  const options = { cwd: folder, env: { PATH, HOME: folder, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY } };
  const weed = servers.watch(spawn('weed', args, options));

  async function stop() {
    await servers.stop();
    rmSync(folder, { recursive: true });
    // No flag moves all of its Unix sockets.
    const isOurs = (name) => Object.values(ports).some((port) => name.endsWith(`-${port}.sock`));
    for (const name of readdirSync('/tmp')) if (name.startsWith('seaweedfs-') && isOurs(name)) rmSync(`/tmp/${name}`);
  }

  const endpoint = `http://${HOST}:${ports['s3.port']}`;
  const master = `-master=${HOST}:${ports['master.port']}.${ports['master.port.grpc']}`;
  try {
    await servers.until(() => fetch(endpoint, { method: 'HEAD' }).catch(() => false));
    const input = 's3.bucket.create -name backups\n';
    execFileSync('weed', ['-logtostderr', 'shell', master], { ...options, input, stdio: 'pipe', timeout: 120_000 });
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    weed,
    stop,
    urlOf: (path, bucket = 'backups') => `s3://${bucket}/${path}?endpoint=${endpoint}&region=us-east-1`,
  };
}

/** The local address of each of a process's TCP and UDP sockets, as Linux writes it. */
export function addressesOf({ pid }) {
  const targetOf = (descriptor) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${descriptor}`);
    } catch {
      return 'closed since';
    }
  };
  const open = readdirSync(`/proc/${pid}/fd`).map(targetOf);
  return readdirSync(`/proc/${pid}/net`)
    .filter((table) => /^(tcp|udp)6?$/.test(table))
    .flatMap((table) => readFileSync(`/proc/${pid}/net/${table}`, 'utf8').split('\n'))
    .map((line) => line.trim().split(/ +/))
    .filter((columns) => open.includes(`socket:[${columns[9]}]`))
    .map((columns) => columns[1].split(':')[0]);
}
