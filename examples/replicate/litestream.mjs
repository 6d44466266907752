// Litestream's commands. `url` is where the backup is kept: file:///folder or s3://bucket/path.
import { execFile, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { promisify } from 'node:util';

const MISSING =
  'litestream is not on PATH. Install version 0.5.10 or later, from https://litestream.io/install/ or with:\n' +
  '  micromamba install -c conda-forge litestream';

/** @param {string} url */
function environmentFor(url) {
  // Without credentials, the client would ask EC2's metadata service for some. Set this to false to use a role there.
  /** @type {NodeJS.ProcessEnv} */
  const env = { AWS_EC2_METADATA_DISABLED: 'true', ...process.env };
  // The client fails to start if it is given certificates for an endpoint without TLS.
  if (new URL(url).searchParams.get('endpoint')?.startsWith('http://')) delete env.AWS_CA_BUNDLE;
  return env;
}

/**
 * @param {string[]} args
 * @param {string} url
 */
async function run(args, url) {
  try {
    return (await promisify(execFile)('litestream', [...args, url], { env: environmentFor(url) })).stdout;
  } catch (cause) {
    const { code, stdout, stderr } = /** @type {Record<string, string>} */ (cause);
    throw new Error(code === 'ENOENT' ? MISSING : `litestream ${args[0]} failed: ${stderr}${stdout}`.trim(), { cause });
  }
}

/** @param {string} url */
export async function hasBackup(url) {
  return /\b[0-9a-f]{16}\b/.test(await run(['ltx', '-level', 'all'], url));
}

/**
 * Writes the newest state of the backup to a new file.
 * @param {string} file
 * @param {string} url
 */
export async function restore(file, url) {
  await run(['restore', '-o', file], url);
}

/**
 * Starts the process that restores, and then keeps the file up to date. There must be a backup.
 * @param {string} file
 * @param {string} url
 */
export function follow(file, url) {
  return spawn('litestream', ['restore', '-f', '-o', file, url], { env: environmentFor(url) });
}

/**
 * Starts the process that sends to the backup what {@link sync} has had it read.
 *
 * Left to its own timer, Litestream 0.5.10 reads the WAL and then checkpoints it, and misses for good any commit that
 * falls between the two. So the timer is off.
 * @param {string} file An absolute path.
 * @param {string} url
 */
export function replicate(file, url) {
  const config = {
    socket: { enabled: true, path: `${file}.sock` },
    dbs: [{ path: file, 'monitor-interval': '0s', replica: { url } }],
  };
  // JSON is YAML.
  writeFileSync(`${file}.yml`, JSON.stringify(config));
  return spawn('litestream', ['replicate', '-no-expand-env', '-config', `${file}.yml`], { env: environmentFor(url) });
}

/**
 * Has Litestream read the new commits, as `litestream sync` does. It does not wait for the upload.
 * writer.mjs shows how to keep commits safe in the meantime.
 * @param {string} file
 * @returns {Promise<boolean>} False if Litestream is not running, or has failed. The commits stay in the WAL.
 */
export function sync(file) {
  return new Promise((resolve) => {
    request({ socketPath: `${file}.sock`, method: 'POST', path: '/sync', agent: false })
      .on('response', (response) => {
        // Litestream does not log why.
        if (response.statusCode !== 200) response.on('data', (text) => console.error(`level=ERROR sync: ${text}`));
        resolve(response.resume().statusCode === 200);
      })
      .on('error', () => resolve(false))
      .end(JSON.stringify({ path: file }));
  });
}
