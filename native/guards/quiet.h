// SQLCipher swaps a key or resizes the cache's pages without a look at whether any page is in use.
#pragma once

#include <string>

#include "runtime/connection.h"

namespace raw {

inline void RequireQuiet(const Connection& connection, const std::string& what) {
  if (connection.IsQuiet()) return;
  throw Failure{layout::FAIL_MISUSE,
                what + " needs a connection with no transaction, running statement, open blob or backup",
                connection.api.slot};
}

}  // namespace raw
