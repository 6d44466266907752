// Fetches packages into the cache. Nothing is installed on the system.
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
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

/** The Debian mirrors that this machine uses, each with a release that it serves. */
function debianMirrors() {
  const format = '$(REPO_URI) $(RELEASE)';
  const listed = run('apt-get', ['indextargets', '--no-release-info', '--format', format, 'Component: main']);
  return [...new Set(listed.split('\n').filter((line) => line.includes('/debian')))];
}

/**
 * Gives a function that runs apt's commands in `work`, on package lists of their own, as if nothing were installed.
 * @param {string} work
 * @param {string[]} sources The lines of its sources.list.
 * @param {string[]} [settings]
 */
function privateApt(work, sources, settings = []) {
  for (const name of ['lists', 'archives']) mkdirSync(join(work, name, 'partial'), { recursive: true });
  writeFileSync(join(work, 'sources.list'), sources.join('\n'));
  const options = [
    `Dir::State::Lists=${work}/lists`,
    'Dir::State::status=/dev/null',
    `Dir::Cache=${work}`,
    `Dir::Etc::SourceList=${work}/sources.list`,
    'Dir::Etc::SourceParts=-',
    ...settings,
  ].flatMap((each) => ['-o', each]);
  run('apt-get', [...options, 'update']);
  return (/** @type {string} */ program, /** @type {string[]} */ args, cwd = work) =>
    run(program, [...options, ...args], { cwd });
}

/**
 * The unpacked files of Debian packages, with all that they depend on.
 * @param {string} release Its code name.
 * @param {string} arch As Debian names it.
 * @param {string[]} packages
 */
export function debianPackages(release, arch, packages) {
  return cachedFolder([release, arch, ...packages].join('_'), (folder, work) => {
    log('download', `${packages.join(', ')} of Debian ${release} for ${arch}`);
    const mirror = debianMirrors().find((line) => !line.includes('security'));
    if (!mirror) throw new BuildError('apt knows no mirror of Debian. Try: apt-get update');
    const source = `deb ${mirror.split(' ')[0]} ${release} main`;
    const apt = privateApt(work, [source], [`APT::Architecture=${arch}`, `APT::Architectures=${arch}`]);
    apt('apt-get', ['install', '--download-only', '--yes', '--no-install-recommends', ...packages]);
    for (const file of readdirSync(join(work, 'archives')).filter((name) => name.endsWith('.deb'))) {
      run('dpkg-deb', ['--extract', join(work, 'archives', file), folder]);
    }
    // From Debian 13 on, packages leave this link to the system.
    if (!existsSync(join(folder, 'lib'))) symlinkSync('usr/lib', join(folder, 'lib'));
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
    const sources = debianMirrors().map((mirror) => `deb-src ${mirror} main`);
    const apt = privateApt(work, sources);
    const versions = apt('apt-cache', ['showsrc', '--only-source', name]).match(/(?<=^Version: ).*/gm);
    const revision = versions?.find((each) => each.startsWith(`${version}-`));
    if (!revision) throw new BuildError(`Debian does not have ${name} ${version}.`);
    apt('apt-get', ['source', '--download-only', '--tar-only', `${name}=${revision}`], folder);
  });
}

/**
 * The files of conda-forge packages, with all that they depend on.
 * @param {string} platform As conda names it.
 * @param {string[]} packages
 */
export function condaPackages(platform, packages) {
  const folder = cachedFolder([platform, ...packages].join('_'), (folder) => {
    requireTools(['micromamba'], {});
    log('download', `${packages.join(', ')} for ${platform}`);
    const from = ['--override-channels', '--channel=conda-forge', `--platform=${platform}`];
    run('micromamba', ['create', '--yes', '--prefix', join(folder, 'env'), ...from, ...packages]);
  });
  return join(folder, 'env');
}
