// Compiles the addon: with node-gyp while developing, and with prebuildify for a release.
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { fingerprint, inTempDir, provideBinary, replaceFile } from './cache.mjs';
import { log, root, tool } from './process.mjs';
import { environmentOf, requireTools, settingsOf, thisMachine, versionOf } from './toolchain.mjs';

/** @typedef {import('./toolchain.mjs').Variant} Variant */

const TOOLS = ['a C++ compiler', 'make', 'Python 3'];
const gypFile = join(root, 'binding.gyp');
const addonInputs = [gypFile, join(root, 'native'), join(root, 'node_modules/node-addon-api/package.json')];

/** @param {Variant} variant */
function gypEnvironment(variant) {
  const env = environmentOf(variant);
  // Most installations of Node carry their headers, which saves a download.
  const prefix = dirname(dirname(process.execPath));
  if (existsSync(join(prefix, 'include/node/common.gypi'))) env.npm_config_nodedir ??= prefix;
  if (!env.CXX && versionOf('ccache')) env.CXX = 'ccache c++';
  env.JOBS ??= String(availableParallelism());
  for (const name of variant.flags ? ['CXXFLAGS', 'LDFLAGS'] : []) env[name] = `${env[name] ?? ''} ${variant.flags}`;
  return env;
}

/**
 * Makes `folder` a project of its own on the same sources, because node-gyp always writes beside binding.gyp.
 * @param {string} folder
 */
function stage(folder) {
  mkdirSync(folder, { recursive: true });
  for (const part of ['binding.gyp', 'package.json', 'node_modules/node-addon-api']) {
    cpSync(join(root, part), join(folder, part), { recursive: true, preserveTimestamps: true });
  }
  if (!existsSync(join(folder, 'native'))) symlinkSync(join(root, 'native'), join(folder, 'native'), 'junction');
  return folder;
}

/**
 * @param {string} project
 * @param {Variant} variant
 */
function compile(project, variant) {
  requireTools(TOOLS, variant);
  log('addon', 'compiling what changed in native/');
  const options = { cwd: project, env: gypEnvironment(variant) };
  const stamp = join(project, 'build/configured');
  const configuration = fingerprint([gypFile], [settingsOf(variant), process.version, options.env.CXX]);
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== configuration) {
    tool('node-gyp', ['configure', '--loglevel=error'], options);
    writeFileSync(stamp, configuration);
  }
  // The compiler's warnings are on stderr.
  tool('node-gyp', ['build', '--loglevel=silent'], { ...options, stdio: ['ignore', 'ignore', 'inherit'] });
  return join(project, 'build/Release/sqlite_raw.node');
}

/**
 * @param {Variant} [variant]
 * @returns {string} The addon's path.
 */
export function buildAddon(variant = {}) {
  const target = join(variant.out ?? join(root, 'build/Release'), 'sqlite_raw.node');
  // A variant's binary may name its folder, as one built for coverage does.
  const key = () => fingerprint(addonInputs, [settingsOf(variant), variant.out]);
  provideBinary('addon', target, key, () => {
    if (variant.out) replaceFile(compile(stage(join(variant.out, 'addon')), variant), target);
    else compile(root, variant);
  });
  return target;
}

/**
 * Where a package's prebuilt binary belongs.
 * @param {string} packageDir
 * @param {string} name
 */
export function prebuildPath(packageDir, name, { platform, arch, libc } = thisMachine) {
  return join(packageDir, 'prebuilds', `${platform}-${arch}`, `${name}${libc ? `.${libc}` : ''}.node`);
}

/**
 * Builds the stripped addon that the package ships.
 * @param {Variant} [variant]
 */
export function prebuildAddon(variant = {}) {
  const machine = variant.target ?? thisMachine;
  const step = `addon ${variant.target?.name ?? 'prebuild'}`;
  const file = prebuildPath(variant.out ?? root, 'sqlite_raw', machine);
  const key = () => fingerprint(addonInputs, settingsOf(variant));
  provideBinary(step, file, key, () => {
    requireTools(TOOLS, variant);
    log(step, 'compiling native/ with prebuildify');
    inTempDir((folder) => {
      const args = ['--napi', '--name=sqlite_raw', `--target=${process.versions.node}`];
      args.push(`--platform=${machine.platform}`, `--arch=${machine.arch}`);
      args.push(`--node-gyp=${join(root, 'node_modules/.bin/node-gyp')}`);
      if (machine.libc) args.push(`--tag-libc=${machine.libc}`);
      // This machine's `strip` knows no other's binaries, so their linker does that.
      if (!variant.target) args.push('--strip');
      tool('prebuildify', args, { cwd: stage(folder), env: gypEnvironment(variant) });
      replaceFile(prebuildPath(folder, 'sqlite_raw', machine), file);
    });
  });
  return file;
}
