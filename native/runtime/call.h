// The functions that the addon gives to TypeScript. src/core/bridge/binding.ts declares their types.
//
// TypeScript checks arguments and decides what may be called when. Native code checks only that each slot holds a
// handle of the right kind.
#pragma once

#include "runtime/instance.h"

namespace raw {

// One call from JavaScript.
struct Call {
  Instance& instance;
  napi_env env;
  const napi_value* arguments;
  bool is_async = false;

  Js operator[](int index) const { return {env, arguments[index]}; }

  template <class T>
  T& Get(int index) const {
    return instance.Get<T>((*this)[index].Int());
  }
  Resource& Get(int index, int kind) const { return instance.Get((*this)[index].Int(), kind); }

  // The owner of the value that an argument names, and the value.
  std::pair<Resource*, sqlite3_value*> Value(int index) const;

  template <class T>
  napi_value Return(const T& value) const {
    return ToJs(env, value);
  }
  template <class... T>
  napi_value ReturnTuple(const T&... values) const {
    return Tuple(env, values...);
  }
};

constexpr size_t kMaxArguments = 8;

// A handler takes a Call, and returns nothing or anything that ToJs takes.
template <auto kHandler, size_t kArguments>
napi_value Enter(napi_env env, napi_callback_info info) noexcept {
  napi_value arguments[kArguments + 1];
  size_t count = kArguments;
  void* data;
  if (napi_get_cb_info(env, info, &count, kArguments ? arguments : nullptr, nullptr, &data) != napi_ok) return nullptr;
  Instance& instance = *static_cast<Instance*>(data);
  ScopedValue enter(instance.calling, &instance);
  try {
    instance.Flush();
    Call call{instance, env, arguments};
    if constexpr (std::is_void_v<decltype(kHandler(call))>)
      kHandler(call);
    else
      return ToJs(env, kHandler(call));
  } catch (...) {
    instance.RaiseCurrent();
  }
  return nullptr;
}

struct Export {
  Str name;
  napi_callback blocking;
  napi_callback async = nullptr;  // Exported with "Async" after the name
};

// The hottest calls take no arguments, and find their input in shared memory.
template <auto kHandler, size_t kArguments = kMaxArguments>
Export Function(Str name) {
  return {name, Enter<kHandler, kArguments>};
}

// Each file of api/ defines one of these, which adds its functions as the addon is loaded.
struct Exports {
  Exports(std::initializer_list<Export> list);
  static void DefineAll(Instance& instance, napi_value object);
};

}  // namespace raw
