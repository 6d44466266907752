// What the guards remember about a connection.
#pragma once

#include <optional>

#include "guards/authorization.h"
#include "guards/heap_limit.h"

namespace raw {

struct GuardState {
  Authorization authorization;
  std::optional<NoHeapLimit> for_preupdate_hook;
  bool has_had_preupdate_hook = false;  // Or a session, which is one
  bool sorts_call_back = false;         // It has a collation or a VFS in JavaScript
  // The running callbacks that compute a value or a row: functions, and the methods of a cursor.
  int function_depth = 0;
};

}  // namespace raw
