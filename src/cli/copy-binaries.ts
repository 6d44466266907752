// The command `sqlite-raw copy-binaries`.
import { existsSync, readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { binaryInPackage, binaryName, findPackage, prebuildIn } from '../host/node/packages.js';
import { fileNames, type Platform, platformName, thisPlatform } from '../host/node/platform.js';
import { PLUGINS } from './find-provider.js';
import { placeBinary } from './place.js';
import { ownDependencies, packageAt } from './project.js';

export const TARGETS: ReadonlyMap<string, Platform> = new Map(
  ['x64', 'arm64'].flatMap((arch): [string, Platform][] => [
    [`linux-${arch}`, { folder: `linux-${arch}`, libc: 'glibc' }],
    [`linux-${arch}-musl`, { folder: `linux-${arch}`, libc: 'musl' }],
    [`darwin-${arch}`, { folder: `darwin-${arch}`, libc: undefined }],
    [`win32-${arch}`, { folder: `win32-${arch}`, libc: undefined }],
  ]),
);

/** Libraries have `sqlite-raw` as a peer too. A plugin also has a binary of its own name, for some platform. */
function isPlugin(packageName: string, dir: string): boolean {
  if (!('sqlite-raw' in (packageAt(dir).manifest.peerDependencies ?? {}))) return false;
  return ['prebuilds', 'build/Release']
    .map((folder) => join(dir, folder))
    .flatMap((folder) => (existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []))
    .some((file) => file.endsWith('.node') && basename(file).startsWith(`${binaryName(packageName)}.`));
}

/** The folders of the core and of the project's plugins, by their names. */
function packagesWithBinaries(): Map<string, string> {
  const ours = ['sqlite-raw', ...PLUGINS.map((name) => `@sqlite-raw/${name}`)];
  const found = new Map<string, string>();
  for (const name of [...ours, ...Object.keys(ownDependencies(packageAt(process.cwd())))]) {
    const dir = findPackage(name, resolve('package.json')) ?? findPackage(name, __filename);
    if (dir && (ours.includes(name) || isPlugin(name, dir))) found.set(name, dir);
  }
  return found;
}

/**
 * Copies all binaries, or none if one is missing.
 * @param target Takes that platform's prebuilds. Without it, the binaries are those that this machine would load.
 */
export function copyBinaries(folder: string, target: Platform | undefined): void {
  const platform = target ?? thisPlatform();
  const copies: [from: string, to: string][] = [];
  const missing: string[] = [];
  for (const [packageName, dir] of packagesWithBinaries()) {
    const name = binaryName(packageName);
    const [file] = fileNames(name, platform);
    const path = target ? prebuildIn(dir, name, target) : binaryInPackage(packageName, dir);
    if (path) copies.push([path, join(folder, file)]);
    else
      missing.push(
        `${packageName} has no binary for ${platformName(platform)}: ${join(dir, 'prebuilds', platform.folder, file)} is missing.`,
      );
  }
  if (missing.length > 0) {
    const fix = 'Install a release that has this platform, or build on it and run this there without --target.';
    throw new Error([...missing, `Nothing was copied. ${fix}`].join('\n'));
  }
  for (const [from, to] of copies) placeBinary(from, to);
}
