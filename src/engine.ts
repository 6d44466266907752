// Choosing and loading engines.
import * as automatic from './api/connection/auto-extension.js';
import * as changesetTools from './api/session/changeset-tools.js';
import * as config from './api/engine/config.js';
import * as library from './api/engine/library.js';
import * as open from './api/connection/open.js';
import * as status from './api/engine/memory.js';
import * as vfs from './api/engine/vfs.js';
import * as openAsync from './async/open.js';
import { string } from './core/base/arguments.js';
import { useBackEnd } from './core/bridge/native.js';
import { registryOf } from './core/state/vfs-registry.js';
import { chooseEngine, currentEngine, loadEngine, type EngineState, type Provider } from './core/state/providers.js';

const METHODS = { ...automatic, ...changesetTools, ...config, ...library, ...open, ...status, ...vfs, ...openAsync };

type Methods = typeof automatic &
  typeof changesetTools &
  typeof config &
  typeof library &
  typeof open &
  typeof status &
  typeof vfs &
  typeof openAsync;

/** A loaded SQLite library. Every function that takes no handle is a method of it, bound to it. */
export interface Engine extends Methods {
  /** The name of its provider. */
  readonly name: string;
  /** The file that was loaded. */
  readonly path: string;
  /** Its SQLite version, such as `'3.55.0'`. */
  readonly version: string;
  /** Whether it has a function of the C API, such as `'sqlite3_key'`. */
  has(name: string): boolean;
}

const engines = new WeakMap<EngineState, Engine>();

function publish(state: EngineState): Engine {
  let engine = engines.get(state);
  if (engine) return engine;
  const { name, path, version } = state;
  engine = { name, path, version } as Engine;
  // Not enumerable, so that printing an engine shows what it is.
  Object.defineProperty(engine, 'has', { value: (name: string) => state.has(string(name, 'name')) });
  for (const [key, method] of Object.entries<(this: unknown, ...args: never[]) => unknown>(METHODS)) {
    Object.defineProperty(engine, key, { value: method.bind(state) });
  }
  engines.set(state, Object.freeze(engine));
  return engine;
}

/** Under this key, the provider of `@sqlite-raw/wasm` has a function that sets it up in this copy of the package. */
const BACK_END = Symbol.for('sqlite-raw.backEnd');

/** It says whether it has made a store the default VFS. */
type Connect = (use: typeof useBackEnd, loadPlain: typeof load) => boolean;

function connected(provider: Provider): Provider {
  if (!(provider as { [BACK_END]?: Connect } | null)?.[BACK_END]?.(useBackEnd, load)) return provider;
  const registry = registryOf(loadEngine(provider));
  registry.storeName = registry.defaultName;
  return provider;
}

/**
 * Chooses the engine for the whole process, worker threads included. The same library again changes nothing.
 * Throws ERR_PROVIDER_IN_USE once another has been chosen, and ERR_PROVIDER_LOAD if this one cannot be loaded.
 */
export function init(provider: Provider): Engine {
  return publish(chooseEngine(connected(provider)));
}

/** The chosen engine. If there is none yet, this chooses `system`. */
export function current(): Engine {
  return publish(currentEngine());
}

/** Loads an engine without choosing or initialising it. Throws ERR_PROVIDER_LOAD if that fails. */
export function load(provider: Provider): Engine {
  return publish(loadEngine(connected(provider)));
}
