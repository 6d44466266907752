// Turns a package's src/ into its dist/.
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fingerprint } from './cache.mjs';
import { log, readJson, root, tool } from './process.mjs';

/**
 * @typedef {object} Package
 * @property {string} step
 * @property {string} folder
 * @property {string[]} modules
 * @property {string[]} commands
 * @property {string} [common] A module that stays a file of its own, so that several entries load it once.
 * @property {Record<string, string>} [aliases] Earlier names of commands in dist/, with the file that each now runs.
 * @property {string} [shares] A folder whose sources are bundled into it too. The declarations then mirror both.
 * @property {string} [web] The module that is also bundled for browsers, as dist/web.mjs.
 * @property {boolean} [sourcemap]
 * @property {string[]} [copies] Files that go into dist/ as they are.
 */

/** @type {Package} */
export const core = {
  step: 'ts',
  folder: root,
  modules: ['index.ts', 'sql.ts', 'host/node/plugin.ts'],
  web: 'index.ts',
  commands: ['cli/cli.ts'],
  common: 'host/node/find-binary.ts',
  aliases: { 'doctor.js': 'cli.js' },
  // For `sqlite-raw build`. In a package's root it would be taken for an install script: npm forgets `gypfile: false`
  // when it installs from a lock file.
  copies: ['binding.gyp'],
};

/** @type {Package[]} */
export const adapters = ['better-sqlite3', 'node-sqlite', 'sqlite3'].map((name) => ({
  step: name,
  folder: join(root, 'adapters', name),
  modules: ['index.ts', 'register.ts'],
  commands: [],
  shares: join(root, 'adapters/shared'),
}));

/** The end of the core's entry. In src/, Rolldown would drop it as unused. */
const FOR_TRACERS = `
// Never called. Tools that trace the files of a deployment read it, and take these along.
void function () {
  require('node:path').join(__dirname, '../prebuilds');
  require('node:path').join(__dirname, '../build/Release/sqlite_raw.node');
  require('node-gyp-build');
};`;

const manifest = join(root, 'package.json');

/**
 * What all bundles have in common.
 * @param {string} input
 * @param {'node' | 'web'} host
 * @param {Record<string, string>} [constants] The values of what the sources only declare.
 * @returns {import('rolldown').InputOptions}
 */
function settingsFor(input, host, constants) {
  const values = Object.entries({ PACKAGE_VERSION: readJson(manifest).version, ...constants });
  return {
    input,
    cwd: root,
    platform: host === 'web' ? 'neutral' : host,
    // Not an alias, over which the `paths` of tsconfig.json would win.
    plugins: [{ name: 'host', resolveId: (id) => (id === '#host' ? join(root, 'src/host', host, 'index.ts') : null) }],
    external: /^(sqlite-raw($|\/)|@sqlite-raw\/|node:)/,
    transform: {
      target: 'es2022',
      define: Object.fromEntries(values.map(([name, value]) => [name, JSON.stringify(value)])),
    },
  };
}

/**
 * Bundles an entry into one ES module that needs nothing of Node.
 * @param {string} input
 * @param {string} file
 * @param {Record<string, string>} [constants]
 */
export async function bundleForWeb(input, file, constants) {
  const { build } = await import('rolldown');
  const output = { file, topLevelVar: false, comments: { jsdoc: false } };
  await build({ ...settingsFor(input, 'web', constants), output });
}

/**
 * Bundles an entry into one CommonJS file. In one scope V8 folds the constants and inlines the calls between modules.
 * @param {string} input
 * @param {string} file
 * @param {boolean} sourcemap
 * @param {string} [common] The source of a file beside it, which it requires and does not take in.
 * @returns {Promise<string[]>} The names that it exports.
 */
async function bundle(input, file, sourcemap, common) {
  // Imported late, since this file is loaded before a fresh clone has its dependencies.
  const { build } = await import('rolldown');
  const { compilePatterns } = await import('./compile-patterns.mjs');
  const { tuneForV8 } = await import('./tune-for-v8.mjs');
  const settings = settingsFor(input, 'node');
  const beside = common && `./${basename(common, '.ts')}.js`;
  /** @type {import('rolldown').Plugin} */
  const leaveOut = { name: 'common', resolveId: (id) => (id === beside ? { id, external: true } : null) };
  const { output } = await build({
    ...settings,
    plugins: [settings.plugins, leaveOut, compilePatterns, tuneForV8],
    output: {
      file,
      sourcemap,
      format: 'cjs',
      strict: true,
      esModule: false,
      topLevelVar: false,
      comments: { jsdoc: false },
      postFooter: input === join(root, 'src', 'index.ts') ? FOR_TRACERS : undefined,
    },
  });
  return output[0].exports;
}

