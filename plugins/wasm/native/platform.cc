// The platform of the module: one engine, which is linked in, and no file system.
#include "base/platform.h"

#include <cstring>

#include "sqlite/symbols.h"

namespace raw {

template <class Signature>
using Declared = Signature;

// Weak, so that a function which this SQLite lacks is null.
#define RAW_DECLARE(name, ...) extern "C" __attribute__((weak)) Declared<__VA_ARGS__> name;
RAW_SYMBOLS(RAW_DECLARE)
#undef RAW_DECLARE

namespace platform {

constexpr Str kLibrary = "wasm";

void* OpenLibrary(const std::string& name, std::string& reason) {
  if (name == kLibrary) return const_cast<char*>(kLibrary);
  reason = "this thread runs on WebAssembly, which can load no other engine";
  return nullptr;
}

void CloseLibrary(void*) {}

void* FindSymbol(void*, const char* wanted) {
#define RAW_ENTRY(name, ...) {#name, reinterpret_cast<void*>(name)},
  static const std::pair<Str, void*> kSymbols[] = {RAW_SYMBOLS(RAW_ENTRY)};
#undef RAW_ENTRY
  for (auto [name, function] : kSymbols) {
    if (std::strcmp(name, wanted) == 0) return function;
  }
  return nullptr;
}

void* FindOverridingSymbol(const char*) { return nullptr; }
bool PrefersOwnSymbols() { return true; }
std::string PathOf(const void*) { return kLibrary; }
void Pin(const void*) {}
void* FindInFirstAddon(const char*) { return nullptr; }
std::optional<FileId> IdentifyFile(const char*) { return std::nullopt; }
bool IsFirstThread() { return true; }

}  // namespace platform
}  // namespace raw
