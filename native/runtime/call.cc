#include "runtime/call.h"

namespace raw {

std::pair<Resource*, sqlite3_value*> Call::Value(int index) const {
  auto number = static_cast<i64>((*this)[index].Double());
  Resource* owner = instance.Find(static_cast<int>(number / layout::VALUES_PER_SLOT));
  sqlite3_value* value = owner ? owner->ValueAt(static_cast<int>(number % layout::VALUES_PER_SLOT)) : nullptr;
  if (!value) Instance::ThrowStale();
  return {owner, value};
}

void Exports::Define(Str name, napi_callback callback) {
  napi_value function;
  Check(napi_create_function(instance_.env, name, NAPI_AUTO_LENGTH, callback, &instance_, &function));
  Check(napi_set_named_property(instance_.env, object_, name, function));
}

}  // namespace raw
