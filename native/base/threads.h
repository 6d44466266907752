// The threads of async jobs.
//
// A job may wait for a lock for minutes, and the lock's holder may be the next job. So every job gets a thread at once,
// and none of them is one of libuv's four, which Node's file I/O needs.
#pragma once

#include <functional>

namespace raw {

// Returns false if the system has no thread to give.
bool RunOnThread(std::function<void()> task);

}  // namespace raw
