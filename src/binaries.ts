// Finds a package's native binary. Nothing here is a static import, so a bundler has nothing to follow or rewrite, and
// the bundled code finds the installed package just as the original does.
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const { dirname, isAbsolute, join, resolve } = process.getBuiltinModule('node:path');

/** The outcome of a search: a path, or else a line for each place that was tried. */
export type Search = { path: string } | { path: undefined; tried: string[]; packageDir: string | undefined };

/** The file that this code runs from, as a path or a URL. */
function ownFile(): string {
  if (typeof __filename === 'string' && isAbsolute(__filename) && existsSync(__filename)) return __filename;
  // Bundled into an ES module, CommonJS code has neither __filename nor import.meta. The stack still names the file.
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 1;
    Error.prepareStackTrace = (_, sites) => sites[0]?.getFileName();
    return String(new Error().stack);
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

function packageDirOf(name: string, from: string): string | undefined {
  try {
    return dirname(createRequire(from).resolve(`${name}/package.json`));
  } catch {
    return undefined;
  }
}

/** Asks node-gyp-build, which prefers `build/Release` to `prebuilds` and knows the platform tags. */
function binaryIn(packageDir: string): string | undefined {
  const core = packageDirOf('sqlite-raw', ownFile()) ?? packageDir;
  const nodeGypBuild = createRequire(join(core, 'package.json'))('node-gyp-build') as { path(dir: string): string };
  try {
    return nodeGypBuild.path(packageDir);
  } catch {
    return undefined;
  }
}

function isPackage(dir: string, name: string): boolean {
  try {
    return (JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8')) as { name?: unknown }).name === name;
  } catch {
    return false;
  }
}

/**
 * The binary of a package that runs from its own files, where the usual build or pack has put it. This spares loading
 * the resolver and node-gyp-build, which would come to the same file and take a tenth of the start-up to do so,
 * unless a variable sends it to other prebuilds.
 */
function usualBinary(packageName: string, name: string, from: string): string | undefined {
  if (process.env.PREBUILDS_ONLY || process.env[`${packageName.toUpperCase().replaceAll('-', '_')}_PREBUILD`])
    return undefined;
  const dir = isAbsolute(from) && [dirname(from), dirname(dirname(from))].find((each) => isPackage(each, packageName));
  if (!dir) return undefined;
  const tag = process.platform === 'linux' ? `.${linuxLibc()}` : '';
  const path = existsSync(join(dir, 'build'))
    ? join(dir, 'build', 'Release', `${name}.node`)
    : join(dir, 'prebuilds', `${process.platform}-${process.arch}`, `${name}${tag}.node`);
  return existsSync(path) ? path : undefined;
}

/** Electron shows its archive as a folder to Node alone. The system's loader needs the copy that lies beside it. */
function outsideAsar(path: string): string {
  const unpacked = path.replace(/\.asar(?=[\\/])/, '.asar.unpacked');
  return existsSync(unpacked) ? unpacked : path;
}

function linuxLibc(): string {
  return process.env.LIBC || (existsSync('/etc/alpine-release') ? 'musl' : 'glibc');
}

/** The platform as a package's prebuilds name it. */
export function platformName(): string {
  return `${process.platform}-${process.arch}${process.platform === 'linux' ? ` (${linuxLibc()})` : ''}`;
}

/**
 * Looks for the binary `name` in `SQLITE_RAW_BINARY_DIR`, and then in its package.
 * @param from A file from which the package can be resolved.
 */
export function findBinary(packageName: string, name: string, from: string = ownFile()): Search {
  const tried: string[] = [];
  const moved = process.env.SQLITE_RAW_BINARY_DIR;
  if (moved) {
    const files = [`${name}.node`, `${name}.${linuxLibc()}.node`].map((file) => outsideAsar(resolve(moved, file)));
    const path = files.find((file) => existsSync(file));
    if (path) return { path };
    tried.push(`${files[0]}, from SQLITE_RAW_BINARY_DIR: no such file`);
  }

  const usual = usualBinary(packageName, name, from);
  if (usual) return { path: outsideAsar(usual) };
  const packageDir = packageDirOf(packageName, from);
  const path = packageDir && binaryIn(packageDir);
  if (path) return { path: outsideAsar(path) };
  tried.push(
    packageDir
      ? `${packageDir}: nothing for this platform in prebuilds or build/Release`
      : `the package ${packageName}: it is not installed where ${from} can find it`,
  );
  return { path: undefined, tried, packageDir };
}
