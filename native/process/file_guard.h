// Keeps one file from being open in two engines, which would break each other's POSIX locks, and gives each database
// file its KeyWatch.
#pragma once

#include "process/vfs_hooks.h"

namespace raw::file_guard {

// In place of xOpen.
int Open(const HookedLibrary& library, abi::Vfs* vfs, Str path, abi::File* file, int flags, int* out_flags) noexcept;

// In place of xFullPathname.
int FullPath(const HookedLibrary& library, abi::Vfs* vfs, Str path, int size, char* out) noexcept;

Str TakeConflict();

Attachment Announce(Attachment attachment);

}  // namespace raw::file_guard
