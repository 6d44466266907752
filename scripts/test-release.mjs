// Runs the test suite on this machine's binaries out of the tarballs in release/. None of ours is compiled.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { prebuildPath } from './build/addon.mjs';
import { inTempDir, replaceFile } from './build/cache.mjs';
import { BuildError, main, root, run, tool } from './build/process.mjs';

const NAMES = ['sqlite_raw', 'bundled', 'sqlcipher'];

await main(() => {
  const [release, binaries] = [join(root, 'release'), join(root, 'build/released')];
  if (!existsSync(release)) throw new BuildError('There is no folder release/. Run npm run pack first.');
  rmSync(binaries, { recursive: true, force: true });
  inTempDir((folder) => {
    for (const tarball of readdirSync(release)) {
      // By its bare name, since GNU tar takes a drive letter for a host.
      replaceFile(join(release, tarball), join(folder, tarball));
      run('tar', ['-xzf', tarball], { cwd: folder });
    }
    for (const file of NAMES.map((name) => prebuildPath(join(folder, 'package'), name))) {
      if (!existsSync(file)) throw new BuildError(`The tarballs have no ${basename(file)} for this machine.`);
      replaceFile(file, join(binaries, basename(file)));
    }
  });
  const env = { ...process.env, SQLITE_RAW_BINARY_DIR: binaries };
  tool('vitest', ['run', ...process.argv.slice(2)], { env, stdio: 'inherit' });
});
