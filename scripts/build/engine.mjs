// Compiles a plugin's engine with cmake-js.
import { join } from 'node:path';
import { engineSources } from '../engine-sources.mjs';
import { prebuildPath } from './addon.mjs';
import { fingerprint, inTempDir, provideBinary, replaceFile } from './cache.mjs';
import { log, root, tool } from './process.mjs';
import { environmentOf, requireTools, settingsOf, versionOf } from './toolchain.mjs';

/**
 * @param {import('../engine-sources.mjs').EngineName} name
 * @param {import('./toolchain.mjs').Variant & { sources?: string }} [variant] `sources` has another sqlite3.c.
 * @returns {string} The library's path.
 */
export function buildEngine(name, variant = {}) {
  const plugin = join(root, 'plugins', name);
  const step = variant.target ? `${name} ${variant.target.name}` : name;
  const file = variant.target
    ? prebuildPath(plugin, name, variant.target)
    : join(variant.out ?? join(plugin, 'build/Release'), `${name}.node`);
  const sources = variant.sources ?? engineSources(name);
  const env = environmentOf(variant);

  const inputs = [join(sources, 'sqlite3.c'), join(plugin, 'CMakeLists.txt'), join(root, 'cmake/engine.cmake')];
  if (env.CMAKE_TOOLCHAIN_FILE) inputs.push(env.CMAKE_TOOLCHAIN_FILE);
  // OpenSSL is linked in, so its security updates must reach the next build.
  const settings = [settingsOf(variant), name === 'sqlcipher' && !variant.target && versionOf('openssl', 'version')];
  const key = () => fingerprint(inputs, settings);

  provideBinary(step, file, key, () => {
    requireTools(['a C compiler', 'CMake'], variant);
    log(step, `compiling ${join(sources, 'sqlite3.c')}, which takes a few minutes the first time`);
    inTempDir((work) => {
      const args = ['build', '--directory', plugin, '--out', work];
      if (variant.flags) args.push(`--CDSQLITE_RAW_FLAGS=${variant.flags}`);
      for (const [variable, value] of Object.entries(variant.cmake ?? {})) args.push(`--CD${variable}=${value}`);
      tool('cmake-js', args, { env: { ...env, SQLITE_RAW_SOURCE_DIR: sources } });
      replaceFile(join(work, 'Release', `${name}.node`), file);
    });
  });
  return file;
}
