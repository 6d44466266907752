#include "runtime/wal_index.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <vector>

#include "sqlite/constants.generated.h"

namespace raw {
namespace {

class HeapIndex;

using Name = std::pair<const void*, std::string>;

struct Memory {
  std::vector<std::unique_ptr<char[]>> regions;
  std::vector<const HeapIndex*> users;
};

struct Heap {
  std::mutex mutex;  // Async calls come from threads of their own
  std::map<Name, Memory> memories;
};

Heap& TheHeap() {
  static Heap& heap = *new Heap;
  return heap;
}

class HeapIndex final : public WalIndex {
 public:
  explicit HeapIndex(Name name) : name_(std::move(name)) {}
  ~HeapIndex() override { Unmap(0); }

  int Map(int region, int size, int extend, volatile void** memory) noexcept override try {
    std::lock_guard lock(heap_.mutex);
    *memory = nullptr;
    if (!memory_) {
      Memory& found = heap_.memories[name_];
      found.users.push_back(this);
      memory_ = &found;
    }
    auto& regions = memory_->regions;
    size_t index = region;
    while (extend && regions.size() <= index) regions.push_back(std::make_unique<char[]>(size));
    if (index < regions.size()) *memory = regions[index].get();
    return SQLITE_OK;
  } catch (const std::bad_alloc&) {
    return SQLITE_IOERR_NOMEM;
  }

  int Lock(int first, int count, int flags) noexcept override {
    std::lock_guard lock(heap_.mutex);
    if (!memory_) return SQLITE_IOERR_SHMLOCK;
    unsigned bits = ((1u << count) - 1) << first;
    if (flags & SQLITE_SHM_UNLOCK) {
      held_ &= ~bits;
      exclusive_ &= ~bits;
      return SQLITE_OK;
    }
    bool is_exclusive = flags & SQLITE_SHM_EXCLUSIVE;
    for (const HeapIndex* other : memory_->users) {
      if (other != this && (bits & (is_exclusive ? other->held_ : other->exclusive_))) return SQLITE_BUSY;
    }
    held_ |= bits;
    if (is_exclusive) exclusive_ |= bits;
    return SQLITE_OK;
  }

  // The next to come after the last has left builds the index anew from the log.
  int Unmap(int) noexcept override {
    std::lock_guard lock(heap_.mutex);
    if (!memory_) return SQLITE_OK;
    auto& users = std::exchange(memory_, nullptr)->users;
    users.erase(std::find(users.begin(), users.end(), this));
    if (users.empty()) heap_.memories.erase(name_);
    held_ = exclusive_ = 0;
    return SQLITE_OK;
  }

 private:
  Heap& heap_ = TheHeap();
  Name name_;
  Memory* memory_ = nullptr;
  unsigned held_ = 0;  // A bit for each lock
  unsigned exclusive_ = 0;
};

}  // namespace

std::unique_ptr<WalIndex> HeapWalIndex(const void* owner, std::string name) {
  return std::make_unique<HeapIndex>(Name{owner, std::move(name)});
}

}  // namespace raw
