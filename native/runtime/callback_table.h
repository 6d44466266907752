// The native half of the callbacks that an engine or a connection owns. JavaScript keeps the callbacks, by number.
#pragma once

#include <vector>

#include "bridge/js_values.h"

namespace raw {

struct CallbackTable {
  // Tells JavaScript, when it next asks, that SQLite has no more use for a callee.
  void Forget(int callee) noexcept try { forgotten.push_back(callee); } catch (const std::bad_alloc&) {
    // JavaScript then keeps it for as long as the owner.
  }

  Reference dispatcher;  // Weak: a callback that refers to its connection must not keep it alive
  std::vector<int> forgotten;
  int depth = 0;  // Those that are running
};

}  // namespace raw
