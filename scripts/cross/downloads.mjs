// Fetches other platforms' Node and libraries into the cache. Nothing is installed on the system.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cacheDir, inTempDir } from '../build/cache.mjs';
import { log, npm, run } from '../build/process.mjs';

/**
 * A folder of the cache, which `fill` writes the first time.
 * @param {string} name
 * @param {(folder: string, downloads: string) => void} fill
 */
function cachedFolder(name, fill) {
  const folder = join(cacheDir, 'cross', name);
  if (existsSync(folder)) return folder;
  log('cross', `downloading ${name}`);
  const partial = `${folder}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(partial, { recursive: true });
  inTempDir((downloads) => fill(partial, downloads));
  renameSync(partial, folder);
  return folder;
}

/**
 * The unpacked files of an npm package.
 * @param {string} spec
 */
export function npmPackage(spec) {
  return cachedFolder(spec, (folder, downloads) => {
    const tarball = npm(['pack', spec, '--ignore-scripts', '--loglevel=error'], { cwd: downloads }).trim();
    run('tar', ['-xzf', join(downloads, tarball), '--strip-components=1', '-C', folder]);
  });
}

/**
 * The unpacked files of Debian packages for another processor.
 * @param {string} arch
 * @param {string[]} packages
 */
export function debianPackages(arch, packages) {
  return cachedFolder([arch, ...packages].join('_'), (folder, downloads) => {
    // Package lists of its own spare the system a second architecture.
    const lists = join(downloads, 'lists');
    mkdirSync(join(lists, 'partial'), { recursive: true });
    const settings = [
      `Dir::State::Lists=${lists}`,
      `Dir::Cache=${downloads}`,
      `APT::Architecture=${arch}`,
      `APT::Architectures=${arch}`,
    ];
    const options = settings.flatMap((setting) => ['-o', setting]);
    run('apt-get', [...options, 'update']);
    run('apt-get', [...options, 'download', ...packages], { cwd: downloads });
    for (const file of readdirSync(downloads).filter((name) => name.endsWith('.deb'))) {
      run('dpkg-deb', ['--extract', join(downloads, file), folder]);
    }
  });
}
