// Fetches packages into the cache. Nothing is installed on the system.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder, inTempDir } from '../build/cache.mjs';
import { BuildError, log, npm, run } from '../build/process.mjs';
import { requireTools } from '../build/toolchain.mjs';

/**
 * The unpacked files of an npm package.
 * @param {string} spec
 */
export function npmPackage(spec) {
  return cachedFolder(spec.replace('/', '+'), (folder, work) => {
    log('download', spec);
    const tarball = npm(['pack', spec, '--ignore-scripts', '--loglevel=error'], { cwd: work }).trim();
    run('tar', ['-xzf', join(work, tarball), '--strip-components=1', '-C', folder]);
  });
}

/**
 * Gives a function that runs apt's commands in `work`, on package lists of their own.
 * @param {string} work
 * @param {string[]} settings
 */
function privateApt(work, settings) {
  mkdirSync(join(work, 'lists/partial'), { recursive: true });
  const options = [`Dir::State::Lists=${work}/lists`, `Dir::Cache=${work}`, ...settings].flatMap((each) => [
    '-o',
    each,
  ]);
  run('apt-get', [...options, 'update']);
  return (/** @type {string} */ program, /** @type {string[]} */ args, cwd = work) =>
    run(program, [...options, ...args], { cwd });
}

/**
 * The unpacked files of Debian packages for a processor.
 * @param {string} arch As Debian names it.
 * @param {string[]} packages
 */
export function debianPackages(arch, packages) {
  return cachedFolder([arch, ...packages].join('_'), (folder, work) => {
    log('download', `${packages.join(', ')} for ${arch}`);
    privateApt(work, [`APT::Architecture=${arch}`, `APT::Architectures=${arch}`])('apt-get', ['download', ...packages]);
    for (const file of readdirSync(work).filter((name) => name.endsWith('.deb'))) {
      run('dpkg-deb', ['--extract', join(work, file), folder]);
    }
  });
}

/**
 * Downloads a program's original tarball from the Debian mirrors that this machine uses.
 * @param {string} name
 * @param {string} version Its authors' version, without Debian's revision.
 * @param {string} folder
 */
export function downloadDebianSource(name, version, folder) {
  log('download', `the source of ${name} ${version}`);
  inTempDir((work) => {
    // Few machines list sources, but every mirror has them beside its binaries.
    const format = 'deb-src $(REPO_URI) $(RELEASE) main';
    const listed = run('apt-get', ['indextargets', '--no-release-info', '--format', format, 'Component: main']);
    const mirrors = new Set(listed.split('\n').filter((line) => line.includes('/debian')));
    writeFileSync(join(work, 'sources.list'), [...mirrors].join('\n'));
    const apt = privateApt(work, [`Dir::Etc::SourceList=${work}/sources.list`, 'Dir::Etc::SourceParts=-']);
    const versions = apt('apt-cache', ['showsrc', '--only-source', name]).match(/(?<=^Version: ).*/gm);
    const revision = versions?.find((each) => each.startsWith(`${version}-`));
    if (!revision) throw new BuildError(`Debian does not have ${name} ${version}.`);
    apt('apt-get', ['source', '--download-only', '--tar-only', `${name}=${revision}`], folder);
  });
}

/**
 * The files of conda-forge packages, with all that they depend on.
 * @param {string[]} packages
 */
export function condaPackages(packages) {
  const folder = cachedFolder(packages.join('_'), (folder) => {
    requireTools(['micromamba'], {});
    log('download', packages.join(', '));
    run('micromamba', [
      'create',
      '-y',
      '-p',
      join(folder, 'env'),
      '--override-channels',
      '-c',
      'conda-forge',
      ...packages,
    ]);
  });
  return join(folder, 'env');
}
