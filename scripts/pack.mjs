// Writes every package's tarball to release/, or to the folder given. Binaries for other platforms that lie in a
// package's prebuilds/ are packed too.
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { prebuildAddon, prebuildPath } from './build/addon.mjs';
import { replaceFile } from './build/cache.mjs';
import { installDependencies } from './build/dependencies.mjs';
import { buildEngine } from './build/engine.mjs';
import { log, main, npm, root } from './build/process.mjs';
import { adapter, buildTypeScript, core } from './build/typescript.mjs';

await main(async () => {
  installDependencies();
  await buildTypeScript(core);
  await buildTypeScript(adapter);
  prebuildAddon();
  for (const name of /** @type {const} */ (['bundled', 'sqlcipher'])) {
    replaceFile(buildEngine(name), prebuildPath(join(root, 'plugins', name), name));
  }

  const release = resolve(process.argv[2] ?? join(root, 'release'));
  mkdirSync(release, { recursive: true });
  const packed = npm([
    'pack',
    '--json',
    '--ignore-scripts',
    '--workspaces',
    '--include-workspace-root',
    `--pack-destination=${release}`,
  ]);
  for (const { filename, size } of JSON.parse(packed))
    log('pack', `${join(release, filename)}, ${Math.round(size / 1000)} kB`);
});
