// JavaScript's buffers. An addon has pointers into them. In WebAssembly a pointer leads to a copy, and so the other
// side must be told what has been written.
#pragma once

#include <node_api.h>

#include <cstring>

namespace raw {

#ifdef __wasm__

#define RAW_BUFFER_IMPORT(name) extern "C" __attribute__((import_module("napi"), import_name(#name)))

RAW_BUFFER_IMPORT(raw_copy_to_buffer) napi_status CopyToBuffer(napi_env, const void*, size_t, napi_value*);
RAW_BUFFER_IMPORT(raw_write_back) void WriteBack(napi_value, const void*);
RAW_BUFFER_IMPORT(raw_share_rows) void ShareRows(size_t, size_t);

#else

// Makes an ArrayBuffer with these contents.
inline napi_status CopyToBuffer(napi_env env, const void* data, size_t size, napi_value* buffer) {
  void* copy;
  napi_status status = napi_create_arraybuffer(env, size, &copy, buffer);
  if (status == napi_ok && size) std::memcpy(copy, data, size);
  return status;
}

// After a write through the pointer that Js::View has given for an array.
inline void WriteBack(napi_value /* array */, const void* /* data */) {}

// After a write to the cells and the blobs of shared memory.
inline void ShareRows(size_t /* cell_bytes */, size_t /* blob_bytes */) {}

#endif

}  // namespace raw
