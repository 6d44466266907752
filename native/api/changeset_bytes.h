// Changesets as bytes, on their way into and out of the session extension.
#pragma once

#include <climits>
#include <vector>

#include "runtime/call.h"

namespace raw {

// A copy that no callback can change or free. The padding is for SQLite's reads past the end of a truncated changeset.
class ChangesIn {
 public:
  explicit ChangesIn(Js bytes) {
    Bytes view = bytes.View();
    if (view.size > INT_MAX - kPadding) throw Failure{layout::FAIL_RANGE, "A changeset must be smaller than 2 GiB"};
    copy_.resize(view.size + kPadding);
    std::memcpy(copy_.data(), view.data, view.size);
  }

  void* data() { return copy_.data(); }
  int size() const { return static_cast<int>(copy_.size() - kPadding); }

 private:
  static constexpr size_t kPadding = 64;
  std::vector<char> copy_;
};

// The pair of out-parameters through which SQLite hands over new bytes.
struct ChangesOut : Pinned {
  explicit ChangesOut(const Api& api) : api(api) {}
  ~ChangesOut() { api.sqlite3_free(data); }

  // [rc, ArrayBuffer], or [rc, null] for a failure
  napi_value Return(const Call& call, int rc) const {
    if (rc != SQLITE_OK) return call.ReturnTuple(rc, nullptr);
    return call.ReturnTuple(rc, data ? Bytes{data, static_cast<size_t>(size)} : Bytes{"", 0});
  }

  const Api& api;
  int size = 0;
  void* data = nullptr;
};

}  // namespace raw
