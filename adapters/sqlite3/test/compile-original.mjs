// node-sqlite3's install script downloads a binary. The tests and the benchmark compile it instead, once for each user.
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { fingerprint, provideBinary } from '../../../scripts/build/cache.mjs';
import { log, tool } from '../../../scripts/build/process.mjs';

/**
 * @param {string} folder Where the package is installed.
 * @param {string} flags For the compiler, after the package's own.
 */
export function compileOriginal(folder, flags) {
  // Node-API keeps the binary valid for every version of Node.
  const key = () => fingerprint([join(folder, 'package.json')], [flags, process.platform, process.arch]);
  provideBinary('node-sqlite3', join(folder, 'build/Release/node_sqlite3.node'), key, () => {
    log('node-sqlite3', `compiling the original with ${flags || 'its own flags'}`);
    /** @type {NodeJS.ProcessEnv} */
    const env = { ...process.env, CFLAGS: flags, CXXFLAGS: flags, JOBS: String(availableParallelism()) };
    const prefix = dirname(dirname(process.execPath));
    if (existsSync(join(prefix, 'include/node/common.gypi'))) env.npm_config_nodedir ??= prefix;
    tool('node-gyp', ['rebuild', '--loglevel=error'], { cwd: folder, env });
  });
}
