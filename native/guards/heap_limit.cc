#include "guards/heap_limit.h"

#include "bridge/js_values.h"
#include "bridge/layout.h"

namespace raw {

// Each side counts itself before it looks for the other, so of two threads at least one sees the other.

NoHeapLimit::NoHeapLimit(const Api& api, Str what) : Counted(api.library, &LibraryState::limit_blockers) {
  if (!api.sqlite3_hard_heap_limit64) return;
  if (Count(&LibraryState::limit_setters) == 0 && api.sqlite3_hard_heap_limit64(-1) == 0) return;
  throw Failure{layout::FAIL_MISUSE, std::string(what) +
                                         " can crash SQLite at a hard heap limit. Lift the limit with "
                                         "sqlite3_hard_heap_limit64(0), or use a soft one"};
}

NoPreupdateHook::NoPreupdateHook(const Api& api) : Counted(api.library, &LibraryState::limit_setters) {
  if (Count(&LibraryState::limit_blockers) == 0) return;
  throw Failure{layout::FAIL_MISUSE,
                "A hard heap limit can crash SQLite while the engine has a session or a pre-update hook. End those "
                "first, or use a soft limit"};
}

}  // namespace raw
