// Turns a package's src/ into its dist/.
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fingerprint } from './cache.mjs';
import { log, root, tool } from './process.mjs';

/**
 * @typedef {object} Package
 * @property {string} step
 * @property {string} folder
 * @property {string[]} modules
 * @property {string[]} commands
 * @property {string[]} [copies] Files that go into dist/ as they are.
 */

/** @type {Package} */
export const core = {
  step: 'ts',
  folder: root,
  modules: ['index.ts', 'sql.ts', 'host/node/plugin.ts'],
  commands: ['cli/cli.ts'],
  // For `sqlite-raw build`. In a package's root it would be taken for an install script: npm forgets `gypfile: false`
  // when it installs from a lock file.
  copies: ['binding.gyp'],
};

/** @type {Package} */
export const adapter = {
  step: 'adapter',
  folder: join(root, 'adapters/better-sqlite3'),
  modules: ['index.ts'],
  commands: [],
};

/** Rolldown declares a class with `var`, which V8 reads anew for every `instanceof`. */
const constantClasses = {
  name: 'constant-classes',
  renderChunk: (/** @type {string} */ code) => ({
    code: code.replace(/^var ([\w$]+ = class\b)/gm, 'const $1'),
    map: null,
  }),
};

/**
 * Puts the exports into one literal. Assigned one by one, 800 of them take a quarter of the start-up, since each makes a
 * new hidden class. A literal that large is a hash table, which V8 turns into a fast object once it is a prototype.
 */
const exportsAtOnce = {
  name: 'exports-at-once',
  renderChunk(/** @type {string} */ code) {
    const assignments = /^exports\.([\w$]+) = ([\w$]+);$/gm;
    const all = [...code.matchAll(assignments)];
    if (all.length < 100) return null;
    const fields = code
      .slice(all[0].index)
      .replace(assignments, (_, name, value) => `${name}${name === value ? '' : `: ${value}`},`);
    const makeFast = 'for (const _ in Object.create(module.exports)) break;';
    return { code: `${code.slice(0, all[0].index)}module.exports = {\n${fields}\n};\n${makeFast}\n`, map: null };
  },
};

/** The end of the core's entry. In src/, Rolldown would drop it as unused. */
const FOR_TRACERS = `
// Never called. Tools that trace the files of a deployment read it, and take these along.
void function () {
  require('node:path').join(__dirname, '../prebuilds');
  require('node:path').join(__dirname, '../build/Release/sqlite_raw.node');
  require('node-gyp-build');
};`;

/**
 * Bundles an entry into one CommonJS file. In one scope V8 folds the constants and inlines the calls between modules.
 * @param {string} input
 * @param {string} file
 * @param {false | 'hidden'} [sourcemap]
 * @returns {Promise<string[]>} The names that it exports.
 */
export async function bundle(input, file, sourcemap = false) {
  const { build } = await import('rolldown');
  const { output } = await build({
    input,
    cwd: root,
    platform: 'node',
    resolve: { alias: { '#host': join(root, 'src/host/node/index.ts') } },
    external: /^(sqlite-raw($|\/)|@sqlite-raw\/|node:)/,
    plugins: [constantClasses, exportsAtOnce],
    transform: { target: 'es2022' },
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
 * @param {string} source Its path in src/, without the extension.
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

/** @param {Package} pkg */
export async function buildTypeScript({ step, folder, modules, commands, copies = [] }) {
  const [src, dist, tsconfig] = ['src', 'dist', 'tsconfig.json'].map((name) => join(folder, name));
  if (!existsSync(src)) return;
  const stamp = join(root, 'build', `${step}.stamp`);
  const shared = ['tsconfig.json', 'package-lock.json'].map((name) => join(root, name));
  const copied = copies.map((name) => join(folder, name));
  const inputs = fingerprint([src, tsconfig, fileURLToPath(import.meta.url), ...shared, ...copied]);
  const state = () => fingerprint([dist], inputs);
  if (existsSync(stamp) && existsSync(dist) && readFileSync(stamp, 'utf8') === state()) return log(step, 'up to date');

  log(step, 'bundling src/ and writing its declarations');
  rmSync(dist, { recursive: true, force: true });
  for (const entry of [...modules, ...commands].filter((file) => existsSync(join(src, file)))) {
    const name = basename(entry, '.ts');
    const exported = await bundle(join(src, entry), join(dist, `${name}.js`));
    if (modules.includes(entry)) writeEsmEntry(dist, entry.slice(0, -'.ts'.length), exported);
  }
  for (const file of copied) copyFileSync(file, join(dist, basename(file)));
  // `npm run lint` checks the types.
  tool('typescript', ['--project', tsconfig, '--noCheck'], { bin: 'tsc' });

  mkdirSync(join(root, 'build'), { recursive: true });
  writeFileSync(stamp, state());
}
