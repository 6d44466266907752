// Lets every npm script work in a fresh clone.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { log, npm, readJson, root } from './process.mjs';

/** Runs `npm ci` unless node_modules already has what the lock file lists. */
export function installDependencies() {
  /** @type {Record<string, { version?: string, optional?: boolean }>} */
  const locked = readJson(join(root, 'package-lock.json')).packages;
  const installed = Object.entries(locked).every(([path, { version, optional }]) => {
    const manifest = join(root, path, 'package.json');
    return optional || (existsSync(manifest) && (!version || readJson(manifest).version === version));
  });
  if (installed) return;
  log('install', 'running npm ci');
  npm(['ci', '--include=dev', '--ignore-scripts']);
}
