// Moves the pinned engines to another release of the package that they come from: the newest, or the version given.
import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sha256 } from './build/cache.mjs';
import { BuildError, log, main, npm, root, run } from './build/process.mjs';
import { cacheSources, pins, pinsFile, withPackage } from './engine-sources.mjs';

/** @param {string} folder */
function versionsIn(folder) {
  const source = readFileSync(join(folder, 'sqlite3.c'), 'latin1');
  const sqlite = /#define SQLITE_VERSION +"(.+)"/.exec(source)?.[1];
  const sqlcipher = /#define CIPHER_VERSION_NUMBER (.+)/.exec(source)?.[1];
  return sqlcipher ? `SQLCipher ${sqlcipher} on SQLite ${sqlite}` : `SQLite ${sqlite}`;
}

await main(() => {
  const name = pins.package.slice(0, pins.package.lastIndexOf('@'));
  const wanted = process.argv[2] ?? 'latest';
  if (!/^(latest|\d+\.\d+\.\d+\S*)$/.test(wanted))
    throw new BuildError(`Usage: npm run update-engines [-- VERSION]\nVERSION is an exact version of ${name}.`);
  pins.package = `${name}@${npm(['view', `${name}@${wanted}`, 'version']).trim()}`;

  withPackage(pins.package, (unpacked) => {
    for (const [engine, pin] of Object.entries(pins.engines)) {
      const folder = join(unpacked, pin.folder);
      const before = pin.sha256['sqlite3.c'];
      for (const file of Object.keys(pin.sha256)) pin.sha256[file] = sha256(join(folder, file));
      const after = pin.sha256['sqlite3.c'];
      log(engine, `${versionsIn(folder)}, ${after === before ? 'unchanged' : `SHA-256 ${after}`}`);
      // The form that sqlite.org's release notes give.
      const sha3 = createHash('sha3-256').update(readFileSync(join(folder, 'sqlite3.c')));
      log(engine, `SHA3-256 of sqlite3.c: ${sha3.digest('hex')}`);
    }
    cacheSources(unpacked);
    const licence = join(unpacked, pins.engines.sqlcipher.folder, 'LICENSE.txt');
    copyFileSync(licence, join(root, 'plugins/sqlcipher/licenses/SQLCipher.txt'));
  });
  writeFileSync(pinsFile, `${JSON.stringify(pins, null, 2)}\n`);
  run(process.execPath, ['scripts/generate.mjs']);
  log('pins', `now ${pins.package}. Run npm test, and update the versions and hashes that the docs name.`);
});
