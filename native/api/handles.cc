// What all kinds of handle have in common.
#include "runtime/call.h"
#include "runtime/connection.h"

namespace raw {

std::pair<Resource*, sqlite3_value*> Call::Value(int index) const {
  auto number = static_cast<i64>((*this)[index].Double());
  Resource* owner = instance.Find(static_cast<int>(number / layout::VALUES_PER_SLOT));
  sqlite3_value* value = owner ? owner->ValueAt(static_cast<int>(number % layout::VALUES_PER_SLOT)) : nullptr;
  if (!value) Instance::ThrowStale();
  return {owner, value};
}

namespace {

// watch(slot, kind, state)
napi_value Watch(const Call& call) {
  call.instance.Watch(call.Get(0, call[1].Int()), call[2].value);
  return nullptr;
}

// release(slot, kind): rc
napi_value Release(const Call& call) { return call.Return(call.instance.Remove(call.Get(0, call[1].Int()))); }

napi_value LiveHandles(const Call& call) { return call.Return(call.instance.live_handles()); }

}  // namespace

void ExportHandles(Exports& exports) {
  exports.Add<Watch, 3>("watch");
  exports.Add<Release, 2>("release");
  exports.Add<LiveHandles>("liveHandles");
}

}  // namespace raw
