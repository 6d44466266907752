// The package's install script: compiles the addon where no prebuilt one loads.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';

// A checkout has scripts/build.mjs for that, which is incremental.
if (!existsSync(new URL('build.mjs', import.meta.url))) createRequire(import.meta.url)('node-gyp-build/bin.js');
