// A file of the operating system's VFS that JavaScript has opened, as a shim does.
#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "runtime/resource.h"
#include "runtime/wal_index.h"
#include "sqlite/structs.h"

namespace raw {

// It closes with its last owner, so a WAL index in use stays mapped whatever JavaScript does with its handle.
struct SystemFile : Pinned {
  explicit SystemFile(const abi::Vfs& vfs) : memory(vfs.szOsFile / sizeof(i64) + 1) {}
  ~SystemFile() { Close(); }

  abi::File* get() { return reinterpret_cast<abi::File*>(memory.data()); }

  int Close() {
    int rc = get()->pMethods ? get()->pMethods->xClose(get()) : SQLITE_OK;
    get()->pMethods = nullptr;
    return rc;
  }

  template <class Method, class... Arguments>
  int Call(Method abi::IoMethods::*method, Arguments... arguments) {
    std::lock_guard lock(mutex);
    return (get()->pMethods->*method)(get(), arguments...);
  }

  std::vector<i64> memory;
  std::string name;  // SQLite points into it
  std::mutex mutex;  // An async call uses the index while JavaScript may use the rest
};

class SystemWalIndex final : public WalIndex {
 public:
  explicit SystemWalIndex(std::shared_ptr<SystemFile> file) : file_(std::move(file)) {}
  ~SystemWalIndex() override { Unmap(0); }

  int Map(int region, int size, int extend, volatile void** memory) noexcept override {
    return file_->Call(&abi::IoMethods::xShmMap, region, size, extend, memory);
  }
  int Lock(int first, int count, int flags) noexcept override {
    return file_->Call(&abi::IoMethods::xShmLock, first, count, flags);
  }
  int Unmap(int deletes) noexcept override { return file_->Call(&abi::IoMethods::xShmUnmap, deletes); }

 private:
  std::shared_ptr<SystemFile> file_;
};

struct SystemFileHandle : ParentlessResource {
  static constexpr int kKind = layout::KIND_FILE;
  SystemFileHandle(const Api& api, const abi::Vfs& vfs)
      : ParentlessResource(kKind, api, nullptr), file(std::make_shared<SystemFile>(vfs)) {}

  int Close() override { return file.use_count() == 1 ? file->Close() : SQLITE_OK; }

  // The one that all processes share. Null if its VFS has none, as unix-dotfile has not.
  std::unique_ptr<WalIndex> OpenWalIndex() const {
    const abi::IoMethods& methods = *file->get()->pMethods;
    return methods.iVersion >= 2 && methods.xShmMap ? std::make_unique<SystemWalIndex>(file) : nullptr;
  }

  std::shared_ptr<SystemFile> file;
};

}  // namespace raw
