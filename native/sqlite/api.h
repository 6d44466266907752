// One engine's table of function pointers.
#pragma once

#include <cstdint>
#include <memory>

#include "sqlite/constants.generated.h"
#include "sqlite/quirks.h"
#include "sqlite/symbols.h"

namespace raw {

// SQLITE_TRANSIENT: the engine copies the bytes before it returns.
inline const Destructor kTransient = reinterpret_cast<Destructor>(intptr_t{-1});

[[noreturn]] void ThrowUnsupported(Str function, int engine);

// A function that an engine may lack. Calling it then throws, so no call site can jump through a null pointer.
template <class Signature>
struct Symbol {
  Signature* pointer = nullptr;
  Str name = nullptr;
  int engine = 0;

  explicit operator bool() const { return pointer != nullptr; }

  Signature* Require() const {
    if (!pointer) ThrowUnsupported(name, engine);
    return pointer;
  }

  template <class... Arguments>
  auto operator()(Arguments... arguments) const {
    return Require()(arguments...);
  }
};

struct Api {
#define RAW_DECLARE(name, ...) Symbol<__VA_ARGS__> name;
  RAW_SYMBOLS(RAW_DECLARE)
#undef RAW_DECLARE

  int version = 0;  // As sqlite3_libversion_number gives it
  int slot = 0;     // The number that JavaScript knows the engine by
  int library = 0;  // The number that the process state knows the library by

  // Whether one of since::* holds for this engine.
  bool Has(int since) const { return version >= since; }

  bool ReadsUriKeys() const { return sqlite3_key_v2 && Has(since::READS_URI_KEYS); }

  // Takes over memory from the engine's allocator.
  template <class T>
  std::unique_ptr<T, Destructor> Own(T* memory) const {
    return {memory, sqlite3_free.pointer};
  }
};

}  // namespace raw
