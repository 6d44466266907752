// A per-user cache, keyed by content, so that every checkout shares one download and one compile.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { log, root } from './process.mjs';

const UNUSED_FOR_MS = 30 * 24 * 60 * 60 * 1000;

const userCache = process.env.XDG_CACHE_HOME || process.env.LOCALAPPDATA || join(homedir(), '.cache');
export const cacheDir = resolve(process.env.SQLITE_RAW_CACHE_DIR || join(userCache, 'sqlite-raw'));

/** @param {string} file */
export function sha256(file) {
  return createHash('sha256').update(fs.readFileSync(file)).digest('hex');
}

/**
 * A short hash of files, folders and settings. Where the files lie does not count.
 * @param {string[]} paths
 * @param {unknown} [settings]
 */
export function fingerprint(paths, settings) {
  /** @type {(path: string) => unknown} */
  const contentOf = (path) => {
    if (!fs.statSync(path).isDirectory()) return sha256(path);
    const names = fs.readdirSync(path).sort();
    return names.map((name) => [name, contentOf(join(path, name))]);
  };
  const everything = JSON.stringify([paths.map(contentOf), settings]);
  return createHash('sha256').update(everything).digest('hex').slice(0, 20);
}

/**
 * Copies by renaming, so that no reader sees half a file and a process that has the old library mapped keeps it.
 * @param {string} from
 * @param {string} to
 */
export function replaceFile(from, to) {
  const partial = `${to}.${process.pid}`;
  fs.mkdirSync(dirname(to), { recursive: true });
  fs.copyFileSync(from, partial);
  fs.renameSync(partial, to);
}

/**
 * Lends `use` an empty folder.
 * @template T
 * @param {(folder: string) => T} use
 */
export function inTempDir(use) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'sqlite-raw-'));
  try {
    return use(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** @param {string} folder */
function dropUnused(folder) {
  for (const file of fs.readdirSync(folder).map((name) => join(folder, name))) {
    const used = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - used > UNUSED_FOR_MS) fs.rmSync(file, { force: true });
  }
}

/**
 * Whether the process that wrote a lock file has ended.
 * @param {string} lock
 */
function isAbandoned(lock) {
  try {
    return !process.kill(Number(fs.readFileSync(lock, 'utf8')), 0);
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code === 'ESRCH';
  }
}

/**
 * Takes a lock unless a running process holds it. Only one link of that name can be made, and it has its contents at once.
 * A library would judge a lock by its age, and the compilers that we wait for keep any timer from renewing it.
 * @param {string} lock
 */
function take(lock) {
  const mine = `${lock}.${process.pid}`;
  fs.mkdirSync(dirname(lock), { recursive: true });
  fs.writeFileSync(mine, String(process.pid));
  try {
    fs.linkSync(mine, lock);
    return true;
  } catch (error) {
    if (/** @type {NodeJS.ErrnoException} */ (error).code !== 'EEXIST') throw error;
    if (isAbandoned(lock)) fs.rmSync(lock, { force: true });
    return false;
  } finally {
    fs.rmSync(mine);
  }
}

/**
 * Runs `work` once no other process is at it.
 * @param {string} step
 * @param {string} lock
 * @param {() => void} work
 */
function inTurn(step, lock, work) {
  for (let tries = 0; !take(lock); tries++) {
    if (tries === 1) log(step, `waiting for another build of the same sources, which holds ${lock}`);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
  }
  try {
    work();
  } finally {
    fs.rmSync(lock, { force: true });
  }
}

/**
 * A folder of the cache, which `fill` writes the first time. It is lent a second folder to work in.
 * @param {string} name It must say all that decides the contents.
 * @param {(folder: string, work: string) => void} fill
 */
export function cachedFolder(name, fill) {
  const folder = join(cacheDir, 'folders', name);
  inTurn(name, `${folder}.lock`, () => {
    if (fs.existsSync(folder)) return;
    const partial = fs.mkdtempSync(`${folder}.`);
    try {
      inTempDir((work) => fill(partial, work));
      if (!fs.existsSync(folder)) fs.renameSync(partial, folder);
    } finally {
      fs.rmSync(partial, { recursive: true, force: true });
    }
  });
  return folder;
}

/**
 * Brings `target` up to date, from the cache if possible.
 * @param {string} step The name that progress is reported under.
 * @param {string} target
 * @param {() => string} key The fingerprint of everything that the binary depends on.
 * @param {() => void} compile Writes `target`.
 */
export function provideBinary(step, target, key, compile) {
  const keyBefore = key();
  const cached = join(cacheDir, 'binaries', `${step.replace(' ', '-')}-${keyBefore}`);
  inTurn(step, `${cached}.lock`, () => {
    if (fs.existsSync(cached)) {
      fs.utimesSync(cached, new Date(), new Date());
      if (fs.existsSync(target) && sha256(target) === sha256(cached)) return log(step, 'up to date');
      replaceFile(cached, target);
      return log(step, `copied ${relative(root, target)} from the cache`);
    }

    const start = Date.now();
    compile();
    log(step, `built ${relative(root, target)} in ${Math.round((Date.now() - start) / 1000)} s`);
    // A source that was saved during the compile may or may not be in the binary.
    if (key() !== keyBefore) return;
    replaceFile(target, cached);
    dropUnused(dirname(cached));
  });
}
