// What the build says when it cannot go on.
import { appendFileSync, cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { cacheSources, engineSources, pins } from '../../scripts/engine-sources.mjs';
import { exec, node, root, scratch } from '../install/support.mjs';

const build = (args, env) => node(['scripts/build.mjs', ...args], root, env);

describe.skipIf(process.env.SQLITE_RAW_TEST_LIBRARY || process.env.SQLITE_RAW_SOURCE_DIR)('the build', () => {
  it('refuses sources that do not have their pinned hash', () => {
    const unpacked = scratch();
    const folder = join(unpacked, pins.engines.bundled.folder);
    cpSync(engineSources('bundled'), folder, { recursive: true });
    appendFileSync(join(folder, 'sqlite3.c'), '\n');
    expect(() => cacheSources(unpacked)).toThrow(/sqlite3\.c .* pinned SHA-256/);
  });

  it('refuses a SQLITE_RAW_SOURCE_DIR without an amalgamation', async () => {
    await expect(build(['bundled'], { SQLITE_RAW_SOURCE_DIR: scratch() })).rejects.toThrow(/neither sqlite3\.c nor/);
  });

  it('refuses a step that does not exist, and lists those that do', async () => {
    await expect(build(['engine'])).rejects.toThrow(/no step named engine[^]*ts\|addon\|engines/);
  });

  describe.runIf(process.platform === 'linux')('says what to install', () => {
    it.each([
      ['addon', /C\+\+ compiler.*apt-get install build-essential[^]*Python 3.*apt-get install python3/],
      ['bundled', /C compiler.*apt-get install build-essential[^]*CMake.*apt-get install cmake/],
    ])('when the tools for %s are missing', async (step, advice) => {
      const env = { PATH: scratch(), SQLITE_RAW_SOURCE_DIR: engineSources('bundled'), SQLITE_RAW_CACHE_DIR: scratch() };
      await expect(build([step, `--out=${scratch()}`], env)).rejects.toThrow(advice);
    });

    it("when OpenSSL's headers are missing", async () => {
      const args = ['-S', 'plugins/sqlcipher', '-B', scratch(), '-DCMAKE_DISABLE_FIND_PACKAGE_OpenSSL=ON'];
      const configure = exec(['cmake', ...args], root, { SQLITE_RAW_SOURCE_DIR: engineSources('sqlcipher') });
      await expect(configure).rejects.toThrow(/apt-get install libssl-dev/);
    });
  });

  it.runIf(process.platform !== 'win32')('refuses to build SQLCipher from plain SQLite', async () => {
    const sources = scratch();
    mkdirSync(join(sources, 'sqlcipher'));
    writeFileSync(join(sources, 'sqlcipher/sqlite3.c'), 'int sqlite3_libversion_number(void);\n');
    const attempt = build(['sqlcipher', `--out=${scratch()}`], { SQLITE_RAW_SOURCE_DIR: sources });
    await expect(attempt).rejects.toThrow(/not\s+the\s+amalgamation\s+of\s+SQLCipher/);
  });
});
