// The native side of a handle. JavaScript knows it only by its slot number, so it can never hold a stale pointer.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "bridge/js_values.h"
#include "bridge/layout.h"
#include "process/process_state.h"
#include "runtime/callback_table.h"
#include "sqlite/api.h"

namespace raw {

class Instance;
struct Connection;

struct Resource : Pinned {
  Resource(int kind, const Api& api, void* pointer) : kind(kind), api(api), pointer(pointer) {}
  virtual ~Resource() = default;

  // Frees the SQLite object and returns the code of that. It may run callbacks, so it is no destructor.
  virtual int Close() { return SQLITE_OK; }

  // One of the values that this resource gives access to, or null.
  virtual sqlite3_value* ValueAt(int) { return nullptr; }

  // Roughly the bytes that its release would free. The collector is told, or it would let dropped handles pile up.
  virtual size_t Weight() const { return (4 << 10) + held; }

  const int kind;
  const Api& api;
  void* pointer;
  int slot = 0;
  // The connections that must outlive it. Only a backup has two.
  std::array<Connection*, 2> parents{};
  // A weak reference to its state in JavaScript.
  Reference owner;
  // Whether its parent lists it as waiting for release.
  bool orphaned = false;
  // SQLite may still reach it after its close, so it is never deleted.
  bool must_stay = false;
  // The bytes that it has been given to keep.
  size_t held = 0;
  int64_t reported_weight = 0;
};

// A LibraryUse for a call that would initialise the library. SQLCipher crashes if it tries again after a failure.
struct InitializedUse : LibraryUse {
  explicit InitializedUse(const Api& api) : LibraryUse(api.library) {
    if (!api.sqlite3_key_v2 || !api.sqlite3_initialize) return;
    int rc = InitializeUnlessFailed(api.library, api.sqlite3_initialize.pointer);
    if (rc != SQLITE_OK) throw Failure{layout::FAIL_TO_START, api.sqlite3_errstr(rc), api.slot};
  }
};

// A resource that needs no connection, and so must itself keep its library from being shut down.
struct ParentlessResource : Resource {
  ParentlessResource(int kind, const Api& api, void* pointer) : Resource(kind, api, pointer), use(api) {}
  InitializedUse use;
};

// An object that needs nothing but its engine.
template <int kOwnKind, class T, Symbol<void(T*)> Api::*kDelete>
struct Standalone : ParentlessResource {
  static constexpr int kKind = kOwnKind;
  Standalone(const Api& api, T* object) : ParentlessResource(kKind, api, object) {}
  T* get() const { return static_cast<T*>(pointer); }

  int Close() override {
    (api.*kDelete)(get());
    return SQLITE_OK;
  }
};

// The values that SQLite has handed out for a limited time.
class Loans {
 public:
  // Returns the index of `value`, or -1 for null.
  int Add(sqlite3_value* value) {
    if (!value) return -1;
    // A walk along an IN list gives one pointer over and over.
    for (size_t i = 0; i < values_.size(); i++) {
      if (values_[i] == value) return static_cast<int>(i);
    }
    values_.push_back(value);
    return static_cast<int>(values_.size()) - 1;
  }

  sqlite3_value* At(int index) const { return static_cast<size_t>(index) < values_.size() ? values_[index] : nullptr; }
  void Clear() { values_.clear(); }

 private:
  std::vector<sqlite3_value*> values_;
};

struct Engine : Resource {
  static constexpr int kKind = layout::KIND_ENGINE;
  Engine(Instance& instance, void* library) : Resource(kKind, table, library), instance(instance) {}

  Instance& instance;
  Api table;
  CallbackTable callbacks;
  bool has_had_vfs = false;  // One in JavaScript, so that any I/O may run a callback
  // The files of those that SQLite has closed when no JavaScript could run, as at the end of the stack.
  std::vector<int> unclosed_files;
};

}  // namespace raw
