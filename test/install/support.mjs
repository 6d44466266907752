// Makes applications outside the checkout, from the packed packages.
import { cpSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { execFile } from 'node:child_process';
import { afterAll } from 'vitest';
import { npmCommand, readJson, root } from '../../scripts/build/process.mjs';

export { root };

/**
 * The environment of someone who has never seen the checkout: none of its settings, and none of its tools. Nor is it
 * a CI machine's, where pnpm and Yarn refuse to change a lock file.
 */
export const userEnv = Object.fromEntries(
  Object.entries(process.env)
    .filter(
      ([name]) =>
        !/^(SQLITE_RAW_|VITEST|CI$|GITHUB_|NODE_(ENV|PATH|OPTIONS)$|INIT_CWD|npm_(?!config_(registry|nodedir)$))/.test(
          name,
        ),
    )
    .map(([name, value]) => [name, /^path$/i.test(name) ? withoutCheckout(value) : value]),
);

function withoutCheckout(path) {
  return path
    .split(delimiter)
    .filter((folder) => !folder.startsWith(root))
    .join(delimiter);
}

/** Runs a program and gives its standard output. Rejects with all of its output unless it exits with 0. */
export function exec([program, ...args], cwd, env) {
  return new Promise((resolve, reject) => {
    const options = { cwd, env: { ...userEnv, ...env }, maxBuffer: 2 ** 28, timeout: 900_000 };
    execFile(program, args, options, (error, stdout) =>
      error ? reject(new Error(`${error.message}${stdout}`)) : resolve(stdout),
    ).stdin.end();
  });
}

export const node = (args, cwd, env) => exec([process.execPath, ...args], cwd, env);
export const npm = (args, cwd, env) => exec([...npmCommand, ...args], cwd, env);

const folders = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** An empty folder that lasts as long as the test file. */
export function scratch(prefix = 'sqlite-raw-app-') {
  folders.push(realpathSync(mkdtempSync(join(tmpdir(), prefix))));
  return folders.at(-1);
}

/** The tarballs in a folder, as `dependencies`. */
export function tarballsIn(release) {
  const nameOf = (file) => file.replace(/-\d+\.\d+\.\d+.*$/, '').replace(/^sqlite-raw-/, '@sqlite-raw/');
  return Object.fromEntries(readdirSync(release).map((file) => [nameOf(file), `file:${join(release, file)}`]));
}

/** A folder with the programs of app/ and a package.json. Nothing is installed yet. */
export function createApp(dependencies, folder = scratch()) {
  cpSync(join(root, 'test/install/app'), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name: 'app', private: true, dependencies }));
  return folder;
}

/** An application whose dependencies npm has installed without running any script. */
export async function installApp(dependencies, folder) {
  const app = createApp(dependencies, folder);
  await npm(['install', '--ignore-scripts', '--prefer-offline'], app);
  return app;
}

/** Runs `sqlite-raw copy-binaries` in an application. */
export function copyBinaries(app, ...args) {
  return node(['node_modules/sqlite-raw/dist/cli.js', 'copy-binaries', ...args], app);
}

/** The path of a command that tools/package.json installs. */
export function toolPath(name, command = name) {
  const folder = join(root, 'test/install/tools/node_modules', name);
  const { bin } = readJson(join(folder, 'package.json'));
  return join(folder, bin[command] ?? bin);
}

/** What app/main-job.cjs reports when all is well. */
export function reportFor(names = ['bundled', 'sqlcipher', 'system']) {
  const resultOn = (name) => ({
    stepped: ['1 plain', '9007199254740993 é😀'],
    row: { id: 1, name: 'plain', score: 0.5, data: [1, 2] },
    error: 'SQLITE_CONSTRAINT_UNIQUE name',
    called: [4, 6],
    files: ['测试 é.db'],
    plaintext: name !== 'sqlcipher',
  });
  return { chosen: names[0], ...Object.fromEntries(names.map((name) => [name, resultOn(name)])) };
}

/** Runs a command that ends in one of app/'s programs, and gives the report. */
export async function report(command, cwd, env) {
  return JSON.parse(await exec(command, cwd, env));
}
