// Small libraries in C, compiled for one test: extensions, and engines that are wrong on purpose.
import { execFileSync } from 'node:child_process';
import { engineSources } from '../../scripts/engine-sources.mjs';
import { tempFile } from './cleanup.mjs';

/** The tests that compile are for the machine that builds the project. */
export const canCompile = process.platform === 'linux' && !process.env.SQLITE_RAW_NO_COMPILER;

export function compile(source, ...flags) {
  const library = tempFile('library.so');
  const args = ['-shared', '-fPIC', `-I${engineSources('bundled')}`, '-o', library, '-x', 'c', '-', '-x', 'none'];
  execFileSync('cc', [...args, ...flags], { input: source, env: { ...process.env, LD_PRELOAD: '' } });
  return library;
}

/** An extension whose entry point runs `body`, with `db` in scope. */
export function extension(declarations, body) {
  return compile(`#include <sqlite3ext.h>
    SQLITE_EXTENSION_INIT1
    ${declarations}
    int sqlite3_extension_init(sqlite3* db, char** error, const sqlite3_api_routines* api) {
      SQLITE_EXTENSION_INIT2(api)
      ${body}
    }`);
}
