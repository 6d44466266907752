import { join } from 'node:path';
import { installDependencies } from '../../scripts/build/dependencies.mjs';

export default function setup() {
  // The runtimes fetch their binaries in install scripts. Linked, four commands named `node` would collide.
  installDependencies(join(import.meta.dirname, 'tools'), ['--no-bin-links']);
}
