// The engines under test, loaded side by side. SQLITE_RAW_TEST_LIBRARY=path replaces them all with that library.
import { check, load, system, SQLITE_OPEN_CREATE, SQLITE_OPEN_READWRITE, SQLITE_OPEN_URI } from 'sqlite-raw';
import { describe } from 'vitest';
import { track } from './cleanup.mjs';

const CREATE = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI;

/** Debian's package libsqlcipher0: SQLite 3.15.2 in Debian 12. */
const debian = { name: 'debian-sqlcipher', library: 'libsqlcipher.so.0' };

function targetOf(provider) {
  const engine = load(provider);
  return {
    name: provider.name,
    provider,
    engine,
    /** The library on which a C program must give the same results. */
    sameInC: engine.path,
    /** Whether the engine has a codec. */
    encrypts: engine.has('sqlite3_key'),
    /** Whether that codec is SQLCipher. */
    isSqlCipher: engine.has('sqlite3_key') && !engine.has('sqlite3mc_version'),
    /** Whether the engine is this SQLite version or later: `it.runIf(since('3.35'))`. */
    since: (version) => engine.version.localeCompare(version, 'en', { numeric: true }) >= 0,
    /** Opens a connection that is closed when the running test ends. */
    open: (path = ':memory:', flags = CREATE) => track(check(engine.sqlite3_open_v2(path, flags)).db),
  };
}

const missing = [];
const plugin = async (name) => (await import(`@sqlite-raw/${name}`))[name];

async function findTargets() {
  const library = process.env.SQLITE_RAW_TEST_LIBRARY;
  // vitest.config.mjs has seen to it that this is loaded.
  if (library === 'wasm')
    return [{ ...targetOf({ name: library, library }), sameInC: (await plugin('bundled')).library }];
  if (library) return [targetOf({ name: 'custom', library })];

  const found = [system, await plugin('bundled'), await plugin('sqlcipher')].map(targetOf);
  try {
    found.push(targetOf(debian));
  } catch (error) {
    if (error.code !== 'ERR_PROVIDER_LOAD') throw error;
    missing.push(debian.name);
  }
  return found;
}

/** Each engine under test: `{ name, provider, engine, encrypts, isSqlCipher, since, open }`. */
export const targets = await findTargets();

/** Declares a `describe` block once for each of {@link targets}, which `body` receives. */
export function eachProvider(title, body) {
  for (const target of targets) describe(`${title} [${target.name}]`, () => body(target));
  for (const name of missing) describe.todo(`${title} [${name} is not installed]`);
}
