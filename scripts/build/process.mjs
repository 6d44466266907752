// Runs other programs, and reports their failures. No command passes through a shell.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** @typedef {import('node:child_process').SpawnSyncOptions} RunOptions */

export const root = dirname(dirname(dirname(fileURLToPath(import.meta.url))));

/** On Windows, npm.cmd would need a shell. */
export const npmCommand =
  process.platform === 'win32'
    ? [process.execPath, join(dirname(process.execPath), 'node_modules/npm/bin/npm-cli.js')]
    : ['npm'];

/** A failure whose message says all there is to say, so that it is shown without a stack. */
export class BuildError extends Error {}

/**
 * Progress goes to stderr, which leaves stdout to the program that the build precedes.
 * @param {string} step
 * @param {string} message
 */
export function log(step, message) {
  console.error(`[${step}] ${message}`);
}

/**
 * Runs a program and returns its standard output. All of its output is shown if it fails.
 * @param {string} program
 * @param {string[]} args
 * @param {RunOptions} [options]
 */
export function run(program, args, options) {
  const child = spawnSync(program, args, { cwd: root, maxBuffer: 2 ** 28, ...options, encoding: 'utf8' });
  if (child.error) throw new BuildError(`Could not run ${program}: ${child.error.message}`);
  if (child.status !== 0) {
    const output = `${child.stdout ?? ''}${child.stderr ?? ''}`;
    throw new BuildError(`${output}\n${program} ${args.join(' ')} ended with ${child.signal ?? child.status}.`);
  }
  return child.stdout ?? '';
}

/**
 * @param {string[]} args
 * @param {RunOptions} [options]
 */
export function npm(args, options) {
  return run(npmCommand[0], [...npmCommand.slice(1), ...args], options);
}

/**
 * Runs the command of a development dependency.
 * @param {string} name The package.
 * @param {string[]} args
 * @param {RunOptions & { bin?: string }} [options] `bin` is the command, where its name is not the package's.
 */
export function tool(name, args, { bin = name, ...options } = {}) {
  const folder = join(root, 'node_modules', name);
  const commands = readJson(join(folder, 'package.json')).bin;
  return run(process.execPath, [join(folder, commands[bin] ?? commands), ...args], options);
}

/** @param {string} file */
export function readJson(file) {
  return JSON.parse(readFileSync(file, 'utf8'));
}

/**
 * Runs the body of a script.
 * @param {() => unknown} body
 */
export async function main(body) {
  try {
    await body();
  } catch (error) {
    const badArguments = error instanceof Error && 'code' in error && String(error.code).startsWith('ERR_PARSE_ARGS');
    if (!(error instanceof BuildError || badArguments)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}
