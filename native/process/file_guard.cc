#include "process/file_guard.h"

#include <array>
#include <cstddef>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>
#include <utility>

#include "base/platform.h"
#include "sqlite/constants.generated.h"
#include "sqlite/key_names.h"
#include "sqlite/structs.h"

namespace raw::file_guard {
namespace {

using OpenFunction = decltype(abi::Vfs::xOpen);

struct Holder {
  int library;
  int count;
};

struct Guard {
  std::mutex mutex;
  std::map<platform::FileId, Holder> files;
  std::array<const LibraryInfo*, kMaxLibraries> libraries{};
  std::array<OpenFunction, kMaxLibraries> originals{};
};

Guard& TheGuard() {
  static Guard& guard = *new Guard;
  return guard;
}

thread_local Str conflict = nullptr;

// An open file's own copy of its methods, through which the guard learns of its close.
struct Claim {
  abi::IoMethods methods;
  const abi::IoMethods* original;
  platform::FileId id;

  // Puts the copy in place of the methods that the file has now.
  void Cover(abi::File* file);

  // Gives the file its own methods back.
  static Claim* Uncover(abi::File* file) {
    auto* claim = reinterpret_cast<Claim*>(const_cast<abi::IoMethods*>(file->pMethods));
    file->pMethods = claim->original;
    return claim;
  }
};

int CloseClaimed(abi::File* file) noexcept {
  std::unique_ptr<Claim> claim(Claim::Uncover(file));
  int rc = file->pMethods->xClose(file);
  Guard& guard = TheGuard();
  std::lock_guard lock(guard.mutex);
  if (--guard.files[claim->id].count == 0) guard.files.erase(claim->id);
  return rc;
}

// The controls of macOS's proxy locking know a file's locking style by the address of its methods, and replace them.
int ControlClaimed(abi::File* file, int op, void* argument) noexcept {
  Claim* claim = Claim::Uncover(file);
  int rc = file->pMethods->xFileControl(file, op, argument);
  claim->Cover(file);
  return rc;
}

size_t SizeOf(const abi::IoMethods& methods) {
  if (methods.iVersion >= 3) return sizeof(abi::IoMethods);
  return methods.iVersion == 2 ? offsetof(abi::IoMethods, version3) : offsetof(abi::IoMethods, version2);
}

void Claim::Cover(abi::File* file) {
  if (std::exchange(original, file->pMethods) != file->pMethods) {
    std::memcpy(&methods, original, SizeOf(*original));
    methods.xClose = CloseClaimed;
    methods.xFileControl = ControlClaimed;
  }
  file->pMethods = &methods;
}

void ClaimFile(int library, abi::File* file, platform::FileId id) {
  auto claim = std::make_unique<Claim>(Claim{{}, nullptr, id});
  TheGuard().files.try_emplace(id, Holder{library, 0}).first->second.count++;
  claim.release()->Cover(file);
}

// TypeScript refuses the keys that it can see, with a better message. This catches a URI that SQL has computed.
bool HasIgnoredKey(const LibraryInfo& library, Str path) {
  if (library.reads_uri_keys) return false;
  for (Str parameter : codec::KEY_NAMES) {
    Str value = library.uri_parameter(path, parameter);
    if (value && *value) return true;
  }
  return false;
}

int Open(int library, abi::Vfs* vfs, Str path, abi::File* file, int flags, int* out_flags) noexcept {
  Guard& guard = TheGuard();
  OpenFunction original = guard.originals[library];
  if (!path || !(flags & SQLITE_OPEN_MAIN_DB)) return original(vfs, path, file, flags, out_flags);

  file->pMethods = nullptr;
  // Held across the open, so that two engines cannot both find a new file free.
  std::lock_guard lock(guard.mutex);
  if (HasIgnoredKey(*guard.libraries[library], path)) return SQLITE_CANTOPEN;
  try {
    auto id = platform::IdentifyFile(path);
    if (auto held = id ? guard.files.find(*id) : guard.files.end();
        held != guard.files.end() && held->second.library != library) {
      conflict = guard.libraries[held->second.library]->name;
      return SQLITE_CANTOPEN;
    }
    int rc = original(vfs, path, file, flags, out_flags);
    if (rc != SQLITE_OK || !file->pMethods) return rc;
    if (!id) id = platform::IdentifyFile(path);
    if (id) ClaimFile(library, file, *id);
    return rc;
  } catch (const std::bad_alloc&) {
    return SQLITE_NOMEM;  // SQLite closes the file if it has methods
  }
}

// One function for each library. The VFS argument cannot tell the library, since extensions pass copies of it.
template <int kLibrary>
int OpenIn(abi::Vfs* vfs, Str path, abi::File* file, int flags, int* out_flags) {
  return Open(kLibrary, vfs, path, file, flags, out_flags);
}

template <int... kLibraries>
constexpr std::array<OpenFunction, kMaxLibraries> MakeOpeners(std::integer_sequence<int, kLibraries...>) {
  return {OpenIn<kLibraries>...};
}

constexpr auto kOpeners = MakeOpeners(std::make_integer_sequence<int, kMaxLibraries>());

}  // namespace

void Install(int library, const LibraryInfo& info) {
#ifdef _WIN32
  auto* system = reinterpret_cast<abi::Vfs*>(info.vfs_find("win32"));
#else
  auto* system = reinterpret_cast<abi::Vfs*>(info.vfs_find("unix"));
#endif
  auto* first = reinterpret_cast<abi::Vfs*>(info.vfs_find(nullptr));
  Guard& guard = TheGuard();
  std::lock_guard lock(guard.mutex);
  if (!system || guard.libraries[library]) return;
  guard.libraries[library] = &info;
  guard.originals[library] = system->xOpen;
  // The variants (unix-excl, win32-longpath, ...) share one xOpen, and shims end in one of them.
  for (abi::Vfs* vfs = first; vfs; vfs = vfs->pNext) {
    if (vfs->xOpen == guard.originals[library]) vfs->xOpen = kOpeners[library];
  }
}

Str TakeConflict() { return std::exchange(conflict, nullptr); }

}  // namespace raw::file_guard
