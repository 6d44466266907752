// Keeps a hard heap limit and the pre-update hook apart.
//
// To show the hook an inserted row that ends in a zeroblob, SQLite expands that row in place. If it cannot get the
// memory it frees the row, and then inserts from a null pointer. A session is such a hook, and one that cannot be
// wrapped. So an engine has either the limit or these hooks, whichever any thread asks for first.
#pragma once

#include "process/process_state.h"
#include "sqlite/api.h"

namespace raw {

// Keeps an engine from being given a hard heap limit. Throws if it has one, and names `what` as the reason.
class NoHeapLimit : Counted {
 public:
  explicit NoHeapLimit(const Api& api, Str what = "A session or a pre-update hook");
};

// Keeps an engine from being given a pre-update hook, for as long as it takes to set the limit. Throws if it has one.
class NoPreupdateHook : Counted {
 public:
  explicit NoPreupdateHook(const Api& api);
};

}  // namespace raw
