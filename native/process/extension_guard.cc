#include "process/extension_guard.h"

#include <bitset>
#include <cstdio>
#include <map>
#include <mutex>
#include <utility>

#include "base/platform.h"

namespace raw::extension_guard {
namespace {

// The variable that SQLITE_EXTENSION_INIT1 defines.
constexpr Str kPointerName = "sqlite3_api";

struct User {
  const HookedLibrary* library = nullptr;
  int count = 0;
};

struct Guard {
  std::mutex mutex;
  std::map<void*, User> pointers;     // By their address, or by the extension's handle if it hides its own
  std::map<void*, User*> extensions;  // By their handle: the pointer that each uses
  std::bitset<kMaxLibraries> has_loaded;
};

Guard& TheGuard() {
  static Guard& guard = *new Guard;
  return guard;
}

// The name of the library that has the extension which this thread was last refused.
thread_local Str conflict = nullptr;

}  // namespace

void* Open(const HookedLibrary& library, abi::Vfs* vfs, Str path) noexcept try {
  Guard& guard = TheGuard();
  std::lock_guard lock(guard.mutex);
  void* shared = platform::FindOverridingSymbol(kPointerName);
  // Only where it must: a library that prefers its own symbols also misses those of Node that are meant to override.
  if (shared && guard.pointers[shared].library != &library && platform::PrefersOwnSymbols()) {
    if (std::string reason; platform::OpenLibrary(path, reason)) shared = nullptr;
  }
  void* handle = library.original.xDlOpen(vfs, path);
  if (!handle) return nullptr;
  void* own = platform::FindSymbol(handle, kPointerName);
  User& pointer = guard.pointers[!own ? handle : shared ? shared : own];
  // A library is bound once, when it is first loaded.
  User& user = *guard.extensions.try_emplace(handle, &pointer).first->second;
  conflict = user.count > 0 && user.library != &library ? user.library->info->name : nullptr;
  if (conflict) return nullptr;
  user = {&library, user.count + 1};
  guard.has_loaded[library.number] = true;
  return handle;
} catch (const std::bad_alloc&) {
  return nullptr;
}

void Explain(const HookedLibrary& library, abi::Vfs* vfs, int size, char* message) noexcept {
  library.original.xDlError(vfs, size, message);
  if (!conflict) return;
  std::snprintf(message, size,
                "the provider \"%s\" is using this extension, or one that shares its variables, and it can serve only "
                "one engine at a time. Load a copy of its file",
                std::exchange(conflict, nullptr));
}

void Close(abi::Vfs*, void* handle) noexcept {
  Guard& guard = TheGuard();
  std::lock_guard lock(guard.mutex);
  if (auto found = guard.extensions.find(handle); found != guard.extensions.end()) found->second->count--;
}

int HasLoadedAny(int library) {
  Guard& guard = TheGuard();
  std::lock_guard lock(guard.mutex);
  return guard.has_loaded[library];
}

}  // namespace raw::extension_guard
