#include "process/process_state.h"

#include <array>
#include <cstddef>
#include <mutex>
#include <optional>
#include <string>

#include "base/platform.h"
#include "process/extension_guard.h"
#include "process/file_guard.h"
#include "process/vfs_hooks.h"

namespace raw {
namespace {

struct Library {
  std::string name;
  LibraryInfo info{};
  std::mutex mutex;
  LibraryState state{};
  int failed_with = 0;
};

struct State {
  std::mutex mutex;
  std::optional<std::string> choice;
  std::array<Library, kMaxLibraries> libraries;
  int count = 0;
};

// Never destroyed, like all of the addon's statics: other threads may still be running when the process exits.
State& TheState() {
  static State& state = *new State;
  return state;
}

Str Choose(Str choice) {
  State& state = TheState();
  std::lock_guard lock(state.mutex);
  if (choice && !state.choice) state.choice = choice;
  return state.choice ? state.choice->c_str() : nullptr;
}

int AddLibrary(const LibraryInfo* info) {
  State& state = TheState();
  std::lock_guard lock(state.mutex);
  for (int i = 0; i < state.count; i++) {
    if (state.libraries[i].info.vfs_find == info->vfs_find) return i;
  }
  if (state.count == kMaxLibraries) return -1;
  Library& library = state.libraries[state.count];
  library.name = info->name;
  library.info = *info;
  library.info.name = library.name.c_str();
  return state.count++;
}

void WithLibrary(int number, void (*action)(void*, LibraryState*), void* data) {
  Library& library = TheState().libraries[number];
  std::lock_guard lock(library.mutex);
  action(data, &library.state);
}

void GuardFiles(int number) {
  Library& library = TheState().libraries[number];
  // SQLite sets up its mutexes with none held, so two first opens must not initialise it at once.
  std::lock_guard lock(library.mutex);
  InstallVfsHooks(number, library.info);
}

int InitializeOnce(int number, int (*initialize)()) {
  Library& library = TheState().libraries[number];
  std::lock_guard lock(library.mutex);
  if (library.failed_with == 0) library.failed_with = initialize();
  return library.failed_with;
}

bool HasField(size_t offset) { return static_cast<size_t>(Process().size) > offset; }

}  // namespace

RAW_EXPORT const ProcessState* sqlite_raw_process_state() {
  static const ProcessState table = {sizeof(ProcessState), Choose,
                                     AddLibrary,           WithLibrary,
                                     GuardFiles,           file_guard::TakeConflict,
                                     InitializeOnce,       extension_guard::HasLoadedAny,
                                     file_guard::Announce};
  return &table;
}

const ProcessState& Process() {
  static const ProcessState& first = []() -> const ProcessState& {
    // Node unloads an addon with the last worker that used it, but engines and threads point into this one.
    platform::Pin(reinterpret_cast<const void*>(&Choose));
    auto found = reinterpret_cast<const ProcessState* (*)()>(platform::FindInFirstAddon("sqlite_raw_process_state"));
    return found ? *found() : *sqlite_raw_process_state();
  }();
  return first;
}

int InitializeUnlessFailed(int library, int (*initialize)()) {
  bool is_shared = HasField(offsetof(ProcessState, initialize_once));
  return (is_shared ? Process().initialize_once : InitializeOnce)(library, initialize);
}

bool MayHaveExtensions(int library) {
  return !HasField(offsetof(ProcessState, has_extensions)) || Process().has_extensions(library);
}

Attachment Announcement::Swap(Attachment attachment) {
  return HasField(offsetof(ProcessState, announce)) ? Process().announce(attachment) : attachment;
}

}  // namespace raw
