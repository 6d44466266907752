// One instance of the module, which takes the place of sqlite-raw's addon.
import { ProviderError } from 'sqlite-raw';
import { Calls, type Entry } from './calls.js';
import { compile } from './compile.js';
import { Handles } from './handles.js';
import { Heap } from './heap.js';
import { Mirror } from './mirror.js';
import { builtin, hasNode } from './node.js';
import { ENV, nodeApi } from './node-api.js';
import { systemImports } from './system.js';

type Binding = Record<string, (...args: unknown[]) => unknown>;

/** Gives the functions of native/, which share `memory` with their caller and report failures through `fail`. */
export type CreateBinding = (memory: ArrayBuffer, fail: unknown) => Binding;

interface Exports {
  readonly __indirect_function_table: WebAssembly.Table;
  __wasm_call_ctors(): void;
  malloc(size: number): number;
  free(address: number): void;
  readonly napi_register_wasm_v1: Entry;
}

/** Not a timer, which a browser delays and a test runner may have replaced with a fake. */
function turnTaker(): (task: () => void) => void {
  if (hasNode) return builtin('node:timers').setImmediate;
  const tasks: (() => void)[] = [];
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => tasks.shift()?.();
  return (task) => port2.postMessage(tasks.push(task));
}

/** Adds what the border needs to know about some functions. */
function adapt(binding: Binding, calls: Calls): Binding {
  for (const name of ['executeMany', 'executeManyAsync', 'seriesAsync']) {
    const run = binding[name];
    binding[name] = (...args) => (calls.mirror?.copyInputIn(), run(...args));
  }
  for (const [name, start] of Object.entries(binding).filter(([name]) => name.endsWith('Async'))) {
    binding[name] = (done, ...args) => {
      const finish = (result: unknown, failed: boolean): void => {
        calls.waiting.delete(finish);
        (done as typeof finish)(result, failed);
      };
      const job = start(finish, ...args);
      calls.waiting.add(finish);
      return job;
    };
  }
  // The queue of async calls uses these where it has nobody to throw to. An engine that has ended is in no transaction.
  for (const name of ['abortJob', 'stopJobs', 'sqlite3_get_autocommit']) {
    const run = binding[name];
    binding[name] = (argument) => (calls.fatal ? 1 : run(argument));
  }
  return binding;
}

export async function instantiate(maxBytes: number): Promise<CreateBinding> {
  const heap = new Heap(maxBytes);
  const handles = new Handles((address) => exports.free(address));
  const calls = new Calls(handles);
  const entryAt = (pointer: number) => exports.__indirect_function_table.get(pointer) as Entry;
  const malloc = (size: number): number => exports.malloc(size);
  const takeTurn = turnTaker();
  let shared: ArrayBuffer | undefined;

  const napi = {
    ...nodeApi({ heap, handles, calls, entryAt, malloc }),
    // Native code makes one ArrayBuffer this way: the memory that it shares.
    napi_create_arraybuffer(_: number, size: number, addressOut: number, out: number): number {
      const address = malloc(size);
      calls.mirror = new Mirror(heap, shared as ArrayBuffer, address);
      heap.i32[addressOut >> 2] = address;
      heap.i32[out >> 2] = handles.add(shared);
      return 0;
    },
    raw_share_rows: (cellBytes: number, blobBytes: number) => calls.mirror?.copyRowsOut(cellBytes, blobBytes),
  };
  const host = {
    grown: () => heap.renewViews(),
    defer(pointer: number, data: number, needsOwnTurn: number): void {
      function run(): void {
        try {
          calls.enter(handles.top, entryAt(pointer), data, 0, 0);
        } catch (error) {
          // The calls that were waiting have been told.
          if (!calls.fatal) throw error;
        }
      }
      if (needsOwnTurn) takeTurn(run);
      else void Promise.resolve().then(run);
    },
  };

  const instance = await WebAssembly.instantiate(await compile(), { napi, host, ...systemImports(heap) });
  const exports = instance.exports as unknown as Exports;
  exports.__wasm_call_ctors();
  const first = handles.add({});
  const addon = calls.enter(first, exports.napi_register_wasm_v1, ENV, first, 0) as Binding;

  return (memory, fail) => {
    if (shared) {
      const message = 'This provider already serves another copy of sqlite-raw. Call wasm() once for each';
      throw new ProviderError(message, 'ERR_PROVIDER_IN_USE');
    }
    shared = memory;
    return adapt(addon.createBinding(fail, false) as Binding, calls);
  };
}
