// The sqlite3_value calls that forward.cc cannot make. column.cc gives the reasons for the order of the calls.
#include "runtime/call.h"

namespace raw {
namespace {

struct OwnedValue : Standalone<layout::KIND_VALUE, sqlite3_value, &Api::sqlite3_value_free> {
  using Standalone::Standalone;
  sqlite3_value* ValueAt(int) override { return get(); }
};

// valueText(value): string | null
napi_value ValueText(const Call& call) {
  auto [owner, value] = call.Value(0);
  Str text = reinterpret_cast<Str>(owner->api.sqlite3_value_text(value));
  return text ? call.Return(std::string_view(text, owner->api.sqlite3_value_bytes(value))) : call.Return(nullptr);
}

// valueBlob(value): ArrayBuffer | null
napi_value ValueBlob(const Call& call) {
  auto [owner, value] = call.Value(0);
  if (owner->api.sqlite3_value_type(value) == SQLITE_NULL) return call.Return(nullptr);
  size_t size = owner->api.sqlite3_value_bytes(value);
  return call.Return(Bytes{size ? owner->api.sqlite3_value_blob(value) : "", size});
}

// valueDup(value): slot, or 0
napi_value ValueDup(const Call& call) {
  auto [owner, value] = call.Value(0);
  sqlite3_value* copy = owner->api.sqlite3_value_dup(value);
  if (!copy) return call.Return(0);
  auto owned = std::make_unique<OwnedValue>(owner->api, copy);
  // Asked of a text, it could change the encoding.
  int type = owner->api.sqlite3_value_type(copy);
  auto& encoding = owner->api.sqlite3_value_encoding;
  if (type == SQLITE_BLOB || (type == SQLITE_TEXT && encoding && encoding(copy) == SQLITE_UTF8)) {
    owned->held = owner->api.sqlite3_value_bytes(copy);
  }
  return call.Return(call.instance.Add(std::move(owned)));
}

const Exports kExports{Function<ValueText, 1>("valueText"), Function<ValueBlob, 1>("valueBlob"),
                       Function<ValueDup, 1>("valueDup")};

}  // namespace
}  // namespace raw
