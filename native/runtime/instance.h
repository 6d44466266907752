// All that belongs to one loaded copy of the TypeScript: its shared memory, its handles and its work in flight.
// A thread has several when a test runner loads the package once for each file.
#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>
#include <map>
#include <memory>
#include <vector>

#include "runtime/resource.h"

namespace raw {

class Jobs;
class RowBatch;

// Lets the callbacks of one long call share handle scopes, since opening one costs an allocation.
class SharedScope {
 public:
  void Use(napi_env env) {
    if (uses_++ % kUsesPerScope != 0) return;
    scope_.emplace(env);
    dispatcher_of = nullptr;
  }

  // The last dispatcher that was read in this scope, and its table.
  const CallbackTable* dispatcher_of = nullptr;
  napi_value dispatcher = nullptr;

 private:
  static constexpr unsigned kUsesPerScope = 16;
  unsigned uses_ = 0;
  std::optional<HandleScope> scope_;
};

// What has gone wrong, beyond SQLite's result code, during one call from JavaScript or one async job.
struct Outcome {
  // The first exception from a callback, in a box since it may be no object. Unset if it could not be kept.
  std::shared_ptr<Reference> thrown;
  // The slot of a connection whose transaction must not commit.
  int vetoed = 0;
  // A collation has failed, so its other comparisons are pointless.
  bool incomparable = false;
  // The one field that two threads use at once.
  std::atomic<bool> aborted{false};
  // The statement that is being stepped.
  sqlite3_stmt* running = nullptr;
  // Set while a blocking operation runs.
  SharedScope* scope = nullptr;

  bool ShouldStop() const { return thrown || aborted.load(std::memory_order_relaxed); }
};

class Instance {
 public:
  // Lives until its thread ends. `fail` throws a Failure as a JavaScript error.
  static Instance& Create(napi_env env, napi_value fail, bool in_worker);

  const napi_env env;
  const bool in_worker;

  // Shared memory

  napi_value Memory() const { return memory_.Get(); }
  uint8_t* Region(int start) const { return reinterpret_cast<uint8_t*>(header) + start; }
  void SetInt64(int field, i64 value) { std::memcpy(header + field, &value, sizeof value); }
  int32_t* header = nullptr;

  // Carries out the commands that JavaScript has queued. Every way into native code starts with this.
  void Flush() {
    if (header[layout::QUEUED] != 0) RunQueue();
  }

  // Handles

  Resource* Find(int slot) const { return static_cast<size_t>(slot) < slots_.size() ? slots_[slot] : nullptr; }
  Resource& Get(int slot, int kind) const {
    Resource* resource = Find(slot);
    if (!resource || resource->kind != kind) ThrowStale();
    return *resource;
  }
  template <class T>
  T& Get(int slot) const {
    return static_cast<T&>(Get(slot, T::kKind));
  }
  [[noreturn]] static void ThrowStale();

  // Gives a slot to a resource that its caller owns, and takes it back.
  void Lend(Resource& resource) {
    if (free_slots_.empty()) AddSlot();
    resource.slot = free_slots_.back();
    free_slots_.pop_back();
    slots_[resource.slot] = &resource;
  }
  void Unlend(Resource& resource) noexcept {
    if (header[layout::ROW_OWNER] == resource.slot) header[layout::ROW_OWNER] = 0;
    slots_[resource.slot] = nullptr;
    free_slots_.push_back(resource.slot);
  }

  // Takes over a resource as a child of `parent`, and returns its slot.
  int Add(std::unique_ptr<Resource> resource, Connection* parent = nullptr);
  // Closes and deletes a resource, and returns the code of the close.
  int Remove(Resource& resource);
  int live_handles() const { return live_; }

  // Garbage collection (reclaim.cc)

  // Releases `resource` once `owner` has been collected.
  void Watch(Resource& resource, napi_value owner);
  // Releases the collected children of a connection whose error is about to be replaced anyway.
  void ReclaimOrphans(Connection& connection);
  // The same, without waiting to be told by the collector.
  void ReclaimChildren(Connection& connection);

  // Callbacks and jobs

  // The instance for which this thread is in native code, or null while it runs JavaScript or ends. SQLite does not
  // tell a VFS who is calling.
  static Instance* Calling();
  // This thread's variable behind that, which every call sets. A reference spares them the look-up.
  Instance*& calling;
  // The first engine of each library, which owns the callbacks of its VFSes.
  std::array<Engine*, kMaxLibraries> engines{};

  Outcome* outcome = &base_outcome_;
  int callback_depth = 0;
  // No callback of a connection may run, as when the collector or the end of the thread is releasing handles.
  bool muted = false;

  // Turns the C++ exception that is being handled into a pending JavaScript exception.
  void RaiseCurrent() noexcept;

  // Has TypeScript emit a warning. Nothing of the application's runs before this returns.
  void Warn(std::string message) noexcept;

  Jobs& jobs();
  bool HasJobs() const;

  // Rows

  std::vector<std::unique_ptr<RowBatch>> spare_batches;
  std::unique_ptr<RowBatch> shared_batch;  // Writes in place
  const RowBatch* published_batch = nullptr;

 private:
  Instance(napi_env env, bool in_worker);
  ~Instance();
  static void OnThreadEnd(void* instance);
  static void OnCollected(napi_env env, void* id, void* slot);
  static Instance* WithId(uintptr_t id);

  void AddSlot();
  void RunQueue();
  void Raise(const Failure& failure);
  void Reclaim(int slot, const Connection* error_is_stale = nullptr);
  void Release(Resource& resource);
  // Releases all but the engines, and what a job is still using.
  void ReleaseIdle(bool has_no_jobs = false);
  void Weigh(int slot);
  void ReportWeight(Resource& resource, size_t weight);

  uintptr_t id_;
  Reference memory_;
  Reference fail_;
  std::vector<Resource*> slots_{nullptr};  // 0 means none
  std::vector<int> free_slots_;
  int live_ = 0;
  size_t sweep_cursor_ = 0;
  std::map<int, int> newest_of_kind_;
  Outcome base_outcome_;
  std::unique_ptr<Jobs> jobs_;
};

}  // namespace raw
