// The project that a command runs in, and the packages that are installed in it.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { findPackage } from '../host/node/packages.js';

type Dependencies = Record<string, string>;

export interface Manifest {
  name?: string;
  version?: string;
  dependencies?: Dependencies;
  devDependencies?: Dependencies;
  optionalDependencies?: Dependencies;
  peerDependencies?: Dependencies;
}

export interface Package {
  dir: string;
  manifest: Manifest;
}

/** One package's dependency, and what an import of that name would load there. */
export interface Import {
  from: Package;
  name: string;
  gets: Package;
}

/** A folder and those above it. */
export function upFrom(dir: string): string[] {
  return dir === dirname(dir) ? [dir] : [dir, ...upFrom(dirname(dir))];
}

/** The package that a folder belongs to. Outside of any, its manifest is empty. */
export function packageAt(folder: string): Package {
  const dir = upFrom(folder).find((each) => existsSync(join(each, 'package.json')));
  if (!dir) return { dir: folder, manifest: {} };
  const file = join(dir, 'package.json');
  try {
    return { dir, manifest: JSON.parse(readFileSync(file, 'utf8').replace(/^\ufeff/, '')) as Manifest };
  } catch (cause) {
    throw new Error(`${file} cannot be read: ${(cause as Error).message}`, { cause });
  }
}

/** What a project has asked to have installed. */
export function ownDependencies({ manifest }: Package): Dependencies {
  return { ...manifest.devDependencies, ...manifest.dependencies, ...manifest.optionalDependencies };
}

function folderOf(name: string, from: Package): string | undefined {
  const file = join(from.dir, 'package.json');
  if (!process.versions.pnp) return findPackage(name, file);
  // Plug'n'Play has no node_modules, and `require.resolve` finds only what a package exports.
  const pnp = createRequire(file)('pnpapi') as { resolveToUnqualified(name: string, from: string): string | null };
  try {
    return realpathSync(pnp.resolveToUnqualified(`${name}/`, file) ?? '');
  } catch {
    return undefined;
  }
}

/** Every dependency that is installed, at any depth. It is looked up as Node would, since a lock file may be stale. */
export function importsIn(project: Package): Import[] {
  const imports: Import[] = [];
  const packages = new Map([[project.dir, project]]);
  for (const from of packages.values()) {
    const { dependencies, optionalDependencies, peerDependencies } = from.manifest;
    const wanted = { ...peerDependencies, ...dependencies, ...optionalDependencies };
    for (const name of Object.keys(from === project ? { ...wanted, ...ownDependencies(project) } : wanted)) {
      const dir = folderOf(name, from);
      if (!dir || !existsSync(join(dir, 'package.json'))) continue;
      const gets = packages.get(dir) ?? packageAt(dir);
      packages.set(dir, gets);
      imports.push({ from, name, gets });
    }
  }
  return imports;
}
