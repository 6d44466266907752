// The operating system's VFS, for JavaScript to call. It trusts its caller, so src/core/calls/vfs-system.ts lets
// through only what SQLite itself might ask.
#include <algorithm>

#include "runtime/system_file.h"
#include "runtime/vfs_file.h"

namespace raw {
namespace {

// SQLite's largest page. The VFS for Unix cuts a much longer write short.
constexpr size_t kLongestTransfer = 65536;

// The VFS and the path in the first three arguments: engine, name, path.
struct Target {
  explicit Target(const Call& call) : api(call.Get<Engine>(0).api), use(api), path(call[2].String()) {
    Process().guard_files(api.library);
    vfs = reinterpret_cast<abi::Vfs*>(api.sqlite3_vfs_find(call[1].String().get()));
    if (!vfs) Instance::ThrowStale();
  }

  // It copies a path into buffers of this size.
  bool Fits() const { return path.size() <= static_cast<size_t>(vfs->mxPathname); }

  const Api& api;
  InitializedUse use;
  Text path;
  abi::Vfs* vfs;
  Announcement not_attaching{{}};  // The key of an ATTACH is watched above the shim
};

// systemOpen(engine, vfs, path or null, flags, each parameter's name and value with a NUL after both): [rc, slot or 0,
// flags, the engine that holds the file or null, sector size, characteristics]
napi_value Open(const Call& call) {
  Target target(call);
  auto handle = std::make_unique<SystemFileHandle>(target.api, *target.vfs);
  SystemFile& file = *handle->file;
  Str path = target.path.get();
  if (path) {
    // As sqlite3_create_filename lays it out, which older engines lack.
    const std::string zeros(4, '\0');
    Text parameters = call[4].String();
    file.name = zeros + path + '\0' + std::string(parameters.get(), parameters.size()) + zeros;
    path = file.name.c_str() + zeros.size();
  }
  int flags = call[3].Int();
  Process().take_conflict();
  int rc = target.Fits() ? target.vfs->xOpen(target.vfs, path, file.get(), flags, &flags) : SQLITE_CANTOPEN;
  if (rc != SQLITE_OK) return call.ReturnTuple(rc, 0, flags, Process().take_conflict(), 0, 0);
  // A read from a mapped file that has been truncated ends the process.
  i64 unmapped = 0;
  file.Call(&abi::IoMethods::xFileControl, int{SQLITE_FCNTL_MMAP_SIZE}, &unmapped);
  int sector_size = file.Call(&abi::IoMethods::xSectorSize);
  int characteristics = file.Call(&abi::IoMethods::xDeviceCharacteristics);
  return call.ReturnTuple(rc, call.instance.Add(std::move(handle)), flags, nullptr, sector_size, characteristics);
}

// systemDelete(engine, vfs, path, syncDir): rc
int Delete(const Call& call) {
  Target target(call);
  return target.Fits() ? target.vfs->xDelete(target.vfs, target.path.get(), call[3].Int()) : SQLITE_IOERR_DELETE;
}

// systemAccess(engine, vfs, path, flags): [rc, result]
napi_value Access(const Call& call) {
  Target target(call);
  int result = 0;
  int rc = target.Fits() ? target.vfs->xAccess(target.vfs, target.path.get(), call[3].Int(), &result) : SQLITE_OK;
  return call.ReturnTuple(rc, result);
}

// systemFullPathname(engine, vfs, path): [rc, path]
napi_value FullPathname(const Call& call) {
  Target target(call);
  int size = target.vfs->mxPathname + 1;
  std::string full(size, '\0');
  int rc = target.vfs->xFullPathname(target.vfs, target.path.get(), size, full.data());
  // As SQLite does, since the name of its journal must fit too.
  if (std::strlen(full.c_str()) + sizeof "-journal" > full.size()) rc = SQLITE_CANTOPEN;
  return call.ReturnTuple(rc, full.c_str());
}

template <class Method>
int Transfer(SystemFile& file, Method method, Bytes bytes, i64 offset) {
  int rc = SQLITE_OK;
  // After a short read, the later ones fill the rest with zeros.
  for (size_t done = 0; done < bytes.size && (rc == SQLITE_OK || rc == SQLITE_IOERR_SHORT_READ);) {
    size_t size = std::min(bytes.size - done, kLongestTransfer);
    char* start = static_cast<char*>(const_cast<void*>(bytes.data)) + done;
    rc = file.Call(method, start, static_cast<int>(size), offset + static_cast<i64>(done));
    done += size;
  }
  return rc;
}

// systemFile(file, one of VFS_*, its arguments): rc, or [rc, value] for a method that has one
napi_value CallFile(const Call& call) {
  using Methods = abi::IoMethods;
  SystemFile& file = *call.Get<SystemFileHandle>(0).file;
  auto exchange = [&](auto method, auto value, auto... arguments) {
    int rc = file.Call(method, arguments..., &value);
    return call.ReturnTuple(rc, value);
  };
  switch (call[1].Int()) {
    case layout::VFS_READ:
      return call.Return(Transfer(file, &Methods::xRead, call[2].View(), call[3].Int64()));
    case layout::VFS_WRITE:
      return call.Return(Transfer(file, &Methods::xWrite, call[2].View(), call[3].Int64()));
    case layout::VFS_TRUNCATE:
      return call.Return(file.Call(&Methods::xTruncate, call[2].Int64()));
    case layout::VFS_SYNC:
      return call.Return(file.Call(&Methods::xSync, call[2].Int()));
    case layout::VFS_LOCK:
      return call.Return(file.Call(&Methods::xLock, call[2].Int()));
    case layout::VFS_UNLOCK:
      return call.Return(file.Call(&Methods::xUnlock, call[2].Int()));
    case layout::VFS_FILE_SIZE:
      return exchange(&Methods::xFileSize, i64{0});
    case layout::VFS_CHECK_RESERVED_LOCK:
      return exchange(&Methods::xCheckReservedLock, 0);
  }
  int op = call[2].Int();
  i64 value = call[3].Int64();
  switch (ArgumentOfControl(op)) {
    case ControlArgument::kNone:
      return call.ReturnTuple(file.Call(&Methods::xFileControl, op, nullptr), 0);
    case ControlArgument::kInt:
      return exchange(&Methods::xFileControl, static_cast<int>(value), op);
    case ControlArgument::kInt64:
      return call.ReturnTuple(file.Call(&Methods::xFileControl, op, &value), 0);
    default:
      return call.ReturnTuple(int{SQLITE_NOTFOUND}, 0);
  }
}

const Exports kExports{Function<Open>("systemOpen"), Function<Delete>("systemDelete"), Function<Access>("systemAccess"),
                       Function<FullPathname>("systemFullPathname"), Function<CallFile, 4>("systemFile")};

}  // namespace
}  // namespace raw
