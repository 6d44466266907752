// A fixture is a folder with a package.json of its own, which has the original, the libraries that run on it, and a Node.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll } from 'vitest';
import { installDependencies } from '../../../scripts/build/dependencies.mjs';
import { npm, root } from '../../../scripts/build/process.mjs';
import { scratch } from '../../../test/install/support.mjs';

export const PROVIDERS = ['system', 'bundled', 'sqlcipher'];

/** The groups of cases to leave out on a provider. The long ones test the adapter's own logic, so one engine will do. */
export const skippedOn = (provider) => (provider === 'bundled' ? [] : ['states', 'sequences', 'wrong-calls']);

export const run = (program, args, cwd) =>
  promisify(execFile)(program, args, { cwd, maxBuffer: 2 ** 26 }).catch((error) => {
    throw new Error(`${error.message}${error.stdout}`);
  });

/** Installs a fixture before the tests of the file. */
export function useFixture(url) {
  const fixture = fileURLToPath(url);
  const node = join(fixture, 'node_modules/node/bin', process.platform === 'win32' ? 'node.exe' : 'node');
  beforeAll(() => {
    installDependencies(fixture);
    if (!existsSync(node)) npm(['rebuild', 'node', '--ignore-scripts=false'], { cwd: fixture });
  }, 600_000);

  /** What one of its programs prints as JSON, on its Node and in an empty folder. */
  async function report(program, ...args) {
    return JSON.parse((await run(node, [join(fixture, program), ...args], scratch())).stdout);
  }

  async function typeErrors(...files) {
    const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'node20', '--types', 'node'];
    const tsc = join(root, 'node_modules/typescript/bin/tsc');
    return (await run(process.execPath, [tsc, ...flags, ...files], fixture)).stdout;
  }

  return { fixture, node, report, typeErrors };
}
