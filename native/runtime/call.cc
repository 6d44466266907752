#include "runtime/call.h"

namespace raw {

std::pair<Resource*, sqlite3_value*> Call::Value(int index) const {
  auto number = static_cast<i64>((*this)[index].Double());
  Resource* owner = instance.Find(static_cast<int>(number / layout::VALUES_PER_SLOT));
  sqlite3_value* value = owner ? owner->ValueAt(static_cast<int>(number % layout::VALUES_PER_SLOT)) : nullptr;
  if (!value) Instance::ThrowStale();
  return {owner, value};
}

static std::vector<Export>& AllExports() {
  static auto& all = *new std::vector<Export>;
  return all;
}

Exports::Exports(std::initializer_list<Export> list) { AllExports().insert(AllExports().end(), list); }

void Exports::DefineAll(Instance& instance, napi_value object) {
  auto define = [&](Str name, napi_callback callback) {
    napi_value function;
    Check(napi_create_function(instance.env, name, NAPI_AUTO_LENGTH, callback, &instance, &function));
    Check(napi_set_named_property(instance.env, object, name, function));
  };
  for (const Export& each : AllExports()) {
    define(each.name, each.blocking);
    if (each.async) define((std::string(each.name) + "Async").c_str(), each.async);
  }
}

}  // namespace raw
