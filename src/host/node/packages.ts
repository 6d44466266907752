// Finds an installed package, and the binary in it. Nothing here is a static import, so a bundler has nothing to follow
// or rewrite, and bundled code finds the package just as the original does. Paths are normalised only once they are
// found, since `join` is slow before it is warm and this runs at every start.
import { fileNames, type Platform, thisPlatform } from './platform.js';

const { existsSync, readFileSync, realpathSync } = process.getBuiltinModule('node:fs');
const { basename, dirname, join, resolve } = process.getBuiltinModule('node:path');

const requireFrom = (file: string): NodeJS.Require => process.getBuiltinModule('node:module').createRequire(file);

function isPackage(dir: string, name: string): boolean {
  const manifest = `${dir}/package.json`;
  try {
    return existsSync(manifest) && (JSON.parse(readFileSync(manifest, 'utf8')) as { name?: unknown }).name === name;
  } catch {
    return false;
  }
}

/** The folder of the package `name`: the one that holds the file `from`, or the one that `from` would import. */
export function findPackage(name: string, from: string): string | undefined {
  // The runtime's resolver comes last: it is slow to start, and overlooks a traced copy that has only the binaries.
  for (let dir = from; dir !== dirname(dir);) {
    dir = dirname(dir);
    if (isPackage(dir, name)) return dir;
    const installed = `${dir}/node_modules/${name}`;
    if (existsSync(installed)) return realpathSync(installed);
  }
  // Bun's would go on to the working directory, or download a package of that name.
  if (process.versions.bun) return undefined;
  try {
    return dirname(requireFrom(from).resolve(`${name}/package.json`));
  } catch {
    return undefined;
  }
}

/** The name of a package's binary: the package's, less its scope. */
export function binaryName(packageName: string): string {
  return packageName === 'sqlite-raw' ? 'sqlite_raw' : packageName.replace(/^@.*\//, '');
}

export function binaryInFolder(folder: string, name: string, platform: Platform): string | undefined {
  const file = fileNames(name, platform).find((each) => existsSync(`${folder}/${each}`));
  return file && resolve(folder, file);
}

export function prebuildIn(packageDir: string, name: string, platform: Platform): string | undefined {
  return binaryInFolder(`${packageDir}/prebuilds/${platform.folder}`, name, platform);
}

/** node-gyp-build knows the other names and tags that a binary may have. */
function askNodeGypBuild(packageDir: string, name: string): string | undefined {
  let path;
  try {
    const core = findPackage('sqlite-raw', join(packageDir, 'package.json')) ?? packageDir;
    path = (requireFrom(join(core, 'package.json'))('node-gyp-build') as { path(dir: string): string }).path(
      packageDir,
    );
  } catch {
    return undefined;
  }
  const tags = basename(path).split('.');
  // It takes every Linux but Alpine for glibc, and any package's prebuild beside the executable for this one's.
  const otherLibc = tags.some((tag) => (tag === 'glibc' || tag === 'musl') && tag !== thisPlatform().libc);
  const otherPackage = path.startsWith(join(dirname(process.execPath), 'prebuilds')) && tags[0] !== name;
  return otherLibc || otherPackage ? undefined : path;
}

/**
 * A package's binary for this process. The usual names are tried first, in node-gyp-build's order and under its
 * variables, since loading it would take a tenth of the start-up.
 */
export function binaryInPackage(packageName: string, packageDir: string): string | undefined {
  const name = binaryName(packageName);
  const platform = thisPlatform();
  const dir = process.env[`${packageName.toUpperCase().replaceAll('-', '_')}_PREBUILD`] || packageDir;
  const builds = process.env.PREBUILDS_ONLY || !existsSync(`${dir}/build`) ? [] : ['Release', 'Debug'];
  return (
    builds.map((build) => resolve(dir, 'build', build, `${name}.node`)).find((path) => existsSync(path)) ??
    prebuildIn(dir, name, platform) ??
    askNodeGypBuild(packageDir, name)
  );
}
