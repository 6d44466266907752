// The files of a VFS in JavaScript, and the way to its methods. src/core/calls/vfs-dispatch.ts has the other half.
#pragma once

#include "runtime/callback.h"
#include "runtime/wal_index.h"
#include "sqlite/structs.h"

namespace raw {

// Runs `call(frame)`, which calls HOOK_VFS. That answers with [rc, ...values] or with rc alone, and `read` gets the
// first kind. Returns rc, or `if_failed` after a throw.
template <class CallMethod, class Read>
int RunVfsMethod(Engine& engine, int if_failed, CallMethod call, Read read) noexcept {
  int rc = if_failed;
  auto body = [&](Frame& frame) {
    Js answer = call(frame);
    bool has_values = answer.Is(napi_object);
    if (has_values) read(answer);
    rc = (has_values ? answer[0] : answer).Int();
  };
  if (Job::Current() || !engine.instance.muted) {
    RunCallback(engine, body);
  } else {
    // What the collector releases must still commit or roll back, and unlock. Nobody is there to hear of a throw.
    Outcome unheard;
    RunHere(engine, unheard, body);
  }
  return rc;
}

// What the pointer of a file control stands for. The others are not passed between the languages: most hold pointers,
// and SQLITE_FCNTL_PRAGMA would show a key.
enum class ControlArgument { kNotPassed, kNone, kInt, kInt64 };
ControlArgument ArgumentOfControl(int op);

struct VfsFileState {
  Instance* instance;  // Only to be compared, since an extension can keep a connection open past its end
  int library;
  Str vfs_name;
  bool is_database;
  int id = 0;
  int sector_size = 0;
  int characteristics = 0;
  int lock = SQLITE_LOCK_NONE;
  std::unique_ptr<WalIndex> index{};  // Null if it can have none
  KeyWatch watch{};
};

struct VfsFile : abi::File {
  // Makes it an open file.
  void Adopt(std::unique_ptr<VfsFileState> opened) noexcept;

  VfsFileState* state;
};

}  // namespace raw
