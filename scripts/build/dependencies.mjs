// Lets every npm script work in a fresh clone.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { log, npm, readJson, root } from './process.mjs';

/**
 * Runs `npm ci` unless node_modules already has what the lock file lists.
 * @param {string} [project]
 * @param {string[]} [flags]
 */
export function installDependencies(project = root, flags = ['--ignore-scripts']) {
  /** @type {Record<string, { version?: string, optional?: boolean }>} */
  const locked = readJson(join(project, 'package-lock.json')).packages;
  const installed = Object.entries(locked).every(([path, { version, optional }]) => {
    const manifest = join(project, path, 'package.json');
    return optional || (existsSync(manifest) && (!version || readJson(manifest).version === version));
  });
  if (installed) return;
  log('install', `running npm ci in ${project}`);
  npm(['ci', '--include=dev', ...flags], { cwd: project });
}
