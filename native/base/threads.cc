#include "base/threads.h"

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>

#include "base/platform.h"

namespace raw {
namespace {

constexpr std::chrono::seconds kIdleTime(10);

struct Pool {
  std::mutex mutex;
  std::condition_variable wake;
  std::deque<std::function<void()>> tasks;
  size_t idle = 0;  // Threads that have no task, including those that are starting
};

Pool& ThePool() {
  static Pool& pool = *new Pool;
  return pool;
}

void Work() {
  Pool& pool = ThePool();
  std::unique_lock lock(pool.mutex);
  while (pool.wake.wait_for(lock, kIdleTime, [&] { return !pool.tasks.empty(); })) {
    auto task = std::move(pool.tasks.front());
    pool.tasks.pop_front();
    pool.idle--;
    lock.unlock();
    task();
    lock.lock();
    pool.idle++;
  }
  pool.idle--;
}

}  // namespace

bool RunOnThread(std::function<void()> task) {
  Pool& pool = ThePool();
  {
    std::lock_guard lock(pool.mutex);
    if (pool.idle <= pool.tasks.size()) {
      if (!platform::StartThread(Work)) return false;
      pool.idle++;
    }
    pool.tasks.push_back(std::move(task));
  }
  pool.wake.notify_one();
  return true;
}

}  // namespace raw
