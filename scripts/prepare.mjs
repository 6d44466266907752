// The last step of `prepare`. An install from a git URL packs the clone and runs nothing afterwards, so the addon that
// was just compiled has to lie where a tarball takes it from.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { prebuildPath } from './build/addon.mjs';
import { replaceFile } from './build/cache.mjs';
import { root } from './build/process.mjs';

const prebuild = prebuildPath(root, 'sqlite_raw');
// `npm publish` prepares too, and must keep the release's binary.
if (!existsSync(prebuild)) replaceFile(join(root, 'build/Release/sqlite_raw.node'), prebuild);
