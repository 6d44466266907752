// Keeps a loadable extension to one engine at a time, and its code in memory for good.
//
// An extension has one pointer to its engine's functions, which a second engine would overwrite. On Linux even
// different extensions share that pointer, if they export it, as most do. And SQLite unloads an extension whose entry
// point fails or whose connection closes, even if a thread or a callback of its own is still there.
#pragma once

#include "process/vfs_hooks.h"

namespace raw::extension_guard {

// In place of xDlOpen, xDlError and xDlClose.
void* Open(const HookedLibrary& library, abi::Vfs* vfs, Str path) noexcept;
void Explain(const HookedLibrary& library, abi::Vfs* vfs, int size, char* message) noexcept;
void Close(abi::Vfs* vfs, void* handle) noexcept;

int HasLoadedAny(int library);

}  // namespace raw::extension_guard
