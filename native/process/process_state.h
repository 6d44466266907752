// The state of which a process has one: the chosen provider, the loaded libraries and the files that they hold.
//
// npm may install the core twice, and each copy then has an addon of its own. All of them use the state in the one
// that was loaded first, through this table. It is an ABI between releases: add to its end, and change nothing.
#pragma once

#include <utility>

#include "base/scoped_value.h"
#include "process/key_watch.h"
#include "sqlite/symbols.h"

namespace raw {

constexpr int kMaxLibraries = 64;

struct LibraryInfo {
  Str name;
  sqlite3_vfs* (*vfs_find)(Str);
  Str (*uri_parameter)(Str, Str);  // For the table of an older release
  int reads_uri_keys;
};

// What all threads must agree on about a library.
struct LibraryState {
  int users;           // The handles and calls that need it to stay initialised
  int limit_blockers;  // What a hard heap limit could crash, such as sessions
  int limit_setters;   // The calls that may be about to set a hard heap limit
  int shares_cache;    // As sqlite3_enable_shared_cache has set it, which SQLite has no call to ask
};

struct ProcessState {
  int size;  // Of this table, in bytes
  // Keeps the first non-null `choice`, which is JSON, and returns what is kept.
  Str (*choose)(Str choice);
  // Returns the library's number, which is the same however often it is added, or -1 when there are too many.
  int (*add_library)(const LibraryInfo* library);
  // Runs `action` while no other thread can read or change the library's state.
  void (*exclusively)(int library, void (*action)(void* data, LibraryState* state), void* data);
  // Makes the library refuse files and extensions that another one has open. This initialises the library.
  void (*guard_files)(int library);
  // The name of the library that held the file which this thread was last refused, or null. Clears it.
  Str (*take_conflict)();

  // Older releases lack what follows, so it is reached through the functions below.
  int (*initialize_once)(int library, int (*initialize)());
  int (*has_extensions)(int library);
  Attachment (*announce)(Attachment attachment);
};

const ProcessState& Process();

// Calls `initialize` and returns its code, unless it has ever failed: then it returns that code.
int InitializeUnlessFailed(int library, int (*initialize)());

// Whether the library may ever have loaded an extension.
bool MayHaveExtensions(int library);

// While it lives, `attachment` holds for the database files that this thread opens.
class Announcement : Pinned {
 public:
  explicit Announcement(Attachment attachment) : outer_(Swap(attachment)) {}
  ~Announcement() { Swap(outer_); }

  // The one that held before.
  const Attachment& outer() const { return outer_; }

 private:
  static Attachment Swap(Attachment attachment);

  Attachment outer_;
};

// Returns `action(state)`, run while no other thread can read or change the library's state. It must not throw.
template <class Action>
auto Exclusively(int library, Action action) {
  decltype(action(std::declval<LibraryState&>())) result{};
  auto run = [&](LibraryState* state) { result = action(*state); };
  Process().exclusively(
      library, [](void* data, LibraryState* state) { (*static_cast<decltype(run)*>(data))(state); }, &run);
  return result;
}

// Counts itself in a field of a library's state, for as long as it lives.
class Counted : Pinned {
 public:
  using Field = int LibraryState::*;
  Counted(int library, Field field) : library_(library), field_(field) { Add(field_, 1); }
  ~Counted() { Add(field_, -1); }

 protected:
  int Count(Field field) const { return Add(field, 0); }

 private:
  int Add(Field field, int count) const {
    return Exclusively(library_, [=](LibraryState& state) { return state.*field += count; });
  }

  int library_;
  Field field_;
};

// Keeps a library from being shut down or reconfigured, by any thread.
class LibraryUse : Counted {
 public:
  explicit LibraryUse(int library) : Counted(library, &LibraryState::users) {}
};

}  // namespace raw
