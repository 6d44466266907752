// The addon's exports: isFirstThread, and createBinding(fail, inWorker), which returns the shared memory and all native
// functions.
#include <napi.h>

#include "base/platform.h"
#include "runtime/call.h"

namespace raw {
namespace {

napi_value CreateBinding(napi_env env, napi_callback_info info) noexcept try {
  napi_value arguments[2];
  size_t count = 2;
  Check(napi_get_cb_info(env, info, &count, arguments, nullptr, nullptr));
  Instance& instance = Instance::Create(env, arguments[0], Js{env, arguments[1]}.Bool());

  napi_value binding;
  Check(napi_create_object(env, &binding));
  Check(napi_set_named_property(env, binding, "memory", instance.Memory()));
  Exports::DefineAll(instance, binding);
  return binding;
} catch (...) {
  napi_throw_error(env, nullptr, "The addon of sqlite-raw could not start");
  return nullptr;
}

}  // namespace
}  // namespace raw

static Napi::Object Init(Napi::Env env, Napi::Object exports) {
  raw::Process();
  // A failure leaves the export missing, which TypeScript reports.
  napi_value function;
  if (napi_create_function(env, "createBinding", NAPI_AUTO_LENGTH, raw::CreateBinding, nullptr, &function) == napi_ok) {
    napi_set_named_property(env, exports, "createBinding", function);
  }
  napi_value is_first;
  if (napi_get_boolean(env, raw::platform::IsFirstThread(), &is_first) == napi_ok) {
    napi_set_named_property(env, exports, "isFirstThread", is_first);
  }
  return exports;
}

NODE_API_MODULE(sqlite_raw, Init)
