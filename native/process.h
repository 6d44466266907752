// The state of which a process has one: the chosen provider, the loaded libraries and the files that they hold.
//
// npm may install the core twice, and each copy then has an addon of its own. All of them use the state in the one
// that was loaded first, through this table. It is an ABI between releases: add to its end, and change nothing.
#pragma once

#include "symbols.h"

namespace raw {

constexpr int kMaxLibraries = 64;

struct LibraryInfo {
  Str name;
  sqlite3_vfs* (*vfs_find)(Str);
  Str (*uri_parameter)(Str, Str);
  int reads_uri_keys;
};

struct ProcessState {
  int size;  // Of this table, in bytes
  // Keeps the first non-null `choice`, which is JSON, and returns what is kept.
  Str (*choose)(Str choice);
  // Returns the library's number, which is the same however often it is added, or -1 when there are too many.
  int (*add_library)(const LibraryInfo* library);
  // Counts the handles and calls that need the library to stay initialised.
  void (*add_users)(int library, int count);
  // Runs `action` while no thread can become a user of the library.
  void (*exclusively)(int library, void (*action)(void* data, int users), void* data);
  // Makes the library refuse files that another one has open. This initialises the library.
  void (*guard_files)(int library);
  // The name of the library that held the file which this thread was last refused, or null. Clears it.
  Str (*take_conflict)();
};

const ProcessState& Process();

// Keeps a library from being shut down or reconfigured, by any thread.
class LibraryUse {
 public:
  explicit LibraryUse(int library) : library_(library) { Process().add_users(library_, 1); }
  ~LibraryUse() { Process().add_users(library_, -1); }
  LibraryUse(const LibraryUse&) = delete;
  LibraryUse& operator=(const LibraryUse&) = delete;

 private:
  int library_;
};

}  // namespace raw
