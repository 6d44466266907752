// The places in which a binary is looked for, be it the addon or an engine. The working directory is never one: whoever
// can write there could have their code run.
import { origin, pathOf } from './origin.js';
import { binaryInFolder, binaryInPackage, binaryName, findPackage } from './packages.js';
import { platformName, thisPlatform } from './platform.js';

export { platformName };

const { existsSync } = process.getBuiltinModule('node:fs');
const { dirname, resolve } = process.getBuiltinModule('node:path');

/** The outcome of a search: a path, or else a line for each place that was tried. */
export type Search = { path: string } | Failure;
type Failure = { path: undefined; tried: string[]; packageDir: string | undefined };

/** Electron shows its archive as a folder to Node alone. The system's loader needs the copy that lies beside it. */
function outsideAsar(path: string): string {
  const unpacked = path.replace(/\.asar(?=[\\/]|$)/, '.asar.unpacked');
  return unpacked !== path && existsSync(unpacked) ? unpacked : path;
}

/** @param from A file from which the package can be found, if there is a better one than ours. */
export function findBinary(packageName: string, from?: string): Search {
  const name = binaryName(packageName);
  const { file, bundled } = origin();
  const tried: string[] = [];
  let packageDir: string | undefined;

  function inFolder(folder: string | undefined, role: string): string | undefined {
    if (!folder) return undefined;
    tried.push(`${resolve(folder, `${name}.node`)}, ${role}: no such file`);
    return binaryInFolder(outsideAsar(resolve(folder)), name, thisPlatform());
  }

  function inPackage(): string | undefined {
    const start = pathOf(from);
    packageDir = (start && findPackage(packageName, start)) ?? findPackage(packageName, file);
    tried.push(
      packageDir
        ? `${packageDir}: nothing for this platform in prebuilds or build/Release`
        : `the package ${packageName}: it is not installed where ${start ?? file} can find it`,
    );
    return packageDir && binaryInPackage(packageName, packageDir);
  }

  const path =
    inFolder(process.env.SQLITE_RAW_BINARY_DIR, 'from SQLITE_RAW_BINARY_DIR') ??
    inFolder(bundled && file !== process.execPath ? dirname(file) : undefined, 'beside the bundle') ??
    inPackage() ??
    inFolder(dirname(process.execPath), 'beside the executable');
  return path ? { path: outsideAsar(path) } : { path: undefined, tried, packageDir };
}

/**
 * The message for a search that failed.
 * @param howToBuild The fix for a package that is there and has no binary for this platform.
 */
export function explainMissing(
  packageName: string,
  kind: 'addon' | 'engine',
  { tried, packageDir }: Failure,
  howToBuild: (packageDir: string) => string,
): string {
  return [
    `${packageName} has no ${kind} for ${platformName()}. Tried:`,
    ...tried.map((place) => `  ${place}`),
    packageDir
      ? howToBuild(packageDir)
      : `Run "npx sqlite-raw copy-binaries FOLDER" in the project, with the folder of the bundle or the executable.
If a framework made the bundle, have it leave ${packageName} out: in Next.js, by serverExternalPackages.`,
    `Or set SQLITE_RAW_BINARY_DIR to a folder that holds ${binaryName(packageName)}.node.`,
  ].join('\n');
}
