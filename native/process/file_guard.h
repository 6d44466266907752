// Keeps one file from being open in two engines, which would break each other's POSIX locks.
#pragma once

#include "process/vfs_hooks.h"

namespace raw::file_guard {

// In place of xOpen.
int Open(const HookedLibrary& library, abi::Vfs* vfs, Str path, abi::File* file, int flags, int* out_flags) noexcept;

Str TakeConflict();

}  // namespace raw::file_guard
