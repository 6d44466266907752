// As much of Node-API as native/ uses, and only in the ways in which it does. A function that is missing here fails the
// module's instantiation, by name. The first parameter of each is the `napi_env`, of which there is one.
import { SQLITE_NOMEM, SqliteError } from 'sqlite-raw';
import type { Calls, Entry } from './calls.js';
import { FALSE, NULL, TRUE, UNDEFINED, type Handles } from './handles.js';
import { MOST_BYTES, type Heap } from './heap.js';
import { References } from './references.js';
import { readCString, readLatin1, readUtf16, readUtf8, utf8Size, writeCString } from './strings.js';

export const ENV = 1;

// napi_status
const OK = 0;
const INVALID_ARG = 1;
const GENERIC_FAILURE = 9;
const PENDING_EXCEPTION = 10;

/** napi_valuetype, in its order. */
const TYPES = [
  'undefined',
  'null',
  'boolean',
  'number',
  'string',
  'symbol',
  'object',
  'function',
  'external',
  'bigint',
];

/** The place of `value` in a napi_property_descriptor, in words. */
const DESCRIPTOR_VALUE = 5;

type Imports = Record<string, (...args: number[]) => number | void>;

export interface Parts {
  readonly heap: Heap;
  readonly handles: Handles;
  readonly calls: Calls;
  entryAt(pointer: number): Entry;
  malloc(size: number): number;
}

/** What an array's class or its own properties say may not be true. */
function intrinsic<T>(name: string): (array: unknown) => T {
  const getter = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Uint8Array.prototype), name)?.get as () => T;
  return (array) => getter.call(array);
}

const bufferOf = intrinsic<ArrayBuffer>('buffer');
const [offsetOf, sizeOf, lengthOf] = ['byteOffset', 'byteLength', 'length'].map(intrinsic<number>);
const bytesOf = (array: unknown): Uint8Array => new Uint8Array(bufferOf(array), offsetOf(array), sizeOf(array));

