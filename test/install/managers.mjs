// The package managers of tools/.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { npmCommand } from '../../scripts/build/process.mjs';
import { scratch, toolPath } from './support.mjs';

const NODE = process.execPath;
const yarn1 = [NODE, toolPath('yarn')];
const yarn4 = [NODE, toolPath('@yarnpkg/cli-dist', 'yarn')];

export const MANAGERS = [
  { name: 'npm', install: [...npmCommand, 'install'] },
  { name: 'pnpm', install: [toolPath('pnpm'), 'install'] },
  { name: 'Yarn 1', install: [...yarn1, 'install'] },
  { name: 'Yarn 4 with node_modules', install: [...yarn4, 'install'] },
  { name: "Yarn 4 with Plug'n'Play", install: [...yarn4, 'install'], linker: 'pnp', run: [...yarn4, 'node'] },
  { name: 'Bun', install: [toolPath('bun'), 'install'] },
].map((manager) => ({ run: [NODE], ...manager }));

/** Makes every manager use a registry, and nothing else, in an application. Gives the environment to run it in. */
export function pointAt(registry, app, linker = 'node-modules') {
  writeFileSync(join(app, '.npmrc'), `registry=${registry}\nupdate-notifier=false\naudit=false\n`);
  writeFileSync(join(app, '.yarnrc'), `registry "${registry}"\ndisable-self-update-check true\n`);
  return {
    DO_NOT_TRACK: '1',
    npm_config_registry: registry,
    // Yarn's and Bun's caches would keep a copy of every tarball ever tested.
    YARN_CACHE_FOLDER: scratch(),
    BUN_INSTALL_CACHE_DIR: scratch(),
    YARN_ENABLE_GLOBAL_CACHE: 'false',
    YARN_ENABLE_MIRROR: 'false',
    YARN_ENABLE_TELEMETRY: 'false',
    YARN_NODE_LINKER: linker,
    YARN_NPM_REGISTRY_SERVER: registry,
  };
}
