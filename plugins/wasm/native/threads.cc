// There are no threads, so a job runs on the calling one. It has a turn of its own, and timers and input get theirs.
#include "base/threads.h"

#include "host.h"

namespace raw {

bool RunOnThread(std::function<void()> task) {
  host::Defer(std::move(task), true);
  return true;
}

}  // namespace raw
