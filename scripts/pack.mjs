// Writes every package's tarball to release/, or to the folder given. A package takes whatever lies in its prebuilds/,
// to which this machine's binaries are added first. With --prebuilt, they are not.
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { prebuildAddon, prebuildPath } from './build/addon.mjs';
import { replaceFile } from './build/cache.mjs';
import { installDependencies } from './build/dependencies.mjs';
import { buildEngine } from './build/engine.mjs';
import { log, main, npm, root } from './build/process.mjs';
import { adapter, buildTypeScript, core } from './build/typescript.mjs';

function prebuild() {
  prebuildAddon();
  for (const name of /** @type {const} */ (['bundled', 'sqlcipher'])) {
    replaceFile(buildEngine(name), prebuildPath(join(root, 'plugins', name), name));
  }
}

await main(async () => {
  const { values, positionals } = parseArgs({ allowPositionals: true, options: { prebuilt: { type: 'boolean' } } });
  installDependencies();
  for (const pkg of [core, adapter]) await buildTypeScript(pkg);
  if (!values.prebuilt) prebuild();

  const release = resolve(positionals[0] ?? join(root, 'release'));
  mkdirSync(release, { recursive: true });
  const everyPackage = ['--workspaces', '--include-workspace-root'];
  const packed = npm(['pack', '--json', '--ignore-scripts', ...everyPackage, `--pack-destination=${release}`]);
  for (const { filename, size } of JSON.parse(packed)) {
    log('pack', `${join(release, filename)}, ${Math.round(size / 1000)} kB`);
  }
});
