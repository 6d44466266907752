// `sqlite-raw/plugin`: for packages that carry an engine.
import { findBinary, platformName } from './binaries.js';
import { ProviderError } from './errors.js';

function howToBuild(packageDir: string): string[] {
  return [
    'To build it, install CMake and a C compiler, set SQLITE_RAW_SOURCE_DIR to the folder with its sqlite3.c, and run:',
    `  cmake -S "${packageDir}" -B "${packageDir}/build"`,
    `  cmake --build "${packageDir}/build" --config Release`,
  ];
}

/**
 * The path of the engine that a plugin carries for this platform, for the `library` of its provider.
 *
 * It looks in `SQLITE_RAW_BINARY_DIR` for `<name>.node`, where the name is the package's without its scope. Then it
 * looks in the package's `build/Release` and `prebuilds`. This also works once the plugin has been bundled.
 *
 * @param packageName The plugin's name on npm. The package must export its `package.json`.
 * @param from The plugin's own file: `module.filename` or `import.meta.url`.
 * @throws {ProviderError} `ERR_PROVIDER_LOAD`, with the places tried and the fix, if there is no such file.
 */
export function findLibrary(packageName: string, from: string | undefined): string {
  if (typeof packageName !== 'string' || !packageName) throw new TypeError('packageName must be the name of a package');
  const name = packageName.replace(/^@.*\//, '');
  const found = findBinary(packageName, name, from);
  if (found.path !== undefined) return found.path;

  const message = [
    `${packageName} has no engine for ${platformName()}. Tried:`,
    ...found.tried.map((place) => `  ${place}`),
    ...(found.packageDir ? howToBuild(found.packageDir) : [`Install ${packageName} beside the bundle.`]),
    `Or set SQLITE_RAW_BINARY_DIR to a folder that holds the library as ${name}.node.`,
  ].join('\n');
  throw new ProviderError(message, 'ERR_PROVIDER_LOAD');
}
