#include "bridge/js_values.h"

#include <cstring>

#include "base/utf8.h"
#include "bridge/buffers.h"
#include "bridge/layout.h"

namespace raw {
namespace {

// Up to this length, a buffer that fits the worst case is cheaper than measuring a string first.
constexpr size_t kGuessedLength = 1 << 23;

template <class Create, class T>
napi_value Make(napi_env env, Create create, T value) {
  napi_value result;
  Check(create(env, value, &result));
  return result;
}

template <class T, class Get>
T Read(const Js& js, Get get) {
  T result;
  Check(get(js.env, js.value, &result));
  return result;
}

napi_status CreateString(napi_env env, std::string_view text, napi_value* result) {
  if (IsAscii(text)) return napi_create_string_latin1(env, text.data(), text.size(), result);
  if (text.size() > kGuessedLength) return napi_create_string_utf8(env, text.data(), text.size(), result);
  std::unique_ptr<char16_t[]> units(new char16_t[text.size()]);
  return napi_create_string_utf16(env, units.get(), DecodeUtf8(text, units.get()).length, result);
}

}  // namespace

bool CanRunJs(napi_env env) noexcept {
  // Node-API has no such question, but it refuses every call that might run JavaScript, as a comparison might.
  napi_value undefined;
  bool equal;
  return napi_get_undefined(env, &undefined) == napi_ok &&
         napi_strict_equals(env, undefined, undefined, &equal) == napi_ok;
}

Reference Reference::Make(napi_env env, napi_value value, uint32_t count) {
  napi_ref ref;
  Check(napi_create_reference(env, value, count, &ref));
  return Reference(env, ref);
}

Text::Text(napi_env env, napi_value value) {
  if (!Js{env, value}.Is(napi_string)) return;
  size_t capacity;
  Check(napi_get_value_string_utf16(env, value, nullptr, 0, &capacity));
  if (capacity <= kGuessedLength) {
    capacity *= 3;
  } else {
    Check(napi_get_value_string_utf8(env, value, nullptr, 0, &capacity));
  }
  if (capacity >= sizeof small_) large_.reset(new char[capacity + 1]);
  data_ = large_ ? large_.get() : small_;
  Check(napi_get_value_string_utf8(env, value, data_, capacity + 1, &size_));
}

int Js::Int() const { return Read<int32_t>(*this, napi_get_value_int32); }
double Js::Double() const { return Read<double>(*this, napi_get_value_double); }
bool Js::Bool() const { return Read<bool>(*this, napi_get_value_bool); }
bool Js::Is(napi_valuetype type) const { return Read<napi_valuetype>(*this, napi_typeof) == type; }
uint32_t Js::Length() const { return Read<uint32_t>(*this, napi_get_array_length); }

i64 Js::Int64() const {
  if (Is(napi_number)) return Read<int64_t>(*this, napi_get_value_int64);
  int64_t result;
  bool lossless;
  Check(napi_get_value_bigint_int64(env, value, &result, &lossless));
  return result;
}

Bytes Js::View() const {
  void* data;
  size_t size;
  Check(napi_get_typedarray_info(env, value, nullptr, &size, &data, nullptr, nullptr));
  // SQLite takes a null pointer for NULL, not for an empty blob.
  return size ? Bytes{data, size} : Bytes{"", 0};
}

void Js::Fill(Bytes bytes) const {
  Bytes into = View();
  if (into.size != bytes.size) throw Failure{layout::FAIL_RANGE, "The array was detached or resized during the call"};
  if (into.size) std::memcpy(const_cast<void*>(into.data), bytes.data, into.size);
  WriteBack(value, into.data);
}

Js Js::operator[](uint32_t index) const {
  napi_value item;
  Check(napi_get_element(env, value, index, &item));
  return {env, item};
}

napi_value ToJs(napi_env env, std::nullptr_t) {
  napi_value null;
  Check(napi_get_null(env, &null));
  return null;
}

napi_value ToJs(napi_env env, bool value) { return Make(env, napi_get_boolean, value); }
napi_value ToJs(napi_env env, int value) { return Make(env, napi_create_int32, value); }
napi_value ToJs(napi_env env, unsigned value) { return Make(env, napi_create_uint32, value); }
napi_value ToJs(napi_env env, double value) { return Make(env, napi_create_double, value); }
napi_value ToJs(napi_env env, i64 value) { return Make(env, napi_create_bigint_int64, value); }
napi_value ToJs(napi_env env, u64 value) { return Make(env, napi_create_bigint_uint64, value); }
napi_value ToJs(napi_env env, Str text) { return text ? ToJs(env, std::string_view(text)) : ToJs(env, nullptr); }

napi_value ToJs(napi_env env, std::string_view text) {
  napi_value result;
  if (CreateString(env, text.empty() ? "" : text, &result) == napi_ok) return result;
  throw Failure{layout::FAIL_RANGE, "A text of " + std::to_string(text.size()) +
                                        " bytes is longer than a JavaScript string can be. Read it as a blob."};
}

napi_value ToJs(napi_env env, Bytes bytes) {
  if (!bytes.data) return ToJs(env, nullptr);
  napi_value buffer;
  Check(CopyToBuffer(env, bytes.data, bytes.size, &buffer));
  return buffer;
}

napi_value MakeArray(napi_env env, const napi_value* items, size_t count) {
  napi_value array;
  Check(napi_create_array_with_length(env, count, &array));
  for (uint32_t i = 0; i < count; i++) Check(napi_set_element(env, array, i, items[i]));
  return array;
}

}  // namespace raw
