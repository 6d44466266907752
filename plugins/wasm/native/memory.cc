// Running out of memory is an error like any other.
#include <emscripten/heap.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#include "host.h"

constexpr size_t kPageBytes = 65536;

// malloc asks for this. Growing is slow, so it takes a quarter more than there is, as long as that can be had.
int emscripten_resize_heap(size_t bytes) {
  size_t pages = __builtin_wasm_memory_size(0);
  size_t needed = (bytes - 1) / kPageBytes + 1 - pages;
  for (size_t more : {std::max(needed, pages / 4), needed}) {
    if (__builtin_wasm_memory_grow(0, more) == SIZE_MAX) continue;
    raw::host::HostGrown();
    return true;
  }
  return false;
}

// The C++ library is the one without exceptions, whose operator aborts.
void* operator new(size_t size) {
  if (void* memory = std::malloc(std::max<size_t>(size, 1))) return memory;
  throw std::bad_alloc();
}
