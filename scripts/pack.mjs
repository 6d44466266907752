// Writes every package's tarball. A package takes whatever lies in its prebuilds/.
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { prebuildAddon, prebuildPath } from './build/addon.mjs';
import { replaceFile } from './build/cache.mjs';
import { installDependencies } from './build/dependencies.mjs';
import { buildEngine } from './build/engine.mjs';
import { BuildError, log, main, npm, root } from './build/process.mjs';
import { adapters, buildTypeScript, core } from './build/typescript.mjs';
import { buildWasm, buildWasmIfPossible } from './build/wasm.mjs';
import { crossBuildAll } from './cross/build.mjs';

const USAGE = `Usage: npm run pack -- [FOLDER] [--all | --prebuilt]
Builds this machine's binaries, and writes the tarballs to FOLDER, or else to release/.

  --all       Build the binaries of all eight platforms instead. Needs Linux, zig and emscripten.
  --prebuilt  Compile nothing.`;

function prebuild() {
  prebuildAddon();
  for (const name of /** @type {const} */ (['bundled', 'sqlcipher'])) {
    replaceFile(buildEngine(name), prebuildPath(join(root, 'plugins', name), name));
  }
}

/** Without its build, the WebAssembly provider would be an empty package. */
function workspaces() {
  const all = ['plugins', 'adapters'].flatMap((parent) =>
    readdirSync(join(root, parent)).map((name) => `${parent}/${name}`),
  );
  return all.filter((folder) => existsSync(join(root, folder, folder === 'plugins/wasm' ? 'dist' : 'package.json')));
}

await main(async () => {
  const flag = /** @type {const} */ ({ type: 'boolean' });
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { all: flag, prebuilt: flag, help: flag },
  });
  if (values.help) return console.log(USAGE);
  if (values.all && values.prebuilt) throw new BuildError(`--all and --prebuilt do not go together.\n\n${USAGE}`);
  installDependencies();
  if (values.all) await crossBuildAll();
  else if (!values.prebuilt) prebuild();
  for (const pkg of [core, ...adapters]) await buildTypeScript(pkg);
  if (values.all) await buildWasm();
  else if (!values.prebuilt) await buildWasmIfPossible();

  const release = resolve(positionals[0] ?? join(root, 'release'));
  mkdirSync(release, { recursive: true });
  const folders = workspaces();
  const everyPackage = [...folders.map((folder) => `--workspace=${folder}`), '--include-workspace-root'];
  const packed = npm(['pack', '--json', '--ignore-scripts', ...everyPackage, `--pack-destination=${release}`]);
  for (const { filename, size } of JSON.parse(packed)) {
    log('pack', `${join(release, filename)}, ${Math.round(size / 1000)} kB`);
  }
});
