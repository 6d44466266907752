// VFSes, and the URI parameters that they are given. These are also methods of every `Engine`.
import { SQLITE_OK } from '../../generated/constants.js';
import { HOOK_VFS } from '../../generated/layout.js';
import { cString, cStringOrNull, int, int64, wrongType, type Int64 } from '../../core/base/arguments.js';
import { misuse, native } from '../../core/bridge/native.js';
import { completeVfs } from '../../core/calls/vfs-complete.js';
import { dropIfUnused, vfsCallee } from '../../core/calls/vfs-dispatch.js';
import { opening, type UriParameters } from '../../core/calls/vfs-opening.js';
import { nativeVfs } from '../../core/calls/vfs-system.js';
import type { FoundVfs, FoundVfsFile, Vfs, VfsFile } from '../../core/calls/vfs-types.js';
import { engineOf, type EngineState } from '../../core/state/providers.js';
import { finish } from '../../core/state/result.js';
import { registryOf } from '../../core/state/vfs-registry.js';

export type { FoundVfs, FoundVfsFile, Vfs, VfsFile };

/** By the library's number and the name. */
const nativeOnes = new Map<string, FoundVfs>();

function findNative(engine: EngineState, name: string | null): FoundVfs | null {
  const zName = native.findVfs(engine.slot, name);
  if (zName === null) return null;
  const key = `${engine.library} ${zName}`;
  if (!nativeOnes.has(key)) nativeOnes.set(key, nativeVfs(engine, zName));
  return nativeOnes.get(key) as FoundVfs;
}

function nameOf(vfs: Vfs): string {
  if (typeof vfs !== 'object' || vfs === null) throw wrongType('vfs', 'an object', vfs);
  const name = cString(vfs.zName, 'vfs.zName');
  // Two such names could become one in UTF-8.
  if (name === '' || /\p{Surrogate}/u.test(name)) throw new RangeError('vfs.zName must be well-formed, and not empty');
  return name;
}

/**
 * The VFS of that name, or without one the default, or `null` if this thread has none such. It has every method, also
 * those that a registered object left out. Of the native ones, only the operating system's can be called.
 * @see https://sqlite.org/c3ref/vfs_find.html
 */
export function sqlite3_vfs_find(this: unknown, name?: string | null): FoundVfs | null {
  const engine = engineOf(this);
  const { byName, defaultName } = registryOf<FoundVfs>(engine);
  const wanted = cStringOrNull(name, 'name') ?? defaultName;
  const registration = wanted === null ? undefined : byName.get(wanted);
  return registration?.isListed ? registration.vfs : findNative(engine, wanted);
}

/**
 * Makes a VFS known by its `zName`, and with `makeDefault` the one for opens that name none. Unlike in C, both hold for
 * this thread alone, and a name that is taken is refused. The methods are read now. The object is kept until it is
 * unregistered.
 * @see https://sqlite.org/c3ref/vfs_find.html
 */
export function sqlite3_vfs_register(this: unknown, vfs: Vfs, makeDefault: number): number {
  const engine = engineOf(this);
  const registry = registryOf<FoundVfs>(engine);
  const name = nameOf(vfs);
  int(makeDefault, 'makeDefault');
  // First, since a getter of the object may register too.
  const complete = completeVfs(vfs, name);
  const known = registry.byName.get(name);
  const taken = known?.vfs ?? findNative(engine, name);
  if (taken && taken !== vfs && known?.given !== vfs) {
    const holder = known?.isListed === false ? 'a VFS that still has files open' : 'another VFS';
    throw misuse(`The name "${name}" belongs to ${holder}`, engine);
  }
  if (known ? !known.isListed : !taken) {
    const registration = known ?? { given: vfs, vfs: complete, isListed: true, openFiles: 0 };
    registry.engine.callbacks.setHook(HOOK_VFS, vfsCallee(registry));
    const rc = native.registerVfs(registry.engine.slot, name, 'xCurrentTimeInt64' in registration.vfs);
    if (rc !== SQLITE_OK) return finish(engine, rc);
    registration.isListed = true;
    registry.byName.set(name, registration);
  }
  if (makeDefault !== 0) registry.defaultName = name;
  else if (registry.defaultName === name) registry.defaultName = registry.storeName;
  return SQLITE_OK;
}

/**
 * Takes back a VFS that this thread has registered, and does nothing for any other object. Connections that have a file
 * of it open work on. If it was the default, the engine's own is that again. A native VFS is refused.
 * @see https://sqlite.org/c3ref/vfs_find.html
 */
export function sqlite3_vfs_unregister(this: unknown, vfs: Vfs): number {
  const engine = engineOf(this);
  const registry = registryOf<FoundVfs>(engine);
  if (findNative(engine, nameOf(vfs)) === vfs) throw misuse('A native VFS serves all threads, and must stay', engine);
  const known = [...registry.byName.values()].find((each) => each.given === vfs || each.vfs === vfs);
  if (!known?.isListed) return SQLITE_OK;
  const rc = native.unregisterVfs(engine.slot, known.vfs.zName);
  known.isListed = false;
  if (registry.storeName === known.vfs.zName) registry.storeName = null;
  if (registry.defaultName === known.vfs.zName) registry.defaultName = registry.storeName;
  dropIfUnused(registry, known);
  return finish(engine, rc);
}

function parametersOf(name: string | null): UriParameters {
  if (cStringOrNull(name, 'name') === null) return [];
  if (opening) return opening.parameters;
  throw misuse("The parameters of a file's name can be read only while xOpen runs");
}

/**
 * In `xOpen` of a database file: the value of a parameter of its URI, or `null`. Other files have none, and a key is
 * never shown.
 * @see https://sqlite.org/c3ref/uri_boolean.html
 */
export function sqlite3_uri_parameter(name: string | null, parameter: string): string | null {
  cString(parameter, 'parameter');
  return parametersOf(name).find(([key]) => key === parameter)?.[1] ?? null;
}

/**
 * The same as 1 or 0: `yes`, `true` and `on` are 1, `no`, `false` and `off` are 0, and a number is itself. Anything else
 * gives `otherwise`.
 * @see https://sqlite.org/c3ref/uri_boolean.html
 */
export function sqlite3_uri_boolean(name: string | null, parameter: string, otherwise: number): number {
  int(otherwise, 'otherwise');
  const value = sqlite3_uri_parameter(name, parameter) ?? '';
  if (/^\d/.test(value)) return Number(parseInt(value) !== 0);
  return /^(yes|true|on)$/i.test(value) ? 1 : /^(no|false|off)$/i.test(value) ? 0 : Number(otherwise !== 0);
}

/**
 * The same as a decimal or hexadecimal integer. Anything else gives `otherwise`.
 * @see https://sqlite.org/c3ref/uri_boolean.html
 */
export function sqlite3_uri_int64(name: string | null, parameter: string, otherwise: Int64): bigint {
  const fallback = BigInt(int64(otherwise, 'otherwise'));
  const value = sqlite3_uri_parameter(name, parameter) ?? '';
  if (/^0x0*[\da-f]{1,16}$/i.test(value)) return BigInt.asIntN(64, BigInt(value));
  return /^ *[+-]?\d+ *$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value) ? BigInt(value) : fallback;
}

/**
 * The name of the parameter with this index, from 0, or `null`.
 * @see https://sqlite.org/c3ref/uri_boolean.html
 */
export function sqlite3_uri_key(name: string | null, index: number): string | null {
  return parametersOf(name)[int(index, 'index')]?.[0] ?? null;
}
