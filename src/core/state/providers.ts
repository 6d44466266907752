// Loading engines, and the process's one choice among them.
import { platformName, systemLibraries, wrongTarget } from '#host';
import { ProviderError } from '../base/errors.js';
import { cString, wrongType } from '../base/arguments.js';
import { backEnd, engineNames, native } from '../bridge/native.js';
import { CallbackTable } from './callback-table.js';
import type { CallbackOwner } from './frame.js';
import type { EngineSlot } from '../../generated/forwarded.js';

/** Where to find an engine. It is plain data, so any library with SQLite's C ABI makes a provider. */
export interface Provider {
  /** The name that errors give it. */
  readonly name: string;
  /** A path, or a name for the system's loader, or a list of them to try in order. */
  readonly library: string | readonly string[];
}

/** The SQLite of the operating system. */
export const system: Provider = Object.freeze({
  name: 'system',
  library: Object.freeze(systemLibraries),
});

export class EngineState implements CallbackOwner {
  readonly engine: EngineState = this;
  readonly callbacks: CallbackTable<EngineState> = new CallbackTable<EngineState>(this);
  gate = 0;
  frame: CallbackOwner['frame'] = undefined;
  readonly version: string;
  readonly versionNumber: number;
  readonly encrypts: boolean;
  readonly isThreadsafe: boolean;
  /** Whether it would take a name for a URI without SQLITE_OPEN_URI, which SQLite has no call to ask. */
  alwaysParsesUris: boolean;
  /** Whether `sqlite3_config` has switched URIs off. */
  hasUrisOff = false;

  constructor(
    readonly name: string,
    readonly slot: EngineSlot,
    /** Equal for one library, under whichever name and in whichever thread. */
    readonly library: number,
    readonly path: string,
    readonly readsUriKeys: boolean,
  ) {
    this.version = native.sqlite3_libversion(slot) as string;
    this.versionNumber = native.sqlite3_libversion_number(slot);
    this.encrypts = this.has('sqlite3_key');
    this.isThreadsafe = native.sqlite3_threadsafe(slot) !== 0;
    // A codec switches URIs on without listing the option.
    this.alwaysParsesUris =
      this.encrypts ||
      (this.has('sqlite3_compileoption_used') && native.sqlite3_compileoption_used(slot, 'USE_URI') !== 0);
  }

  has(name: string): boolean {
    return name.startsWith('sqlite3') && !name.includes('\0') && native.has(this.slot, name);
  }
}

const loaded = new Map<string, EngineState>();

function needsAddon(name: string): ProviderError {
  const reason = backEnd ? 'this thread runs on WebAssembly' : 'no native code can be loaded here';
  return new ProviderError(
    `The provider "${name}" could not be loaded, since ${reason}. ` +
      'Call init(await wasm()) from @sqlite-raw/wasm before any other use, in each thread.',
    'ERR_PROVIDER_LOAD',
  );
}

function loadFailure(name: string, attempts: string[]): ProviderError {
  if (backEnd !== 'addon') return needsAddon(name);
  const fix =
    name === system.name
      ? "Install your system's SQLite library (libsqlite3-0 on Debian, sqlite-libs on Alpine and Fedora), or " +
        'install @sqlite-raw/bundled and pass it to init().'
      : `Give "library" the path of a SQLite shared library for ${platformName()}.`;
  const tried = attempts.length > 0 ? `Tried:\n${attempts.join('\n')}` : 'It names no library.';
  return new ProviderError(`The provider "${name}" could not be loaded. ${tried}\n${fix}`, 'ERR_PROVIDER_LOAD');
}

export function loadEngine(provider: Provider): EngineState {
  if (typeof provider !== 'object' || provider === null) throw wrongType('provider', '{ name, library }', provider);
  const { name, library } = provider;
  cString(name, 'provider.name');
  const candidates = (Array.isArray(library) ? library : [library]).map((each) => cString(each, 'provider.library'));
  if (!backEnd) throw needsAddon(name);

  const attempts: string[] = [];
  for (const candidate of candidates) {
    const known = loaded.get(`${name}\0${candidate}`);
    if (known) return known;
    // To the loader, an empty name means Node itself.
    const result = candidate === '' ? 'the name is empty' : native.load(candidate, name);
    if (typeof result === 'string') {
      attempts.push(`  ${candidate}: ${wrongTarget(candidate) ?? result.replace(`${candidate}: `, '')}`);
      continue;
    }
    const engine = loaded.get(`${name}\0${result[2]}`) ?? new EngineState(name, ...result);
    engineNames.set(engine.slot, engine);
    for (const alias of [candidate, engine.path]) loaded.set(`${name}\0${alias}`, engine);
    return engine;
  }
  throw loadFailure(name, attempts);
}

/** The choice as all threads and all installed copies of the package read it. Add fields, and change none. */
interface Choice {
  name: string;
  library: string;
  place: string;
}

/** The first line of the stack that lies outside this file, which is the whole package once it is built. */
function callerPlace(): string {
  // Without regular expressions, which would take a millisecond of the start-up to compile.
  const lines = (new Error().stack ?? '').split('\n');
  const [own = '', ...frames] = lines.filter((line) => parseInt(line.slice(line.lastIndexOf(':') + 1)) >= 0);
  const place = own.slice(Math.max(own.lastIndexOf('('), own.lastIndexOf(' ')) + 1);
  const ownFile = place.split(':').slice(0, -2).join(':');
  const frame = frames.find((line) => !line.includes(ownFile)) ?? frames.at(-1);
  return frame?.trim() ?? 'at an unknown place';
}

let chosen: EngineState | undefined;

/** Offers `engine` as the choice, and returns the choice that stands, which is the first ever made. */
function offer(engine: EngineState, how: string): Choice {
  const mine: Choice = { name: engine.name, library: engine.path, place: `${how} ${callerPlace()}` };
  return JSON.parse(native.choose(JSON.stringify(mine)) as string) as Choice;
}

function chosenEngine(): EngineState | undefined {
  const choice = chosen ? null : native.choose(null);
  if (choice !== null) chosen = loadEngine(JSON.parse(choice) as Choice);
  return chosen;
}

export function chooseEngine(provider: Provider): EngineState {
  const engine = loadEngine(provider);
  const choice = offer(engine, 'by init()');
  chosen ??= loadEngine(choice);
  if (chosen.library === engine.library) return chosen;
  throw new ProviderError(
    `The provider "${engine.name}" cannot be chosen: this process already uses "${choice.name}", chosen ` +
      `${choice.place}. Call init() once, before any other use, or use load() for a second engine.`,
    'ERR_PROVIDER_IN_USE',
  );
}

export function currentEngine(): EngineState {
  return chosenEngine() ?? (chosen = loadEngine(offer(loadEngine(system), 'by default at its first use')));
}

/** The engine that a function without a handle runs on: an `Engine`'s methods have their own bound as `this`. */
export function engineOf(receiver: unknown): EngineState {
  return receiver instanceof EngineState ? receiver : currentEngine();
}

/** Some engine, for what is the same in all. Chooses nothing. */
export function anyEngine(): EngineState | undefined {
  try {
    return chosenEngine() ?? loaded.values().next().value ?? loadEngine(system);
  } catch {
    return undefined;
  }
}
