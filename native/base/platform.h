// What the addon needs from the operating system. Paths are UTF-8 everywhere.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#ifdef _WIN32
#define RAW_EXPORT extern "C" __declspec(dllexport)
#else
#define RAW_EXPORT extern "C" __attribute__((visibility("default")))
#endif

namespace raw::platform {

// Loads a shared library, or returns null and gives the loader's reason.
void* OpenLibrary(const std::string& name, std::string& reason);
void CloseLibrary(void* library);
void* FindSymbol(void* library, const char* name);

// The symbol that a library which is loaded now would use in place of its own of that name, or null.
void* FindOverridingSymbol(const char* name);
// Whether OpenLibrary keeps that from happening.
bool PrefersOwnSymbols();

// The file of the library that holds `address`.
std::string PathOf(const void* address);

// Keeps the library that holds `address` loaded until the process ends.
void Pin(const void* address);

// The symbol `name` in the earliest loaded Node addon that exports it, or null.
void* FindInFirstAddon(const char* name);

// The device and file number: the same for every path and link that leads to one file.
using FileId = std::pair<uint64_t, uint64_t>;
std::optional<FileId> IdentifyFile(const char* path);

// Whether this is the thread with which the process began. False where the system cannot tell.
bool IsFirstThread();

// Starts a detached thread with a stack that fits SQLite's deepest recursion, which musl's and macOS's default do not.
constexpr size_t kThreadStackBytes = 8 << 20;
bool StartThread(void (*run)());

}  // namespace raw::platform
