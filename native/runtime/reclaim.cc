// Garbage collection as the backstop for handles that nobody closed.
//
// A release runs no JavaScript but the methods of a VFS, which can use no handle. It never touches a connection that is
// in use, and leaves a connection's error as it was. What cannot be released on those terms waits in its parent's list
// of orphans.
#include <algorithm>
#include <string>

#include "runtime/connection.h"

namespace raw {
namespace {

// Finalizers run only between turns of the event loop. So that a synchronous loop can drop handles without end, each
// new handle also looks at a few old ones. It weighs those that it keeps, which may have grown, and the last of its own
// kind, which among many would wait long for its turn.
constexpr int kSweptPerHandle = 3;

bool IsCollected(const Resource& resource) { return resource.owner.IsSet() && !resource.owner.Get(); }

bool IsInUse(const Resource& resource) {
  if (resource.kind != layout::KIND_CONNECTION) {
    return std::any_of(resource.parents.begin(), resource.parents.end(),
                       [](const Connection* parent) { return parent && parent->in_flight; });
  }
  auto& connection = static_cast<const Connection&>(resource);
  auto& backups = connection.children.backups();
  if (connection.in_flight) return true;
  return std::any_of(backups.begin(), backups.end(), [](auto* backup) { return IsInUse(*backup); });
}

// A connection's error, put back when this ends.
class SavedError {
 public:
  static bool IsPossible(const Connection& connection) {
    const Api& api = connection.api;
    if (api.sqlite3_errcode(connection.db()) == SQLITE_OK) return true;
    return api.sqlite3_set_errmsg && api.sqlite3_error_offset(connection.db()) < 0;
  }

  explicit SavedError(const Connection& connection)
      : connection_(connection),
        code_(connection.api.sqlite3_extended_errcode(connection.db())),
        message_(connection.api.sqlite3_errmsg(connection.db())) {}

  ~SavedError() {
    const Api& api = connection_.api;
    if (code_ == SQLITE_OK) {
      api.sqlite3_exec(connection_.db(), "", nullptr, nullptr, nullptr);  // Any engine's way to clear the error
    } else {
      api.sqlite3_set_errmsg(connection_.db(), code_, message_.c_str());
    }
  }

 private:
  const Connection& connection_;
  int code_;
  std::string message_;
};

}  // namespace

void Instance::Watch(Resource& resource, napi_value owner) {
  // The finalizer gets numbers, not pointers: some runtimes call it even after its reference has been deleted.
  napi_ref ref;
  void* slot = reinterpret_cast<void*>(static_cast<uintptr_t>(resource.slot));
  Check(napi_add_finalizer(env, owner, reinterpret_cast<void*>(id_), OnCollected, slot, &ref));
  resource.owner = Reference(env, ref);
  for (int i = 0; i < kSweptPerHandle; i++) {
    if (++sweep_cursor_ >= slots_.size()) sweep_cursor_ = 0;
    Reclaim(static_cast<int>(sweep_cursor_));
    Weigh(static_cast<int>(sweep_cursor_));
  }
  Weigh(std::exchange(newest_of_kind_[resource.kind], resource.slot));
}

void Instance::Weigh(int slot) {
  Resource* resource = Find(slot);
  if (resource && resource->owner.IsSet() && !IsInUse(*resource)) ReportWeight(*resource, resource->Weight());
}

void Instance::ReportWeight(Resource& resource, size_t weight) {
  int64_t change = static_cast<int64_t>(weight) - std::exchange(resource.reported_weight, weight);
  if (change != 0) napi_adjust_external_memory(env, change, &change);
}

void Instance::OnCollected(napi_env env, void* id, void* slot) {
  Instance* instance = WithId(reinterpret_cast<uintptr_t>(id));
  if (!instance) return;
  try {
    HandleScope scope(env);
    ScopedValue enter(instance->calling, instance);
    instance->Flush();
    instance->Reclaim(static_cast<int>(reinterpret_cast<uintptr_t>(slot)));
  } catch (...) {
    // Out of memory. A later sweep finds the handle again.
  }
}

void Instance::ReclaimOrphans(Connection& connection) {
  if (callback_depth > 0) return;
  for (int slot : std::exchange(connection.children.orphans, {})) {
    if (Resource* resource = Find(slot)) resource->orphaned = false;
    Reclaim(slot, &connection);
  }
}

void Instance::ReclaimChildren(Connection& connection) {
  std::vector<int> slots;
  for (Resource* child : connection.children.All()) slots.push_back(child->slot);
  for (int slot : slots) Reclaim(slot, &connection);
}

void Instance::Reclaim(int slot, const Connection* error_is_stale) {
  Resource* resource = Find(slot);
  if (!resource || !IsCollected(*resource)) return;
  const auto parents = resource->parents;
  Connection* parent = parents[0];

  bool is_free = callback_depth == 0 && !IsInUse(*resource);
  bool keeps_error = is_free && parent && parent != error_is_stale && !parent->closing;
  if (!is_free || (keeps_error && !SavedError::IsPossible(*parent))) {
    if (parent && !std::exchange(resource->orphaned, true)) parent->children.orphans.push_back(slot);
    return;
  }

  ScopedValue mute(muted, true);
  {
    std::optional<SavedError> saved;
    if (keeps_error) saved.emplace(*parent);
    Release(*resource);
  }
  // The caller that named a connection goes on to use it.
  for (Connection* each : parents) {
    if (each && each != error_is_stale) each->CloseIfAbandoned();
  }
}

void Instance::Release(Resource& resource) {
  if (resource.kind == layout::KIND_CONNECTION) {
    auto& children = static_cast<Connection&>(resource).children;
    while (Resource* child = children.First()) Remove(*child);
  }
  Remove(resource);
}

void Instance::ReleaseIdle(bool has_no_jobs) {
  for (size_t slot = 1; slot < slots_.size(); slot++) {
    Resource* each = slots_[slot];
    if (each && each->kind != layout::KIND_ENGINE && (has_no_jobs || !IsInUse(*each))) Release(*each);
  }
}

}  // namespace raw
