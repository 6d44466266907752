/**
 * `sqlite-raw/plugin`: for packages that carry an engine.
 * @module
 */
import { explainMissing, findBinary } from './find-binary.js';
import { ProviderError } from '../../core/base/errors.js';

function howToBuild(packageDir: string): string {
  return [
    'To build it, install CMake and a C compiler, set SQLITE_RAW_SOURCE_DIR to the folder with its sqlite3.c, and run:',
    `  cmake -S "${packageDir}" -B "${packageDir}/build"`,
    `  cmake --build "${packageDir}/build" --config Release`,
  ].join('\n');
}

/**
 * The path of the engine that a plugin carries for this platform, for the `library` of its provider.
 *
 * The file is `<name>.node`, where the name is the package's without its scope. It is looked for in
 * `SQLITE_RAW_BINARY_DIR`, beside the bundle, in the package's `build/Release` and `prebuilds`, and beside the executable.
 *
 * @param packageName The plugin's name on npm. The package must export its `package.json`.
 * @param from The plugin's own file: `module.filename` or `import.meta.url`.
 * @throws {ProviderError} `ERR_PROVIDER_LOAD`, with the places tried and the fix, if there is no such file.
 */
export function findLibrary(packageName: string, from: string | undefined): string {
  if (typeof packageName !== 'string' || !packageName) throw new TypeError('packageName must be the name of a package');
  const found = findBinary(packageName, from);
  if (found.path !== undefined) return found.path;
  throw new ProviderError(explainMissing(packageName, 'engine', found, howToBuild), 'ERR_PROVIDER_LOAD');
}
