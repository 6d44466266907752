// Tells the compiler which parts of an engine run most. One profile serves every target, since clang takes it before it
// knows the processor. docs/performance.md has what that gains.
import { join } from 'node:path';
import { cachedFolder, fingerprint } from '../build/cache.mjs';
import { buildEngine } from '../build/engine.mjs';
import { log, root, run } from '../build/process.mjs';
import { requireTools } from '../build/toolchain.mjs';
import { engineSources } from '../engine-sources.mjs';

const training = join(import.meta.dirname, 'training.mjs');

/**
 * The path of an engine's profile.
 * @param {import('../engine-sources.mjs').EngineName} name
 */
export function profileOf(name) {
  const recipe = [join(root, 'plugins', name, 'CMakeLists.txt'), join(root, 'cmake/engine.cmake')];
  const key = fingerprint([join(engineSources(name), 'sqlite3.c'), training, ...recipe]);
  const folder = cachedFolder(`profile-${name}-${key}`, (folder, work) => {
    // zig can use a profile, but lacks the library that writes one.
    requireTools(['clang', 'llvm-profdata'], {});
    const counting = buildEngine(name, { out: work, env: { CC: 'clang' }, flags: '-O0 -fprofile-instr-generate' });
    log(name, 'taking its profile');
    run(process.execPath, ['scripts/build.mjs', 'ts', 'addon']);
    const counts = join(work, 'counts.profraw');
    run(process.execPath, [training, counting], { cwd: work, env: { ...process.env, LLVM_PROFILE_FILE: counts } });
    run('llvm-profdata', ['merge', counts, '-o', join(folder, 'engine.profdata')]);
  });
  return join(folder, 'engine.profdata');
}
