// The threads of async jobs.
//
// A job may wait for a lock for minutes, and the lock's holder may be the next job. So every job gets a thread at once,
// and none of them is one of libuv's four, which Node's file I/O needs.
#pragma once

#include <functional>

namespace raw {

// In WebAssembly a job runs on the JavaScript thread, later. Then there is nobody to wait for.
#ifdef __wasm__
constexpr bool kHasThreads = false;
#else
constexpr bool kHasThreads = true;
#endif

// Returns false if the system has no thread to give.
bool RunOnThread(std::function<void()> task);

}  // namespace raw
