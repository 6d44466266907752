// Values to and from JavaScript.
//
// This is plain Node-API, because any call can fail once a worker is being terminated, and node-addon-api answers some
// of those failures by aborting the process. Here each one is a C++ exception, which call.h and callback.h catch.
#pragma once

#include <node_api.h>

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/scoped_value.h"
#include "sqlite/symbols.h"

namespace raw {

// An error for TypeScript to make and throw. `kind` is one of layout::FAIL_*.
struct Failure {
  int kind;
  std::string message;
  int engine = 0;  // The slot of the engine that it is about, if it names one
};

// A Node-API call has failed, usually because a JavaScript exception is pending.
struct JsFailure {};

inline void Check(napi_status status) {
  if (status != napi_ok) throw JsFailure();
}

// False once the thread is being terminated.
bool CanRunJs(napi_env env) noexcept;

// A weak or strong reference that ends with this object.
class Reference {
 public:
  Reference() = default;
  Reference(napi_env env, napi_ref ref) : env_(env), ref_(ref) {}
  static Reference Weak(napi_env env, napi_value value) { return Make(env, value, 0); }
  static Reference Strong(napi_env env, napi_value value) { return Make(env, value, 1); }
  Reference(Reference&& other) noexcept { *this = std::move(other); }
  Reference& operator=(Reference&& other) noexcept {
    std::swap(env_, other.env_);
    std::swap(ref_, other.ref_);
    return *this;
  }
  ~Reference() {
    if (ref_) napi_delete_reference(env_, ref_);
  }

  bool IsSet() const { return ref_ != nullptr; }

  // Null if unset or collected.
  napi_value Get() const noexcept {
    napi_value value = nullptr;
    if (ref_) napi_get_reference_value(env_, ref_, &value);
    return value;
  }

 private:
  static Reference Make(napi_env env, napi_value value, uint32_t count);

  napi_env env_ = nullptr;
  napi_ref ref_ = nullptr;
};

class HandleScope : Pinned {
 public:
  explicit HandleScope(napi_env env) : env_(env) { napi_open_handle_scope(env, &scope_); }
  ~HandleScope() {
    if (scope_) napi_close_handle_scope(env_, scope_);
  }

 private:
  napi_env env_;
  napi_handle_scope scope_ = nullptr;
};

// Memory that someone else owns. It becomes an ArrayBuffer, or null if `data` is.
struct Bytes {
  const void* data;
  size_t size;
};

// A JavaScript string as NUL-terminated UTF-8. Any other value gives a null pointer.
class Text : Pinned {
 public:
  Text(napi_env env, napi_value value);

  Str get() const { return data_; }
  size_t size() const { return size_; }

  // Gives a long text's memory away, for SQLite to free with the destructor that this returns. Null for a short one.
  Destructor Release() {
    if (!large_.release()) return nullptr;
    return [](void* memory) { delete[] static_cast<char*>(memory); };
  }

 private:
  char small_[384];
  std::unique_ptr<char[]> large_;
  char* data_ = nullptr;
  size_t size_ = 0;
};

// A JavaScript value whose type TypeScript has already checked.
struct Js {
  napi_env env;
  napi_value value;

  int Int() const;
  double Double() const;
  i64 Int64() const;  // From a number or a bigint
  bool Bool() const;
  bool Is(napi_valuetype type) const;
  Text String() const { return Text(env, value); }
  // A Uint8Array's memory, never null. JavaScript can free it, so copy it before a call that may run a callback.
  Bytes View() const;
  // Copies into a Uint8Array. Throws if a callback has detached it or changed its size.
  void Fill(Bytes bytes) const;
  uint32_t Length() const;
  Js operator[](uint32_t index) const;
};

inline napi_value ToJs(napi_env, napi_value value) { return value; }
napi_value ToJs(napi_env env, std::nullptr_t);
napi_value ToJs(napi_env env, bool value);
napi_value ToJs(napi_env env, int value);
napi_value ToJs(napi_env env, unsigned value);
napi_value ToJs(napi_env env, double value);
napi_value ToJs(napi_env env, i64 value);
napi_value ToJs(napi_env env, u64 value);
napi_value ToJs(napi_env env, Str text);
napi_value ToJs(napi_env env, std::string_view text);
napi_value ToJs(napi_env env, Bytes bytes);
napi_value MakeArray(napi_env env, const napi_value* items, size_t count);

template <class T>
napi_value ToJs(napi_env env, const std::vector<T>& list) {
  std::vector<napi_value> items;
  for (const T& item : list) items.push_back(ToJs(env, item));
  return MakeArray(env, items.data(), items.size());
}

template <class... T>
napi_value Tuple(napi_env env, const T&... values) {
  napi_value items[] = {ToJs(env, values)...};
  return MakeArray(env, items, sizeof...(T));
}

}  // namespace raw
