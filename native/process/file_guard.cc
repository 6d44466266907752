#include "process/file_guard.h"

#include <cstddef>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <utility>

#include "base/platform.h"
#include "sqlite/constants.generated.h"

namespace raw::file_guard {
namespace {

struct Holder {
  const HookedLibrary* library;
  int count;
};

// An open database file, with its own copy of its methods, through which the guard learns of its close.
struct Claim {
  const abi::File* file;
  platform::FileId id;
  const abi::IoMethods* original = nullptr;
  abi::IoMethods methods{};
  KeyWatch watch{};
};

struct Guard {
  std::mutex mutex;
  std::map<platform::FileId, Holder> files;
  // Each by the address of its methods and of its file: a shim may copy the one, or move the other.
  std::shared_mutex claims_mutex;
  std::map<const void*, std::shared_ptr<Claim>> claims;
};

Guard& TheGuard() {
  static Guard& guard = *new Guard;
  return guard;
}

thread_local Str conflict = nullptr;
thread_local Attachment announced{};

Claim& ClaimOf(abi::File* file) {
  Guard& guard = TheGuard();
  std::shared_lock lock(guard.claims_mutex);
  auto found = guard.claims.find(file->pMethods);
  return *(found != guard.claims.end() ? found : guard.claims.find(file))->second;
}

int CloseClaimed(abi::File* file) noexcept {
  Claim& claim = ClaimOf(file);
  file->pMethods = claim.original;
  int rc = file->pMethods->xClose(file);
  Guard& guard = TheGuard();
  std::scoped_lock lock(guard.mutex, guard.claims_mutex);
  if (--guard.files[claim.id].count == 0) guard.files.erase(claim.id);
  if (auto found = guard.claims.find(claim.file); found != guard.claims.end() && found->second.get() == &claim)
    guard.claims.erase(found);
  guard.claims.erase(static_cast<const void*>(&claim.methods));
  return rc;
}

// Only a file with a key pays for these.
void WatchIfKeyed(Claim& claim) {
  if (claim.watch.key() == 0) return;
  claim.methods.xLock = [](abi::File* file, int level) {
    Claim& own = ClaimOf(file);
    return own.watch.Lock(*own.original, file, level);
  };
  claim.methods.xWrite = [](abi::File* file, const void* data, int size, i64 offset) {
    Claim& own = ClaimOf(file);
    return own.watch.Write(*own.original, file, data, size, offset);
  };
}

void Cover(Claim& claim, abi::File* file);

// The controls of macOS's proxy locking know a file's locking style by the address of its methods, and replace them.
int ControlClaimed(abi::File* file, int op, void* argument) noexcept {
  Claim& claim = ClaimOf(file);
  if (op == KeyControl::kOperation) {
    claim.watch.Control(*claim.original, file, *static_cast<KeyControl*>(argument));
    WatchIfKeyed(claim);
    return SQLITE_OK;
  }
  const abi::IoMethods* outer = std::exchange(file->pMethods, claim.original);
  int rc = file->pMethods->xFileControl(file, op, argument);
  if (file->pMethods != claim.original) Cover(claim, file);
  file->pMethods = outer;
  return rc;
}

size_t SizeOf(const abi::IoMethods& methods) {
  if (methods.iVersion >= 3) return sizeof(abi::IoMethods);
  return methods.iVersion == 2 ? offsetof(abi::IoMethods, xFetch) : offsetof(abi::IoMethods, xShmMap);
}

// Puts the copy in place of the methods that the file has now.
void Cover(Claim& claim, abi::File* file) {
  claim.original = std::exchange(file->pMethods, &claim.methods);
  std::memcpy(&claim.methods, claim.original, SizeOf(*claim.original));
  claim.methods.xClose = CloseClaimed;
  claim.methods.xFileControl = ControlClaimed;
  WatchIfKeyed(claim);
}

void ClaimFile(const HookedLibrary& library, abi::File* file, platform::FileId id, KeyId key) {
  Guard& guard = TheGuard();
  std::lock_guard lock(guard.claims_mutex);
  Holder& holder = guard.files.try_emplace(id, Holder{&library, 0}).first->second;
  auto claim = std::make_shared<Claim>(Claim{file, id});
  guard.claims[file] = guard.claims[&claim->methods] = claim;
  claim->watch.SetKey(key);
  Cover(*claim, file);
  holder.count++;
}

}  // namespace

int Open(const HookedLibrary& library, abi::Vfs* vfs, Str path, abi::File* file, int flags, int* out_flags) noexcept {
  if (!path || !(flags & SQLITE_OPEN_MAIN_DB)) return library.original.xOpen(vfs, path, file, flags, out_flags);

  file->pMethods = nullptr;
  Guard& guard = TheGuard();
  // Held across the open, so that two engines cannot both find a new file free.
  std::lock_guard lock(guard.mutex);
  try {
    auto key = KeyOfFile(path, flags, library.info->reads_uri_keys, announced);
    if (!key) return SQLITE_CANTOPEN;
    auto id = platform::IdentifyFile(path);
    if (auto held = id ? guard.files.find(*id) : guard.files.end();
        held != guard.files.end() && held->second.library != &library) {
      conflict = held->second.library->info->name;
      return SQLITE_CANTOPEN;
    }
    int rc = library.original.xOpen(vfs, path, file, flags, out_flags);
    if (rc != SQLITE_OK || !file->pMethods) return rc;
    if (!id) id = platform::IdentifyFile(path);
    if (id) ClaimFile(library, file, *id, *key);
    return rc;
  } catch (const std::bad_alloc&) {
    return SQLITE_NOMEM;  // SQLite closes the file if it has methods
  }
}

int FullPath(const HookedLibrary& library, abi::Vfs* vfs, Str path, int size, char* out) noexcept {
  return library.original.xFullPathname(vfs, announced.file ? announced.file : path, size, out);
}

Str TakeConflict() { return std::exchange(conflict, nullptr); }

Attachment Announce(Attachment attachment) { return std::exchange(announced, attachment); }

}  // namespace raw::file_guard