/**
 * Writes the entry for `import`. It wraps the CommonJS file, so that `import` and `require` share one instance.
 * @param {string} dist
 * @param {string} source The path of its declarations in dist/types/, without the extension.
 * @param {string[]} exported
 */
function writeEsmEntry(dist, source, exported) {
  const name = basename(source);
  const named = exported.filter((key) => key !== 'default');
  // Node would scan the whole of a file that is imported for its exports. It does not see through this one.
  writeFileSync(join(dist, `${name}.link.js`), `const entry = require('./${name}.js');\nmodule.exports = entry;\n`);
  const code = [`import entry from './${name}.link.js';`];
  const types = [`export * from './types/${source}.js';`];
  if (named.length > 0) code.push(`export const {\n  ${named.join(',\n  ')},\n} = entry;`);
  if (exported.includes('default')) {
    code.push(named.length > 0 ? 'export default entry.default;' : 'export default entry;');
    types.push(`export { default } from './types/${source}.js';`);
  }
  writeFileSync(join(dist, `${name}.mjs`), `${code.join('\n')}\n`);
  writeFileSync(join(dist, `${name}.d.mts`), `${types.join('\n')}\n`);
}

/**
 * Writes a package's dist/ anew with `bundleAll`, and adds its declarations, unless nothing has changed.
 * @param {string} step
 * @param {string} folder
 * @param {string[]} reads What the bundles depend on, beside src/ and the settings.
 * @param {unknown} options
 * @param {(dist: string) => Promise<void>} bundleAll
 */
export async function refreshDist(step, folder, reads, options, bundleAll) {
  const [src, dist, tsconfig] = ['src', 'dist', 'tsconfig.json'].map((name) => join(folder, name));
  const stamp = join(root, 'build', `${step}.stamp`);
  const shared = [manifest, ...['tsconfig.json', 'package-lock.json'].map((name) => join(root, name))];
  const inputs = fingerprint([src, tsconfig, import.meta.dirname, ...shared, ...reads], options);
  const state = () => fingerprint([dist], inputs);
  if (existsSync(stamp) && existsSync(dist) && readFileSync(stamp, 'utf8') === state()) return log(step, 'up to date');

  log(step, 'bundling src/ and writing its declarations');
  rmSync(dist, { recursive: true, force: true });
  await bundleAll(dist);
  // `npm run lint` checks the types.
  tool('typescript', ['--project', tsconfig, '--noCheck'], { bin: 'tsc' });

  mkdirSync(join(root, 'build'), { recursive: true });
  writeFileSync(stamp, state());
}

/** @param {Package} pkg */
export async function buildTypeScript({
  step,
  folder,
  modules,
  commands,
  common,
  aliases = {},
  copies = [],
  shares,
  web,
  sourcemap = false,
}) {
  const src = join(folder, 'src');
  if (!existsSync(src)) return;
  const copied = copies.map((name) => join(folder, name));
  await refreshDist(step, folder, [shares ?? src, ...copied], sourcemap, async (dist) => {
    for (const entry of [...modules, ...commands, ...(common ? [common] : [])].filter((file) =>
      existsSync(join(src, file)),
    )) {
      const name = basename(entry, '.ts');
      const exported = await bundle(join(src, entry), join(dist, `${name}.js`), sourcemap, common);
      const declared = `${shares ? `${basename(folder)}/src/` : ''}${entry.slice(0, -'.ts'.length)}`;
      if (modules.includes(entry)) writeEsmEntry(dist, declared, exported);
    }
    for (const [alias, file] of Object.entries(aliases)) {
      writeFileSync(join(dist, alias), `#!/usr/bin/env node\nrequire('./${file}');\n`, { mode: 0o755 });
    }
    for (const file of copied) copyFileSync(file, join(dist, basename(file)));
    if (web) await bundleForWeb(join(src, web), join(dist, 'web.mjs'));
  });
}
