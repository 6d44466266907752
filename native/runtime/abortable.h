// Lets a job's abort end what its connection is doing, until the end of the scope.
//
// sqlite3_interrupt will not do: it also kills open iterators and later calls, and it does not end a lock wait.
#pragma once

#include <chrono>

#include "runtime/connection.h"

namespace raw {

class Abortable : Pinned {
 public:
  // `watch` is made of WATCH_*.
  Abortable(Connection& connection, const Outcome& outcome, int watch);
  ~Abortable();

 private:
  static int WaitForLock(void* self, int attempts) noexcept;

  Connection& connection_;
  const Outcome& outcome_;
  int timeout_ms_ = 0;
  std::chrono::steady_clock::time_point deadline_;
};

}  // namespace raw
