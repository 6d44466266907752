#include "runtime/abortable.h"

#include <algorithm>
#include <thread>

#include "base/threads.h"

namespace raw {

Abortable::Abortable(Connection& connection, const Outcome& outcome, int watch)
    : connection_(connection), outcome_(outcome) {
  connection.hooks.UpdateProgress(watch & layout::WATCH_SIGNAL);
  if (!(watch & layout::WATCH_LOCKS)) return;
  // Only SQL can read the timeout, and SQL may have set it. A user's busy handler looks for the abort by itself.
  std::optional<int> timeout;
  connection.ReadInternal("PRAGMA busy_timeout", timeout);
  timeout_ms_ = timeout.value_or(0);
  if (timeout_ms_ > 0) connection.api.sqlite3_busy_handler(connection.db(), WaitForLock, this);
}

Abortable::~Abortable() {
  if (timeout_ms_ > 0) connection_.api.sqlite3_busy_timeout(connection_.db(), timeout_ms_);
  connection_.hooks.UpdateProgress();
}

int Abortable::WaitForLock(void* data, int attempts) noexcept {
  using std::chrono::milliseconds;
  auto& self = *static_cast<Abortable*>(data);
  auto now = std::chrono::steady_clock::now();
  if (attempts == 0) self.deadline_ = now + milliseconds(self.timeout_ms_);
  if (!kHasThreads || self.outcome_.aborted || now >= self.deadline_) return 0;
  constexpr int kLongestSleepMs = 10;
  std::this_thread::sleep_until(std::min(self.deadline_, now + milliseconds(std::min(attempts + 1, kLongestSleepMs))));
  return 1;
}

}  // namespace raw