export function nodeApi({ heap, handles, calls, entryAt, malloc }: Parts): Imports {
  const { values } = handles;
  const references = new References();
  const objectAt = (handle: number) => values[handle] as Record<string | number, unknown>;

  function put(out: number, number: number): number {
    heap.i32[out >> 2] = number;
    return OK;
  }

  function putFlag(out: number, flag: boolean): number {
    heap.u8[out] = Number(flag);
    return OK;
  }

  function putInt64(out: number, value: unknown): number {
    if (typeof value !== 'bigint' && typeof value !== 'number') return INVALID_ARG;
    heap.i64[out >> 3] = typeof value === 'bigint' ? value : BigInt(Math.trunc(value));
    return OK;
  }

  const give = (out: number, value: unknown): number => put(out, handles.add(value));

  function fail(error: unknown): number {
    calls.pending ??= { error };
    return PENDING_EXCEPTION;
  }

  function giveString(out: number, read: typeof readUtf8, start: number, length: number): number {
    try {
      return give(out, read(heap, start, length));
    } catch {
      return GENERIC_FAILURE;
    }
  }

  return {
    // Functions
    napi_create_function(_, _name, _length, pointer, data, out) {
      const entry = entryAt(pointer);
      return give(out, (...args: unknown[]) => {
        const first = handles.top;
        for (let i = 0; i < args.length; i++) handles.add(args[i]);
        return calls.enter(first, entry, ENV, data, 0);
      });
    },
    // The napi_callback_info is the function's data itself.
    napi_get_cb_info(_, data, count, list, _receiver, dataOut) {
      const { i32 } = heap;
      const wanted = list === 0 ? 0 : i32[count >> 2];
      for (let i = 0; i < wanted; i++)
        i32[(list >> 2) + i] = i < calls.argumentCount ? calls.firstArgument + i : UNDEFINED;
      return dataOut === 0 ? OK : put(dataOut, data);
    },
    napi_call_function(_, receiver, callback, count, list, out) {
      if (calls.pending) return PENDING_EXCEPTION;
      const args = [];
      for (let i = 0; i < count; i++) args.push(values[heap.i32[(list >> 2) + i]]);
      const result = calls.leave(values[callback] as () => unknown, values[receiver], args);
      if (result === 0) return PENDING_EXCEPTION;
      return out === 0 ? OK : put(out, result);
    },

    // Making values
    napi_get_undefined: (_, out) => put(out, UNDEFINED),
    napi_get_null: (_, out) => put(out, NULL),
    napi_get_boolean: (_, flag, out) => put(out, flag ? TRUE : FALSE),
    napi_create_int32: (_, number, out) => give(out, number),
    napi_create_uint32: (_, number, out) => give(out, number >>> 0),
    napi_create_double: (_, number, out) => give(out, number),
    // The module passes 64 bits as a bigint.
    napi_create_bigint_int64: (_, bits, out) => give(out, bits),
    napi_create_bigint_uint64: (_, bits, out) => give(out, BigInt.asUintN(64, BigInt(bits))),
    napi_create_object: (_, out) => give(out, {}),
    napi_create_array_with_length: (_, length, out) => give(out, new Array(length)),
    napi_create_string_latin1: (_, start, length, out) => giveString(out, readLatin1, start, length),
    napi_create_string_utf8: (_, start, length, out) => giveString(out, readUtf8, start, length),
    napi_create_string_utf16: (_, start, length, out) => giveString(out, readUtf16, start, length),

    // Reading values
    napi_typeof: (_, value, out) => put(out, TYPES.indexOf(values[value] === null ? 'null' : typeof values[value])),
    napi_strict_equals: (_, a, b, out) => (calls.pending ? PENDING_EXCEPTION : putFlag(out, values[a] === values[b])),
    napi_get_value_bool: (_, flag, out) =>
      typeof values[flag] === 'boolean' ? putFlag(out, values[flag]) : INVALID_ARG,
    napi_get_value_int32: (_, value, out) =>
      typeof values[value] === 'number' ? put(out, values[value]) : INVALID_ARG,
    napi_get_value_int64: (_, value, out) => putInt64(out, values[value]),
    napi_get_value_bigint_int64: (_, value, out) => putInt64(out, values[value]),
    napi_get_value_double(_, value, out) {
      if (typeof values[value] !== 'number') return INVALID_ARG;
      heap.f64[out >> 3] = values[value];
      return OK;
    },
    napi_get_value_string_utf16: (_, text, _start, _room, out) => put(out, (values[text] as string).length),
    napi_get_value_string_utf8(_, handle, start, room, out) {
      const text = values[handle] as string;
      return put(out, start === 0 ? utf8Size(text) : writeCString(heap, text, start, room));
    },

    // Arrays and objects, which are all the package's own
    napi_get_array_length: (_, array, out) => put(out, (values[array] as unknown[]).length),
    napi_get_element: (_, array, index, out) => (values[array] ? give(out, objectAt(array)[index]) : INVALID_ARG),
    napi_set_element(_, array, index, item) {
      objectAt(array)[index] = values[item];
      return OK;
    },
    napi_set_named_property(_, object, name, item) {
      objectAt(object)[readCString(heap, name)] = values[item];
      return OK;
    },
    napi_define_properties(_, object, _count, descriptor) {
      const [name, value] = [0, DESCRIPTOR_VALUE].map((word) => heap.i32[(descriptor >> 2) + word]);
      Object.defineProperty(values[object], readCString(heap, name), { value: values[value] });
      return OK;
    },

    // Bytes. The last two are declared in native/bridge/buffers.h.
    napi_get_typedarray_info(_, array, _type, lengthOut, addressOut) {
      if (!ArrayBuffer.isView(values[array])) return INVALID_ARG;
      const size = sizeOf(values[array]);
      const address = size > MOST_BYTES ? 0 : malloc(size + 1);
      if (address === 0) return fail(new SqliteError('out of memory', SQLITE_NOMEM));
      handles.lend(address);
      if (size > 0) heap.u8.set(bytesOf(values[array]), address);
      put(lengthOut, lengthOf(values[array]));
      return put(addressOut, address);
    },
    raw_write_back(array, address) {
      const size = sizeOf(values[array]);
      if (size > 0) bytesOf(values[array]).set(heap.u8.subarray(address, address + size));
    },
    raw_copy_to_buffer(_, address, size, out) {
      try {
        return give(out, heap.u8.slice(address, address + size).buffer);
      } catch (error) {
        return fail(error);
      }
    },

    // Lifetimes
    napi_open_handle_scope: (_, out) => put(out, handles.top),
    napi_close_handle_scope(_, first) {
      handles.dropFrom(first);
      return OK;
    },
    napi_create_reference: (_, value, count, out) => put(out, references.add(objectAt(value), count === 0)),
    napi_add_finalizer(_, value, data, pointer, hint, out) {
      const finalize = () => calls.fatal ?? calls.enter(handles.top, entryAt(pointer), ENV, data, hint);
      return put(out, references.add(objectAt(value), true, finalize));
    },
    napi_get_reference_value(_, reference, out) {
      const value = references.get(reference);
      return value ? give(out, value) : put(out, 0);
    },
    napi_delete_reference(_, reference) {
      references.delete(reference);
      return OK;
    },
    // The instance is dropped with all its memory, and the collector cannot be told how much that is.
    napi_add_env_cleanup_hook: () => OK,
    napi_remove_env_cleanup_hook: () => OK,
    napi_adjust_external_memory: () => OK,

    // Exceptions
    napi_is_exception_pending: (_, out) => putFlag(out, calls.pending !== undefined),
    napi_get_and_clear_last_exception(_, out) {
      const error = calls.pending?.error;
      calls.pending = undefined;
      return give(out, error);
    },
    napi_throw_error(_, _code, message) {
      fail(new Error(readCString(heap, message)));
      return OK;
    },
  };
}
