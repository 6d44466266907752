#include "process/vfs_hooks.h"

#include <array>
#include <utility>

#include "process/extension_guard.h"
#include "process/file_guard.h"

namespace raw {
namespace {

std::array<HookedLibrary, kMaxLibraries> libraries;

// One set of functions for each library. Their VFS argument cannot tell the library, since extensions pass copies of
// it.
template <int kLibrary>
void Hook(abi::Vfs& vfs) {
  vfs.xOpen = [](auto... arguments) { return file_guard::Open(libraries[kLibrary], arguments...); };
  vfs.xFullPathname = [](auto... arguments) { return file_guard::FullPath(libraries[kLibrary], arguments...); };
  if (!vfs.xDlOpen) return;
  vfs.xDlOpen = [](auto... arguments) { return extension_guard::Open(libraries[kLibrary], arguments...); };
  vfs.xDlError = [](auto... arguments) { extension_guard::Explain(libraries[kLibrary], arguments...); };
  vfs.xDlClose = extension_guard::Close;
}

template <int... kLibraries>
constexpr std::array<void (*)(abi::Vfs&), kMaxLibraries> MakeHooks(std::integer_sequence<int, kLibraries...>) {
  return {Hook<kLibraries>...};
}

constexpr auto kHooks = MakeHooks(std::make_integer_sequence<int, kMaxLibraries>());

}  // namespace

void InstallVfsHooks(int library, const LibraryInfo& info) {
#ifdef _WIN32
  auto* system = reinterpret_cast<abi::Vfs*>(info.vfs_find("win32"));
#else
  auto* system = reinterpret_cast<abi::Vfs*>(info.vfs_find("unix"));
#endif
  HookedLibrary& hooked = libraries[library];
  if (!system || hooked.info) return;
  hooked = {library, &info, *system};
  // The variants (unix-excl, win32-longpath, ...) share their methods, and shims end in one of them.
  for (auto* vfs = reinterpret_cast<abi::Vfs*>(info.vfs_find(nullptr)); vfs; vfs = vfs->pNext) {
    if (vfs->xOpen == hooked.original.xOpen) kHooks[library](*vfs);
  }
}

}  // namespace raw
