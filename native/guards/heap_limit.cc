#include "guards/heap_limit.h"

#include "runtime/call.h"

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

namespace {

// hardHeapLimit(engine, limit): the previous one
napi_value SetLimit(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  auto* set = api.sqlite3_hard_heap_limit64.Require();
  i64 limit = call[1].Int64();
  LibraryUse use(api.library);
  std::optional<NoPreupdateHook> while_limiting;
  if (limit > 0) while_limiting.emplace(api);
  return call.Return(set(limit));
}

}  // namespace

void ExportHeapLimit(Exports& exports) { exports.Add<SetLimit>("hardHeapLimit"); }

}  // namespace raw
