#include "runtime/vfs_file.h"

#include <atomic>

namespace raw {
namespace {

VfsFileState& Of(abi::File* file) { return *static_cast<VfsFile*>(file)->state; }

// Null unless the call comes from the instance that opened the file, and that can still run JavaScript.
Engine* EngineOf(const VfsFileState& file) {
  return Instance::Calling() == file.instance ? file.instance->engines[file.library] : nullptr;
}

template <class Read, class... Arguments>
int Run(abi::File* file, int method, int if_failed, Read read, const Arguments&... arguments) noexcept {
  Engine* engine = EngineOf(Of(file));
  auto call = [&](Frame& frame) { return frame.Call(layout::HOOK_VFS, method, Of(file).id, arguments...); };
  return engine ? RunVfsMethod(*engine, if_failed, call, read) : if_failed;
}

void Ignore(Js) {}

int Close(abi::File* file) noexcept try {
  std::unique_ptr<VfsFileState> state(&Of(file));
  state->index.reset();  // First, or it would keep a shim's file open
  int rc = Run(file, layout::VFS_CLOSE, SQLITE_IOERR_CLOSE, Ignore);
  Engine* engine = rc == SQLITE_OK || Job::Current() ? nullptr : EngineOf(*state);
  if (engine) engine->unclosed_files.push_back(state->id);
  return rc;
} catch (const std::bad_alloc&) {
  return SQLITE_IOERR_CLOSE;
}

// JavaScript fills an array of its own, and so never sees SQLite's memory.
int Read(abi::File* file, void* into, int size, i64 offset) noexcept {
  auto copy = [&](Js answer) {
    Bytes bytes = answer[1].View();
    if (bytes.size != static_cast<size_t>(size)) throw Failure{layout::FAIL_RANGE, "xRead has detached its array"};
    std::memcpy(into, bytes.data, size);
  };
  return Run(file, layout::VFS_READ, SQLITE_IOERR_READ, copy, size, offset);
}

int Write(abi::File* file, const void* data, int size, i64 offset) noexcept {
  return Run(file, layout::VFS_WRITE, SQLITE_IOERR_WRITE, Ignore, Bytes{data, static_cast<size_t>(size)}, offset);
}

int Truncate(abi::File* file, i64 size) noexcept {
  return Run(file, layout::VFS_TRUNCATE, SQLITE_IOERR_TRUNCATE, Ignore, size);
}

int Sync(abi::File* file, int flags) noexcept { return Run(file, layout::VFS_SYNC, SQLITE_IOERR_FSYNC, Ignore, flags); }

int FileSize(abi::File* file, i64* size) noexcept {
  *size = 0;
  return Run(file, layout::VFS_FILE_SIZE, SQLITE_IOERR_FSTAT, [&](Js answer) { *size = answer[1].Int64(); });
}

int Lock(abi::File* file, int level) noexcept {
  int rc = Run(file, layout::VFS_LOCK, SQLITE_IOERR_LOCK, Ignore, level);
  if (rc == SQLITE_OK) Of(file).lock = std::max(Of(file).lock, level);
  return rc;
}

int Unlock(abi::File* file, int level) noexcept {
  Of(file).lock = std::min(Of(file).lock, level);
  return Run(file, layout::VFS_UNLOCK, SQLITE_IOERR_UNLOCK, Ignore, level);
}

int CheckReservedLock(abi::File* file, int* result) noexcept {
  *result = 0;
  auto read = [&](Js answer) { *result = answer[1].Int(); };
  return Run(file, layout::VFS_CHECK_RESERVED_LOCK, SQLITE_IOERR_CHECKRESERVEDLOCK, read);
}

int Control(abi::File* file, int op, void* argument) noexcept {
  auto* number = static_cast<int*>(argument);
  if (op == SQLITE_FCNTL_LOCKSTATE) {
    *number = Of(file).lock;
    return SQLITE_OK;
  }
  if (Engine* engine = op == SQLITE_FCNTL_VFSNAME ? EngineOf(Of(file)) : nullptr) {
    *static_cast<char**>(argument) = engine->api.sqlite3_mprintf("%s", Of(file).vfs_name);
    return SQLITE_OK;
  }
  auto run = [&](auto read, auto value) { return Run(file, layout::VFS_FILE_CONTROL, SQLITE_IOERR, read, op, value); };
  switch (ArgumentOfControl(op)) {
    case ControlArgument::kNone:
      return run(Ignore, 0);
    case ControlArgument::kInt:
      return run([&](Js answer) { *number = answer[1].Int(); }, *number);
    case ControlArgument::kInt64:
      return run(Ignore, *static_cast<i64*>(argument));
    default:
      return SQLITE_NOTFOUND;
  }
}

constexpr abi::IoMethods kUnwatched = {
    2,
    Close,
    Read,
    Write,
    Truncate,
    Sync,
    FileSize,
    Lock,
    Unlock,
    CheckReservedLock,
    Control,
    [](abi::File* file) { return Of(file).sector_size; },
    [](abi::File* file) { return Of(file).characteristics; },
    [](abi::File* file, auto... arguments) { return Of(file).index->Map(arguments...); },
    [](abi::File* file, auto... arguments) { return Of(file).index->Lock(arguments...); },
    [](abi::File*) { std::atomic_thread_fence(std::memory_order_seq_cst); },
    [](abi::File* file, int deletes) { return Of(file).index->Unmap(deletes); },
    nullptr,
    nullptr};

// The key watch stands between the codec and JavaScript, which so is given no plain page of a database with a key.
constexpr abi::IoMethods Watched(bool has_index) {
  abi::IoMethods methods = kUnwatched;
  methods.xLock = [](abi::File* file, int level) {
    KeyWatch& watch = Of(file).watch;
    return watch.key() ? watch.Lock(kUnwatched, file, level) : Lock(file, level);
  };
  methods.xWrite = [](abi::File* file, const void* data, int size, i64 offset) {
    return Of(file).watch.Write(kUnwatched, file, data, size, offset);
  };
  methods.xFileControl = [](abi::File* file, int op, void* argument) {
    if (op != KeyControl::kOperation || !Of(file).is_database) return Control(file, op, argument);
    Of(file).watch.Control(kUnwatched, file, *static_cast<KeyControl*>(argument));
    return int{SQLITE_OK};
  };
  if (!has_index) methods.iVersion = 1;
  return methods;
}

constexpr abi::IoMethods kWithIndex = Watched(true);
constexpr abi::IoMethods kWithoutIndex = Watched(false);

}  // namespace

ControlArgument ArgumentOfControl(int op) {
  switch (op) {
    case SQLITE_FCNTL_SYNC:
    case SQLITE_FCNTL_COMMIT_PHASETWO:
    case SQLITE_FCNTL_CKPT_START:
    case SQLITE_FCNTL_CKPT_DONE:
    case SQLITE_FCNTL_BEGIN_ATOMIC_WRITE:
    case SQLITE_FCNTL_COMMIT_ATOMIC_WRITE:
    case SQLITE_FCNTL_ROLLBACK_ATOMIC_WRITE:
      return ControlArgument::kNone;
    case SQLITE_FCNTL_CHUNK_SIZE:
    case SQLITE_FCNTL_PERSIST_WAL:
    case SQLITE_FCNTL_HAS_MOVED:
    case SQLITE_FCNTL_LAST_ERRNO:
      return ControlArgument::kInt;
    case SQLITE_FCNTL_SIZE_HINT:
      return ControlArgument::kInt64;
    default:
      return ControlArgument::kNotPassed;
  }
}

void VfsFile::Adopt(std::unique_ptr<VfsFileState> opened) noexcept {
  pMethods = opened->index ? &kWithIndex : &kWithoutIndex;
  state = opened.release();
}

}  // namespace raw
