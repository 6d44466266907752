// The memory that the connections to a WAL database share, and its locks: the xShm* methods of a file.
//
// SQLite keeps pointers into it, and a lock that lies lets it change under them. So JavaScript never gets to handle it,
// and an async call reaches it without a hop.
#pragma once

#include <memory>
#include <string>

#include "base/scoped_value.h"

namespace raw {

// One file's way to it. Its end unmaps it.
class WalIndex : Pinned {
 public:
  virtual ~WalIndex() = default;
  virtual int Map(int region, int size, int extend, volatile void** memory) noexcept = 0;
  virtual int Lock(int first, int count, int flags) noexcept = 0;
  virtual int Unmap(int deletes) noexcept = 0;
};

// One on the heap, for the files that have the same owner and name.
std::unique_ptr<WalIndex> HeapWalIndex(const void* owner, std::string name);

}  // namespace raw
